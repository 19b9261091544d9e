"""Discrete hazards: the chance q that a bug still hidden is found in period i.

Each model is a baseline eta(i), to which the covariates add, and a link from eta to the period's
exposure -ln(1 - q). Cox's q = 1 - (1 - h)^exp(beta x) is the log link on eta = ln(-ln(1 - h)).
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy import exp, expm1, log, log1p
from scipy import special
from scipy.special import expit

from models.growth._model import Floats

# The exposure, and its first and second derivatives in eta.
Link = Callable[[Floats], tuple[Floats, Floats, Floats]]


def _log_link(eta: Floats) -> tuple[Floats, Floats, Floats]:
    exposure = exp(eta)
    return exposure, exposure, exposure


def _logit(eta: Floats) -> tuple[Floats, Floats, Floats]:
    chance = expit(eta)
    return np.maximum(eta, 0.0) + log1p(exp(-np.abs(eta))), chance, chance * (1 - chance)


def _probit(eta: Floats) -> tuple[Floats, Floats, Floats]:
    exposure = -special.log_ndtr(-eta)
    slope = exp(exposure - 0.5 * eta * eta) / math.sqrt(2 * math.pi)
    return exposure, slope, slope * (slope - eta)


@dataclass(frozen=True, eq=False)
class Hazard:
    """`baseline` takes i and one or two unbounded coordinates, as do `parameters` without i.

    `starts` gives the coordinates to try from the number of periods. A `linear` baseline is the
    first coordinate plus a function of i alone.
    """

    name: str
    baseline: Callable[..., Floats]
    parameters: Mapping[str, Callable[..., Floats]]
    starts: Callable[[int], list[tuple[float, ...]]]
    link: Link = _log_link
    linear: bool = False


def _cox(chance: Floats) -> Floats:
    return log(-log1p(-chance))


def _level(n: int) -> float:
    """The log exposure at which three quarters of the bugs are found in n periods."""
    return math.log(1.4 / n)


def _generalised_linear(name: str, link: Link, start: Callable[[int], float]) -> Hazard:
    return Hazard(
        name,
        lambda i, x: x + 0 * i,
        {"intercept": lambda x: x},
        lambda n: [(start(n),)],
        link,
        linear=True,
    )


_OFFERED = (
    Hazard(
        "cox-geometric",
        baseline=lambda i, x: x + 0 * i,
        parameters={"b": lambda x: -expm1(-exp(x))},
        starts=lambda n: [(_level(n),)],
        linear=True,
    ),
    Hazard(
        "cox-negative-binomial",
        baseline=lambda i, x: _cox(i * expit(x) ** 2 / (1 + expit(x) * (i - 1))),
        parameters={"b": expit},
        starts=lambda n: [(_level(n) + 0.7,), (_level(n) - 1,)],
    ),
    Hazard(
        "cox-weibull-2",
        baseline=lambda i, x: x + log(2 * i - 1),
        parameters={"b": lambda x: exp(-exp(x))},
        starts=lambda n: [(_level(n * n),)],
        linear=True,
    ),
    Hazard(
        "cox-weibull-3",
        baseline=lambda i, x, y: x + y * log(i),
        parameters={"c": lambda x, y: exp(x), "b": lambda x, y: y},
        starts=lambda n: [(_level(n), 0.0), (_level(n * n), 1.0)],
    ),
    Hazard(
        "cox-s",
        baseline=lambda i, x, y: _cox(expit(x) * -expm1(i * special.log_expit(y))),
        parameters={"c": lambda x, y: expit(x), "b": lambda x, y: expit(y)},
        starts=lambda n: [(_level(n), 0.0), (_level(n) + 1, math.log(n / 2))],
    ),
    Hazard(
        "cox-truncated-logistic",
        baseline=lambda i, x, y: _cox(-expm1(-exp(-y)) * expit(i * exp(-y) - x)),
        parameters={"c": lambda x, y: x * exp(y), "d": lambda x, y: exp(y)},
        starts=lambda n: [(-1.0, math.log(n)), (1.0, math.log(n / 3)), (4.0, math.log(n / 8))],
    ),
    Hazard(
        "cox-salvia-bollinger",
        baseline=lambda i, x: log(log(i) + exp(x)),
        parameters={"c": lambda x: exp(-exp(x))},
        starts=lambda n: [(-2.0,)],
    ),
    Hazard(
        "cox-generalised-salvia-bollinger",
        baseline=lambda i, x, y: log(log1p(exp(y) * (i - 1)) + exp(x)),
        parameters={"c": lambda x, y: exp(-exp(x)), "b": lambda x, y: exp(y)},
        starts=lambda n: [(_level(n), _level(n * n) - 1), (_level(n) - 2, _level(n * n) + 1)],
    ),
    _generalised_linear("logit", _logit, _level),
    _generalised_linear("probit", _probit, lambda n: float(special.ndtri(1.4 / (n + 1.4)))),
    _generalised_linear("cloglog", _log_link, _level),
)

HAZARDS = {hazard.name: hazard for hazard in _OFFERED}
COVARIATE_MODELS: tuple[str, ...] = tuple(HAZARDS)
