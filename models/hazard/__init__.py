"""The reliability of a fixed population of packages, in series with hardware.

After Joseph, Akhil and Parameswaran (2017). Time is in periods from the start of the watch.

    table = life_table(first_failures(packages, months, periods=12), population=1880)
    fits = fit_hazards(table)
    system_reliability(fits.linear.model, [HardwarePart("disk", mtbf=36)], range(13))

Assumptions: packages fail independently and alike, none joins or leaves the population, and each
hardware part has a constant hazard.

Departures from the paper:

- A package fails once, at its first bug. The paper subtracts bugs from packages, and its
  pseudo-code takes survivors from the total of failures where its table uses the population.
- The fitted line counts as a hazard only where it is not negative.
- The constant and Weibull rivals are fitted to the same data as the line. The paper's are not,
  and that is the whole of the line's published lead.
"""

from models.hazard._curves import ConstantHazard, Hazard, LinearHazard, WeibullHazard
from models.hazard._fit import HazardComparison, HazardFit, fit_hazards
from models.hazard._life_table import LifeTable, first_failures, life_table
from models.hazard._system import HardwarePart, SystemReliability, system_reliability

__all__ = [
    "ConstantHazard",
    "HardwarePart",
    "Hazard",
    "HazardComparison",
    "HazardFit",
    "LifeTable",
    "LinearHazard",
    "SystemReliability",
    "WeibullHazard",
    "first_failures",
    "fit_hazards",
    "life_table",
    "system_reliability",
]
