"""A fitted curve in the caller's unit of time."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from models.growth._catalogue import BY_NAME
from models.growth._model import Floats, Indices, Model, Tails, log_share

_RELATIVE_WINDOW = 2e-6
_FIRST_INSTANT = 1e-12

# Takes the numbers of some curves, and times[point, curve].
_Measure = Callable[[Indices, Floats], Floats]

# Waits are sought on the scale ln(1 + wait / _SOONEST), up to 10^12 spans.
_SOONEST = 1e-6
_LOOKAHEAD = np.linspace(0.0, np.log(1e18), 401)
_SOON = np.log(100.0)
_SECTIONS = 8
_ROUNDS = 14


class Course(Protocol):
    """Expected bugs over time, by any kind of model. The data end at `span`."""

    @property
    def span(self) -> float: ...

    def cumulative(self, t: Floats) -> Floats: ...

    def intensity(self, t: Floats) -> Floats: ...

    def between(self, start: Floats, end: Floats) -> Floats:
        """Expected bugs from one time to another."""


def wait_until_below(
    measure: Callable[[Floats], Floats], span: float, target: float
) -> float | None:
    """The time after `span` from which the measure stays at or below the target; None if never."""

    def of_one(rows: Indices, t: Floats) -> Floats:
        return measure(t.ravel()).reshape(t.shape)

    wait = float(waits_until_below(of_one, np.array([span]), target, one_peak=False)[0])
    return None if np.isnan(wait) else wait


def waits_until_below(measure: _Measure, spans: Floats, target: float, *, one_peak: bool) -> Floats:
    """With `one_peak`, a measure that is falling is known to fall for good."""

    def after(rows: Indices, places: Floats) -> Floats:
        return measure(rows, spans[rows] * (1 + _SOONEST * np.expm1(places)))

    limit, furthest = target * (1 + 1e-8), _LOOKAHEAD[-1]
    now, soon, last = after(np.arange(spans.size), np.array([[0.0], [_SOON], [furthest]]))
    # A rising curve, however low now, passes any target in the end.
    never = (last > limit) | (last > now * (1 + 1e-6))
    is_above = (now > limit) & ~never
    early, width = np.zeros(spans.size), np.full(spans.size, furthest)
    if (rows := (~never & ((soon > now * (1 + 1e-7)) | (not one_peak))).nonzero()[0]).size:
        above = after(rows, _LOOKAHEAD[:, None]) > limit
        is_above[rows] = above.any(axis=0)
        early[rows], width[rows] = _LOOKAHEAD[::-1][above[::-1].argmax(axis=0)], _LOOKAHEAD[1]
    waits = np.where(never, np.nan, 0.0)
    if (rows := is_above.nonzero()[0]).size:
        early, width = early[rows], width[rows]
        for _ in range(_ROUNDS):
            width /= _SECTIONS
            above = after(rows, early + width * np.arange(1, _SECTIONS)[:, None]) > target
            early += width * above.sum(axis=0)
        waits[rows] = spans[rows] * _SOONEST * np.expm1(early + width)
    return waits


def log_slope(model: Model, u: Floats, constants: tuple) -> Floats:
    """ln of the curve's derivative, from its rise over a narrow window, so none is declared."""
    early, late = u * (1 - _RELATIVE_WINDOW), u * (1 + _RELATIVE_WINDOW)
    rise = log_share(model.curve(early, *constants), model.curve(late, *constants))
    return np.fmax(rise, -np.inf) - np.log(late - early)


class Curve(NamedTuple):
    """Holds its model by name, which keeps it small and picklable.

    Each number may be an array instead, with an entry for each of many curves of the model.
    """

    name: str
    constants: tuple[Any, ...]
    log_multiplier: Any
    span: Any

    def take(self, rows: Indices) -> "Curve":
        constants = tuple(constant[rows] for constant in self.constants)
        return Curve(self.name, constants, self.log_multiplier[rows], self.span[rows])

    def cumulative(self, t: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.where(t > 0, np.exp(self.log_multiplier + self._tails(t)[0]), 0.0)

    def intensity(self, t: Floats) -> Floats:
        with np.errstate(all="ignore"):
            u = np.maximum(t / self.span, _FIRST_INSTANT)
            slope = log_slope(BY_NAME[self.name], u, self.constants)
            return np.exp(self.log_multiplier + slope) / self.span

    def between(self, start: Floats, end: Floats) -> Floats:
        with np.errstate(all="ignore"):
            rise = log_share(self._tails(start), self._tails(end))
            return np.exp(self.log_multiplier + np.fmax(rise, -np.inf))

    def _tails(self, t: Floats) -> Tails:
        return BY_NAME[self.name].curve(t / self.span, *self.constants)


def expected_after_end(course: Course, length: float) -> float:
    end = np.array([course.span])
    return float(course.between(end, end + length)[0])
