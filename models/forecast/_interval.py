"""A forecast count with its range."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Interval:
    """A central forecast and the range around it: 0 <= lower <= median <= upper."""

    median: float
    lower: float
    upper: float
