"""What the stack and component processes share: each is an increasing function of one W(t)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from models._arguments import (
    Array,
    Curve,
    curve,
    nonnegative_series,
    require_open_fraction,
    require_whole,
)
from models._verdict import Finding
from models.status import Status

_HARMLESS_CORRELATION = 0.3


@dataclass(frozen=True, slots=True)
class Band:
    """Quantiles of the fault count at each time, for known parameters."""

    level: float
    lower: Curve
    median: Curve
    upper: Curve


class Diffusion(ABC):
    """A cumulative fault count driven by a Wiener process. Times are in periods from the start."""

    __slots__ = ()

    @abstractmethod
    def _count(self, t: Array, wiener: Array) -> Array: ...

    @abstractmethod
    def _mean(self, t: Array) -> Array: ...

    @abstractmethod
    def _mean_slope(self, t: Array) -> Array: ...

    @abstractmethod
    def _variance(self, t: Array) -> Array: ...

    def expected(self, times: ArrayLike) -> Curve:
        """The expected cumulative number of faults."""
        return evaluate(self._mean, times)

    def variance(self, times: ArrayLike) -> Curve:
        """The variance of the cumulative number of faults."""
        return evaluate(self._variance, times)

    def instantaneous_mtbf(self, times: ArrayLike) -> Curve:
        """1 over the slope of the expected count; None where that is not rising."""
        return evaluate(lambda t: 1 / _positive(self._mean_slope(t)), times)

    def cumulative_mtbf(self, times: ArrayLike) -> Curve:
        """Time over the expected count; None where that is not above 0."""
        return evaluate(lambda t: t / _positive(self._mean(t)), times)

    def band(self, times: ArrayLike, level: float = 0.9) -> Band:
        """The exact central interval at each time. It leaves out the error of the parameters."""
        require_open_fraction("level", level)

        def quantile(probability: float) -> Curve:
            return evaluate(lambda t: self._count(t, ndtri(probability) * np.sqrt(t)), times)

        return Band(level, quantile((1 - level) / 2), quantile(0.5), quantile((1 + level) / 2))

    def sample_paths(self, times: ArrayLike, paths: int = 1, *, seed: int = 0) -> tuple[Curve, ...]:
        """Simulated paths, exact at the given times. Unlike real counts they can fall."""
        require_whole("paths", paths, 1)
        require_whole("seed", seed, 0)
        t = nonnegative_series("times", times)
        steps = np.diff(t, prepend=0.0)
        if (steps < 0).any():
            raise ValueError("times must be in rising order")
        noise = np.random.default_rng(seed).standard_normal((paths, t.size))
        with np.errstate(over="ignore", invalid="ignore"):
            counts = self._count(t, np.cumsum(noise * np.sqrt(steps), axis=1))
        return tuple(curve(path) for path in counts)


def evaluate(function: Callable[[Array], Array], times: ArrayLike) -> Curve:
    """The function at each time, with None where it overflows or is undefined."""
    t = nonnegative_series("times", times)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        return curve(function(t))


def correlated_noise(increments: Array) -> Iterator[Finding]:
    """A finding if these residuals are plainly not the independent steps of a Wiener process."""
    squares = increments @ increments
    correlation = float(increments[1:] @ increments[:-1] / squares) if squares else 0.0
    if abs(correlation) > max(_HARMLESS_CORRELATION, 3 / math.sqrt(increments.size)):
        reason = f"successive periods' noise is correlated ({correlation:.2f}), not independent"
        yield Status.ASSUMPTION_BROKEN, reason


def rmse(model: Diffusion, cumulative: Array) -> float | None:
    """The error of the expected count at the ends of the periods; None if it overflows."""
    expected = np.array(model.expected(np.arange(1, cumulative.size + 1)), dtype=float)
    error = math.dist(expected, cumulative) / math.sqrt(cumulative.size)
    return error if math.isfinite(error) else None


def _positive(values: Array) -> Array:
    return np.where(values > 0, values, np.nan)
