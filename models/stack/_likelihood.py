"""The collision process's likelihood, recast as least squares.

Z = (-ln(1 - y / a) - B(t)) exp(omega t) has independent normal increments. Once sigma is profiled
out, maximising the likelihood is minimising the squares of those increments, each divided by the
geometric mean of the Jacobians dZ/dy.

A point is (ln gap, ln pace, fade): gap is a / (faults so far) - 1, pace is b over the b whose curve
ends on the data, and fade is omega times the length of the series. These are nearly independent
of one another, whereas a and b lie along a narrow ridge.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, least_squares

from models._arguments import Array
from models._forms import Form, exposure
from models.stack._process import StackModel

MAX_FADE = 50.0
_MAX_LOG_PACE = 12.0
_MAX_EVALUATIONS = 300
_FADE_STARTS = (0.0, 1.0, 3.0, 8.0, 20.0)


@dataclass(frozen=True, slots=True)
class Optimum:
    point: Array
    log_likelihood: float
    converged: bool


class Likelihood:
    """The likelihood of one series under one form, with the fade fixed or free."""

    def __init__(self, counts: Array, form: Form, fixed_fade: float | None) -> None:
        self._form = form
        self._fixed_fade = fixed_fade
        self._periods = counts.size
        self._found = float(counts.sum())
        cumulative = counts.cumsum()
        self._shares = cumulative / cumulative[-1]
        self._clock = np.arange(1, counts.size + 1) / counts.size

    def best_at(self, log_gap: float) -> Optimum:
        """The maximum over the other parameters for one total."""
        fades = _FADE_STARTS if self._fixed_fade is None else (self._fixed_fade,)
        start = max((np.array([log_gap, 0.0, fade]) for fade in fades), key=self._log_likelihood)
        return self.climb(start, log_gap, log_gap)

    def climb(self, start: Array, lowest_log_gap: float, highest_log_gap: float) -> Optimum:
        """The maximum nearest to a start, with the total kept within a range."""
        lower = np.array([lowest_log_gap, -_MAX_LOG_PACE, 0.0])
        upper = np.array([highest_log_gap, _MAX_LOG_PACE, MAX_FADE])
        free = np.array([lowest_log_gap < highest_log_gap, True, self._fixed_fade is None])
        size = np.linalg.norm(self._residuals(start))
        if size < 1e-12:
            return Optimum(start, self._log_likelihood(start), converged=True)

        def completed(values: Array) -> Array:
            point = start.copy()
            point[free] = values
            return point

        found = least_squares(
            lambda values: self._residuals(completed(values)) / size,
            start[free],
            bounds=(lower[free], upper[free]),
            method="dogbox",
            ftol=1e-10,
            max_nfev=_MAX_EVALUATIONS,
        )
        point = completed(found.x)
        return Optimum(point, self._log_likelihood(point), bool(found.success))

    def model(self, point: Array) -> StackModel:
        log_gap, log_pace, fade = point.tolist()
        return StackModel(
            self._form,
            a=self._found * (1 + math.exp(log_gap)),
            b=self._reach(log_gap, log_pace) / self._periods,
            sigma=math.sqrt(np.mean(self.increments(point) ** 2)),
            omega=fade / self._periods,
        )

    def increments(self, point: Array) -> Array:
        log_gap, log_pace, fade = point
        observed = np.log1p(self._shares / (1 - self._shares + math.exp(log_gap)))
        trend = exposure(self._form, self._reach(log_gap, log_pace) * self._clock)
        return np.diff((observed - trend) * np.exp(fade * self._clock), prepend=0.0)

    def _reach(self, log_gap: float, log_pace: float) -> float:
        """b times the length of the series."""
        reach = final = math.log1p(math.exp(-log_gap))
        if self._form is Form.DELAYED_S:
            reach = brentq(lambda x: x - math.log1p(x) - final, 0, 2 * final + 3, xtol=1e-15)
        return reach * math.exp(log_pace)

    def _residuals(self, point: Array) -> Array:
        log_gap, _, fade = point
        log_jacobians = fade * self._clock - np.log(1 - self._shares + math.exp(log_gap))
        return self.increments(point) * math.exp(-log_jacobians.mean())

    def _log_likelihood(self, point: Array) -> float:
        variance = max(float(np.mean(self._residuals(point) ** 2)), 1e-300)
        return -self._periods * (
            math.log(2 * math.pi * math.e * variance) / 2 + math.log(self._found)
        )
