"""From bugs to first failures, and from those to a life table."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from models._arguments import Curve, curve, floats, nonnegative_series, require_whole


@dataclass(frozen=True, slots=True)
class LifeTable:
    """One entry for each period; survivors and reliability are those at the period's end.

    ``density`` is failures over the population. ``hazard`` is failures over the mean of the
    survivors at the period's two ends, and None once nobody is left.
    """

    population: int
    failures: tuple[int, ...]
    survivors: tuple[int, ...]
    reliability: tuple[float, ...]
    density: tuple[float, ...]
    hazard: Curve

    @property
    def times(self) -> tuple[int, ...]:
        """The end of each period: 1, 2, 3 and so on."""
        return tuple(range(1, len(self.failures) + 1))

    def rmse(self, reliability: ArrayLike) -> float:
        """The root mean squared error of a modelled reliability, given at ``times``."""
        modelled = nonnegative_series("reliability", reliability)
        if not 0 < modelled.size == len(self.reliability):
            raise ValueError("reliability must hold one value for each of one or more periods")
        return math.sqrt(np.mean((modelled - self.reliability) ** 2))


def first_failures(
    packages: Sequence[Hashable], bug_periods: Sequence[int], periods: int
) -> tuple[int, ...]:
    """How many packages had their first bug of the watch in each period.

    ``packages`` and ``bug_periods`` hold one entry a bug, for members of the population only.
    Period 0 is the first of the watch; bugs before it, or from ``periods`` on, are ignored.
    """
    require_whole("periods", periods, 0)
    if len(packages) != len(bug_periods):
        raise ValueError("packages and bug_periods must each hold one entry a bug")
    first: dict[Hashable, int] = {}
    for package, period in zip(packages, bug_periods, strict=True):
        if not isinstance(period, Integral):
            raise ValueError(f"bug_periods must be whole numbers, not {period!r}")
        if 0 <= period < first.get(package, periods):
            first[package] = period
    return tuple(np.bincount(np.fromiter(first.values(), int), minlength=periods).tolist())


def life_table(failures: ArrayLike, population: int) -> LifeTable:
    """The life table of first failures a period. The population includes bug-free packages."""
    require_whole("population", population, 1)
    failed = nonnegative_series("failures", failures)
    if (failed % 1).any():
        raise ValueError("failures must be whole numbers")
    if failed.sum() > population:
        raise ValueError(
            f"{failed.sum():.0f} failures exceed the population of {population}: "
            "count each package's first bug only"
        )
    survivors = population - failed.cumsum()
    exposed = survivors + failed / 2
    return LifeTable(
        population=int(population),
        failures=tuple(map(int, failed)),
        survivors=tuple(map(int, survivors)),
        reliability=floats(survivors / population),
        density=floats(failed / population),
        hazard=curve(failed / np.where(exposed > 0, exposed, np.nan)),
    )
