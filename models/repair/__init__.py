"""Time to repair, with bugs that are still open counted as censored.

Durations may be in any unit; results are in the same one. Every estimator assumes that how long a
bug has been watched says nothing about how long its repair takes.
"""

from models.repair._competing import FixTimes, aalen_johansen
from models.repair._survival import RepairRate, Survival, exponential_repair, kaplan_meier

__all__ = [
    "FixTimes",
    "RepairRate",
    "Survival",
    "aalen_johansen",
    "exponential_repair",
    "kaplan_meier",
]
