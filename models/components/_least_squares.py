"""The component process as a Levenberg-Marquardt problem.

A point is (ln(alpha_i T)..., ln scale, drift), where T is the length of the series and drift is
sigma^2 T / 2, the growth that noise adds to the mean.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import leastsq

from models._arguments import Array, floats
from models._forms import Form, share_found, share_slope
from models.components._process import ComponentModel

_SCALE, _DRIFT = -2, -1
_USUAL_LOG_REACH = 1.0
_RANDOM_STARTS = 3
_LOG_LIMIT = 30.0
# A pull on the logarithms towards usual values, as a share of the residual noise. It is too weak
# to move what the data determine, and gives what they do not determine a finite place to stop.
_PULL = 0.1
_MAX_EVALUATIONS = 1500
_OUT_OF_EVALUATIONS = 5  # MINPACK's code


@dataclass(frozen=True, slots=True)
class Solution:
    point: Array
    rms: float
    converged: bool

    @property
    def log_reaches(self) -> Array:
        return self.point[:_SCALE]


class Problem:
    """One series, to be fitted on its expected counts or on the increments of their logarithm."""

    def __init__(
        self,
        counts: Array,
        weights: Array,
        initial_faults: float,
        form: Form,
        *,
        scaled: bool,
        on_increments: bool,
    ) -> None:
        self._weights = weights
        self._initial_faults = initial_faults
        self._form = form
        self._scaled = scaled
        self._on_increments = on_increments
        self._clock = np.arange(1, counts.size + 1) / counts.size
        self._observed = np.log1p(counts.cumsum() / initial_faults)
        self._anchor = np.append(np.full(weights.size, _USUAL_LOG_REACH), [0.0, 0.0])
        if scaled:
            self._anchor[_SCALE] = math.log(self._observed[-1])

    def solve(self) -> list[Solution]:
        """The minima reached from several fixed starts, best first."""
        by_weight = self._weights.argsort(kind="stable").argsort()
        fan = np.linspace(-1.5, 1.5, self._weights.size)[by_weight]
        scatter = np.random.default_rng(0).normal(0, 1.5, (_RANDOM_STARTS, fan.size))
        starts = [self._anchor + np.append(offset, [0, 0]) for offset in (fan, -fan, *scatter)]
        noise = self._rms(self._anchor)
        rough = [self._descend(start, noise / 10, 1e-4) for start in starts]
        noise = min(solution.rms for solution in rough)
        polished = (self._descend(solution.point, noise, 1e-7) for solution in rough)
        return sorted(polished, key=lambda solution: solution.rms)

    def model(self, point: Array) -> ComponentModel:
        periods = self._clock.size
        sigma = math.sqrt(2 * point[_DRIFT] / periods)
        return ComponentModel(
            self._form,
            self._initial_faults,
            floats(self._weights),
            floats(_exp(point[:_SCALE]) / periods),
            self.observed_sigma(point) if self._on_increments else sigma,
            float(_exp(point[_SCALE])),
        )

    def observed_sigma(self, point: Array) -> float:
        return math.sqrt(np.mean(self.noise(point) ** 2))

    def noise(self, point: Array) -> Array:
        """What the trend leaves in the increments of ln S."""
        return _increments(self._trend(point) - self._observed)

    def log_alpha_errors(self, point: Array) -> Array:
        """Standard errors of ln alpha_i.

        They come from the increments, because the errors of cumulative counts are correlated and
        would make the rates look far surer than they are.
        """
        slopes = _increments(self._trend_slopes(point))[
            :, self._free(drift=not self._on_increments)
        ]
        _, strengths, directions = np.linalg.svd(slopes, full_matrices=False)
        spread = np.sqrt(((directions.T / np.maximum(strengths, 1e-100)) ** 2).sum(axis=1))
        return max(self.observed_sigma(point), 1e-9) * spread[: self._weights.size]

    def _descend(self, start: Array, noise: float, tolerance: float) -> Solution:
        # The method knows no bounds: where it takes sigma^2 below 0, that is held at 0 instead.
        if not self._on_increments:
            solution = self._marquardt(start, self._free(drift=True), noise, tolerance)
            if solution.point[_DRIFT] > 0:
                return solution
        return self._marquardt(
            np.append(start[:_DRIFT], 0), self._free(drift=False), noise, tolerance
        )

    def _marquardt(
        self, start: Array, free: NDArray[np.intp], noise: float, tolerance: float
    ) -> Solution:
        pull = _PULL * max(noise, 1e-9)
        pull_slopes = pull * np.eye(start.size)[:_DRIFT]

        def completed(values: Array) -> Array:
            point = start.copy()
            np.put(point, free, values)
            return point

        def residuals(values: Array) -> Array:
            point = completed(values)
            return np.concatenate([self._misses(point), pull * (point - self._anchor)[:_DRIFT]])

        def jacobian(values: Array) -> Array:
            return np.vstack([self._miss_slopes(completed(values)), pull_slopes])[:, free]

        # leastsq goes on to invert the Jacobian for a covariance, which may overflow; it is unused.
        with np.errstate(over="ignore", invalid="ignore"):
            values, *_, outcome = leastsq(
                residuals,
                start[free],
                Dfun=jacobian,
                full_output=True,
                ftol=tolerance,
                maxfev=_MAX_EVALUATIONS,
                factor=1,
                diag=np.ones(free.size),
            )
        point = completed(values)
        return Solution(point, self._rms(point), converged=outcome != _OUT_OF_EVALUATIONS)

    def _free(self, drift: bool) -> NDArray[np.intp]:
        return np.flatnonzero([*[True] * self._weights.size, self._scaled, drift])

    def _rms(self, point: Array) -> float:
        return math.sqrt(np.mean(self._misses(point) ** 2))

    def _trend(self, point: Array) -> Array:
        shares = share_found(self._form, np.outer(self._clock, _exp(point[:_SCALE])))
        return _exp(point[_SCALE]) * shares @ self._weights + point[_DRIFT] * self._clock

    def _trend_slopes(self, point: Array) -> Array:
        x = np.outer(self._clock, _exp(point[:_SCALE]))
        amplitudes = _exp(point[_SCALE]) * self._weights
        by_rate = share_slope(self._form, x) * x * amplitudes
        return np.column_stack([by_rate, share_found(self._form, x) @ amplitudes, self._clock])

    def _misses(self, point: Array) -> Array:
        if self._on_increments:
            return self.noise(point)
        return self._over_final(self._trend(point)) - self._over_final(self._observed)

    def _miss_slopes(self, point: Array) -> Array:
        if self._on_increments:
            return _increments(self._trend_slopes(point))
        return self._over_final(self._trend(point))[:, None] * self._trend_slopes(point)

    def _over_final(self, log_growth: Array) -> Array:
        """Counts as shares of the last observed one, so that tolerances suit any size."""
        return np.exp(np.minimum(log_growth - self._observed[-1], _LOG_LIMIT))


def _exp(logarithms: Array) -> Array:
    return np.exp(np.minimum(logarithms, _LOG_LIMIT))


def _increments(levels: Array) -> Array:
    steps = levels.copy()
    steps[1:] -= levels[:-1]
    return steps
