"""Models of the gaps between failures, each of which is fixed at once.

Gap i has the hazard m e_i(x), and so the log-survival -m E_i(x). A model declares e and E, and
the multiplier m has a closed form. Gaps are measured in mean gaps, and `done` is i - 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy import exp, expm1, log, log1p
from scipy import special

from models.growth._model import EDGE, Axis, Floats

# From the failures so far and a time ahead: the failures expected in it, and the intensity then.
_Ahead = Callable[..., tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class GapModel:
    """`unpack` takes the number of failures and the search coordinates, and gives the constants.

    `hazard` gives ln e and E from `done`, the gap and the constants. `parameters` takes the mean
    gap, m and the constants. `ahead` takes `done`, a time, m and the constants.
    """

    name: str
    names: tuple[str, ...]
    axes: tuple[Axis, ...]
    unpack: Callable[..., tuple[Floats, ...]]
    hazard: Callable[..., tuple[Floats, Floats]]
    parameters: Callable[..., tuple[float, ...]]
    ahead: _Ahead


def _exponential(log_rate: Floats, gap: Floats) -> tuple[Floats, Floats]:
    return log_rate, exp(log_rate) * gap


def _depleting(done: Floats, gap: Floats, share: Floats) -> tuple[Floats, Floats]:
    left = 1 - share * done
    return log(np.maximum(left, 0.0)), left * gap


def _depleting_ahead(done: float, t: Floats, m: float, share: float) -> tuple[Floats, Floats]:
    rate = m * max(1 - share * done, 0.0)
    return rate * t * special.exprel(-m * share * t), rate * exp(-m * share * t)


def _geometric_ahead(done: float, t: Floats, m: float, fall: float) -> tuple[Floats, Floats]:
    rate = m * exp(-fall * done)
    return log1p(rate * fall * t) / fall if fall else rate * t, rate / (1 + rate * fall * t)


def _pareto(done: Floats, gap: Floats, first: Floats, step: Floats) -> tuple[Floats, Floats]:
    scale = first + step * done
    return -log(scale + gap), log1p(gap / scale)


def _pareto_constants(n: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    last = 1 / expm1(y)
    return last * exp(-x), -last * expm1(-x) / (n - 1)


def _pareto_ahead(
    done: float, t: Floats, m: float, first: float, step: float
) -> tuple[Floats, Floats]:
    now = (first + step * done) / (m - 1)
    later = np.sqrt(now * now + 2 * t * step / (m - 1))
    return 2 * t / (now + later), 1 / later


# The search coordinate reaches 1 exactly where no bug is left.
JELINSKI_MORANDA = GapModel(
    "jelinski-moranda",
    names=("N", "phi"),
    axes=(Axis(0.0, 1.0, (0.0, 0.1, 0.3, 0.6)),),
    unpack=lambda n, x: (1 / (n - 1 + n / expm1(x * log1p(n))),),
    hazard=_depleting,
    parameters=lambda unit, m, share: (1 / share, m * share / unit),
    ahead=_depleting_ahead,
)
_GEOMETRIC = GapModel(
    "geometric",
    names=("D", "k"),
    axes=(Axis(0.0, 100.0, (0.0, 1.0, 3.0)),),
    unpack=lambda n, x: (x / n,),
    hazard=lambda done, gap, fall: _exponential(-fall * done, gap),
    parameters=lambda unit, m, fall: (m / unit, exp(-fall)),
    ahead=_geometric_ahead,
)
LITTLEWOOD_VERRALL = GapModel(
    "littlewood-verrall",
    names=("alpha", "b0", "b1"),
    axes=(Axis(0.0, 15.0, (0.0, 1.0, 3.0)), Axis(EDGE, 6.0, (0.02, 0.2, 1.0))),
    unpack=_pareto_constants,
    hazard=_pareto,
    parameters=lambda unit, m, first, step: (m, unit * (first - step), unit * step),
    ahead=_pareto_ahead,
)

GAP_MODELS = {model.name: model for model in (JELINSKI_MORANDA, _GEOMETRIC, LITTLEWOOD_VERRALL)}


class GapCourse(NamedTuple):
    """Expected failures by a gap model: after the data, given those that were seen."""

    name: str
    multiplier: float
    constants: tuple[float, ...]
    failures: int
    span: float

    def cumulative(self, t: Floats) -> Floats:
        return self._at(t)[0]

    def intensity(self, t: Floats) -> Floats:
        return self._at(t)[1]

    def between(self, start: Floats, end: Floats) -> Floats:
        # Far ahead the difference is all rounding, and the intensity at both ends bounds it.
        (before, early), (after, late) = self._at(start), self._at(end)
        rise, length = after - before, end - start
        return np.where(start < self.span, rise, np.clip(rise, late * length, early * length))

    def next_gap(self, done: Floats, gap: Floats) -> tuple[Floats, Floats]:
        """The log-hazard and the cumulative hazard of the gap that follows `done` failures."""
        unit = self.span / self.failures
        log_rate, exposure = GAP_MODELS[self.name].hazard(done, gap / unit, *self.constants)
        return log_rate + log(self.multiplier / unit), self.multiplier * np.maximum(exposure, 0.0)

    def _at(self, t: Floats) -> tuple[Floats, Floats]:
        unit, seen = self.span / self.failures, self.failures

        def ahead(done: int, time: Floats) -> tuple[Floats, Floats]:
            return GAP_MODELS[self.name].ahead(done, time / unit, self.multiplier, *self.constants)

        # The past is the model's mean course, stretched to end at the failures seen.
        past, past_rate = ahead(0, np.append(np.minimum(t, self.span), self.span))
        more, rate = ahead(seen, np.maximum(t - self.span, 0.0))
        stretch, is_past = seen / past[-1], t < self.span
        return (
            np.where(is_past, stretch * past[:-1], seen + more),
            np.where(is_past, stretch * past_rate[:-1], rate) / unit,
        )
