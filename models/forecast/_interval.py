"""A forecast count with its range."""

from dataclasses import dataclass

from models.forecast._arrays import Floats


@dataclass(frozen=True, slots=True)
class Interval:
    """A central forecast and the range around it: 0 <= lower <= median <= upper."""

    median: float
    lower: float
    upper: float


def intervals(figures: Floats) -> list[Interval]:
    """From an array whose last axis is (median, lower, upper)."""
    return list(map(Interval, *figures.reshape(-1, 3).T.tolist()))
