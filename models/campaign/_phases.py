"""Phase-type curves: a bug passes through a chain of phases, each of exponential length.

The curve is a sum of exponentials whose rates tie at the maximum, where partial fractions break
down. Its Laplace transform is a plain product, ties or not, and is inverted by the trapezoid rule
on a hyperbola around the poles. One set of nodes serves every time and every trial of the rates.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.growth._model import Floats

Complexes = NDArray[np.complex128]

# These give ten digits with five tied rates, and seven with ten.
_ANGLE, _STEP, _REACH = 0.7, 0.15, 3.0


def contour(shortest: float) -> tuple[Complexes, Complexes]:
    """Nodes s and weights w with f(t) = Re sum(w exp(s t) F(s)), for t from `shortest` to 1."""
    last = math.acosh((26 / (_REACH * shortest) + 1) / math.sin(_ANGLE))
    turns = 1j * np.arange(_STEP / 2, last + _STEP, _STEP).astype(np.complex128) - _ANGLE
    return _REACH * (1 + np.sin(turns)), np.cos(turns) * complex(_REACH * _STEP / math.pi)


def canonical(starts: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """The same curve with rising rates. Swapping two neighbours moves some starts forward."""
    starts, rates = starts.copy(), rates.copy()
    for end in range(rates.size - 1, 0, -1):
        for k in range(end):
            if rates[k] > rates[k + 1]:
                kept = starts[k + 1] * rates[k + 1] / rates[k]
                starts[k : k + 2] = starts[k] + starts[k + 1] - kept, kept
                rates[k : k + 2] = rates[k + 1], rates[k]
    return starts, rates


class PhaseCourse(NamedTuple):
    """`starts[k]` bugs are expected to begin in phase k, which they leave at `rates[k]`."""

    starts: tuple[float, ...]
    rates: tuple[float, ...]
    span: float

    def cumulative(self, t: Floats) -> Floats:
        return self._inverse(t, summed=True)

    def intensity(self, t: Floats) -> Floats:
        # Taking out the slowest decay keeps the digits of the far tail.
        return self._inverse(t, shift=self.rates[0]) * np.exp(-self.rates[0] * t)

    def between(self, start: Floats, end: Floats) -> Floats:
        rise = self.cumulative(end) - self.cumulative(start)
        # Where that difference is mostly rounding, the intensity is smooth enough to sum.
        middle = self.intensity((start + end) / 2) * (end - start)
        return np.where(rise > 1e-5 * self.cumulative(end), rise, middle)

    def _inverse(self, t: Floats, *, summed: bool = False, shift: float = 0.0) -> Floats:
        nodes, weights = contour(1.0)
        t = np.maximum(t, 1e-15 * self.span)
        s = nodes / t[:, None]
        transform = np.zeros_like(s)
        for bugs, rate in zip(self.starts, self.rates, strict=True):
            transform = (transform + bugs) * rate / (s + (rate - shift))
        values = (transform / s if summed else transform) @ (weights * np.exp(nodes))
        return np.maximum(values.real / t, 0.0)
