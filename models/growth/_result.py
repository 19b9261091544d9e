"""The result of a fit, and the choice among results."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from models._arguments import require_nonnegative, require_positive
from models.growth._ahead import cumulatives, waits_for_intensity
from models.growth._curve import Course, expected_after_end
from models.growth._model import Floats, Indices
from models.status import Status

Interval = tuple[float | None, float | None]
_Value = TypeVar("_Value")

# Differences in AIC below this are rounding, and must not decide between equal curves.
_AIC_TIE = 1e-6


class Named(Mapping[str, _Value]):
    """A read-only mapping that, unlike MappingProxyType, can be pickled and hashed."""

    __slots__ = ("_names", "_values")

    def __init__(self, names: tuple[str, ...] = (), values: tuple[_Value, ...] = ()) -> None:
        self._names = names
        self._values = values

    def __getitem__(self, name: str) -> _Value:
        if name not in self._names:
            raise KeyError(name)
        return self._values[self._names.index(name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def items(self) -> Any:
        """Far quicker than looking up each name."""
        return dict(zip(self._names, self._values, strict=True)).items()

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __repr__(self) -> str:
        return repr(dict(self))


@dataclass(frozen=True, slots=True, kw_only=True)
class GrowthFit:
    """One model fitted to one series. A figure that does not exist is None, never NaN.

    Time counts from the start of the first period, in the unit of `lengths` (else in periods).
    `intensity`, `mtbf` and `remaining` hold at the end of the last period. `limit` names the
    simpler curve that the model turned into, if it did. An interval's end is None where the data
    set no bound; intervals are widened for a `dispersion` above 1. Where `remaining` and `total`
    are withheld, `remaining_reason` says why.
    """

    model: str
    status: Status
    reason: str | None = None
    params: Mapping[str, float | None]
    limit: str | None = None
    log_likelihood: float | None = None
    aic: float | None = None
    bic: float | None = None
    mse: float | None = None
    dispersion: float | None = None
    noise: float | None = None
    gof_p_value: float | None = None
    intervals: Mapping[str, Interval] = field(default=Named())
    total: float | None = None
    remaining: float | None = None
    remaining_interval: Interval | None = None
    remaining_reason: str | None = None
    intensity: float | None = None
    mtbf: float | None = None
    _curve: Course | None = field(default=None, repr=False)
    _hazard: float | None = field(default=None, repr=False)

    @property
    def usable(self) -> bool:
        """Whether there is a curve. Without one, every method returns None."""
        return self._curve is not None

    def cumulative(self, t: ArrayLike) -> Any:
        """Expected bugs up to time t: a float for a number, an array for an array."""
        return self._evaluate("cumulative", t)

    def intensity_at(self, t: ArrayLike) -> Any:
        """Expected bugs per unit of time at t: a float for a number, an array for an array."""
        return self._evaluate("intensity", t)

    def chance_of_no_bug(self, length: float = 1.0) -> float | None:
        """The chance of no bug in the `length` of time after the last period, at today's rate.

        On counts, it weighs the curve against how often recent periods were empty.
        """
        require_nonnegative("length", length)
        if self._curve is None:
            return None
        if self._hazard is None:
            return math.exp(-expected_after_end(self._curve, length))
        return math.exp(-self._hazard * length)

    def time_to_intensity(self, target: float) -> float | None:
        """Time after the last period until the intensity is at most `target` for good.

        0 if it is so already, None if it never will be.
        """
        return times_to_intensity([self], target)[0]

    def _evaluate(self, quantity: str, t: ArrayLike) -> Any:
        try:
            times = np.asarray(t, dtype=float)
        except (TypeError, ValueError):
            raise ValueError(f"t must be a number or an array of numbers, not {t!r}") from None
        if not (np.isfinite(times) & (times >= 0)).all():
            raise ValueError("t must be finite, and 0 or more")
        if self._curve is None:
            return None
        values = getattr(self._curve, quantity)(times.ravel())
        return values.reshape(times.shape) if times.ndim else float(values[0])


def best_fit(fits: Iterable[GrowthFit]) -> GrowthFit | None:
    """The usable fit with the lowest AIC, the first among equals; None if none is usable."""
    best, lowest = None, math.inf
    for fit in fits:
        if fit.usable and fit.aic is not None and fit.aic < lowest - _AIC_TIE:
            best, lowest = fit, fit.aic
    return best


def times_to_intensity(fits: Sequence[GrowthFit], target: float) -> list[float | None]:
    """`GrowthFit.time_to_intensity` of each fit."""
    require_positive("target", target)
    found = waits_for_intensity(_curves(fits), target).tolist()
    waits = iter([None if math.isnan(wait) else wait for wait in found])
    return [None if fit._curve is None else next(waits) for fit in fits]


def cumulative_bugs(fits: Sequence[GrowthFit], sizes: Indices, times: Floats) -> Floats:
    """`GrowthFit.cumulative` of usable fits. Each in turn has as many of `times` as its size."""
    return cumulatives(_curves(fits), sizes, times)


def _curves(fits: Sequence[GrowthFit]) -> list[Course]:
    return [fit._curve for fit in fits if fit._curve is not None]
