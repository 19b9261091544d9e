"""A fitted curve in the caller's unit of time."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from models.growth._catalogue import BY_NAME
from models.growth._model import Floats, Model, Tails, log_share

_RELATIVE_WINDOW = 2e-6
_FIRST_INSTANT = 1e-12
# Times after the end, in spans, at which a target is looked for.
_LOOKAHEAD = np.concatenate([[0.0], np.geomspace(1e-6, 1e12, 400)])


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
    waits = span * _LOOKAHEAD
    values = measure(span + waits)
    # A rising curve, however low now, passes any target in the end.
    if values[-1] > min(target, values[0]) * (1 + 1e-6):
        return None
    above = (values > target * (1 + 1e-8)).nonzero()[0]
    if above.size == 0:
        return 0.0
    if above[-1] == waits.size - 1:
        return None
    early, late = waits[above[-1]], waits[above[-1] + 1]
    for _ in range(4):
        waits = np.linspace(early, late, 257)
        steps = int((measure(span + waits[1:-1]) > target).sum())
        early, late = waits[steps], waits[steps + 1]
    return float(late)


def log_slope(model: Model, u: Floats, constants: tuple) -> Floats:
    """ln of the curve's derivative, from its rise over a narrow window, so none is declared."""
    early, late = u * (1 - _RELATIVE_WINDOW), u * (1 + _RELATIVE_WINDOW)
    rise = log_share(model.curve(early, *constants), model.curve(late, *constants))
    return np.fmax(rise, -np.inf) - np.log(late - early)


class Curve(NamedTuple):
    """Holds its model by name, which keeps it small and picklable."""

    name: str
    constants: tuple[float, ...]
    log_multiplier: float
    span: float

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
