"""The three hazard laws."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models._arguments import (
    Array,
    Curve,
    curve,
    floats,
    nonnegative_series,
    require_nonnegative,
    require_positive,
)


class Hazard(ABC):
    """A law of failure. Its reliability starts at 1 and never rises."""

    __slots__ = ()

    @abstractmethod
    def _rate(self, t: Array) -> Array: ...

    @abstractmethod
    def _integral(self, t: Array) -> Array: ...

    def hazard(self, times: ArrayLike) -> Curve:
        """Failures a period for each survivor; None where that is infinite."""
        with np.errstate(over="ignore", divide="ignore"):
            return curve(self._rate(nonnegative_series("times", times)))

    def reliability(self, times: ArrayLike) -> tuple[float, ...]:
        """The chance of no failure up to each time."""
        with np.errstate(over="ignore"):
            return floats(np.exp(-self._integral(nonnegative_series("times", times))))


@dataclass(frozen=True, slots=True)
class LinearHazard(Hazard):
    """z(t) = b - a t, and 0 wherever that line is negative. A rising hazard has a < 0."""

    a: float
    b: float

    def __post_init__(self) -> None:
        if not (math.isfinite(self.a) and math.isfinite(self.b)):
            raise ValueError(f"a and b must be finite, not {self.a!r} and {self.b!r}")

    @property
    def zero_crossing(self) -> float | None:
        """When the line passes through 0, if it does so after the start."""
        return self.b / self.a if self.a * self.b > 0 else None

    def _rate(self, t: Array) -> Array:
        return np.maximum(self.b - self.a * t, 0)

    def _integral(self, t: Array) -> Array:
        crossing = self.zero_crossing
        if crossing is None:
            return np.maximum(t * (self.b - self.a * t / 2), 0)
        if self.a < 0:
            return -self.a * np.maximum(t - crossing, 0) ** 2 / 2
        until = np.minimum(t, crossing)
        return until * (self.b - self.a * until / 2)


@dataclass(frozen=True, slots=True)
class ConstantHazard(Hazard):
    """R(t) = exp(-rate t), which the paper calls Musa's model."""

    rate: float

    def __post_init__(self) -> None:
        require_nonnegative("rate", self.rate)

    def _rate(self, t: Array) -> Array:
        return np.full_like(t, self.rate)

    def _integral(self, t: Array) -> Array:
        return self.rate * t


@dataclass(frozen=True, slots=True)
class WeibullHazard(Hazard):
    """R(t) = exp(-(t / alpha) ** beta)."""

    alpha: float
    beta: float

    def __post_init__(self) -> None:
        require_positive("alpha", self.alpha)
        require_positive("beta", self.beta)

    def _rate(self, t: Array) -> Array:
        return self.beta / self.alpha * (t / self.alpha) ** (self.beta - 1)

    def _integral(self, t: Array) -> Array:
        return (t / self.alpha) ** self.beta
