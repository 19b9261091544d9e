"""The parts of the catalogue's declarations that several share, or that need more than a line."""

from collections.abc import Callable

import numpy as np
from numpy import exp, expm1, log

from models.growth import _tails as tails
from models.growth._model import Floats, Tails
from models.growth._tails import log_expm1

_Each = Callable[[Floats], Floats]


def rate(x: Floats) -> tuple[Floats]:
    return (expm1(x),)


def log_time_constants(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    return log_expm1(x), (1 + x) * exp(y)


def log_normal_constants(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    bend = np.sqrt(expm1(x))
    return bend - 1 / bend, bend * exp(y)


def log_rise(u: Floats, b: Floats) -> Floats:
    """ln of exponential growth from 0 at the start to 1 at the end of the observed time."""
    return b * (u - 1) + log(expm1(-b * u) / expm1(-b))


def scaled_rise(u: Floats, each: _Each, end: Floats, b: Floats) -> Floats:
    return each(exp(end) / expm1(b)) * expm1(each(b) * u)


def scaled_power(u: Floats, each: _Each, end: Floats, slope: Floats) -> Floats:
    return exp(each(end) + each(slope) * log(u))


def scaled_decay(u: Floats, each: _Each, start: Floats, b: Floats, _: Floats) -> Floats:
    """Less its start where it falls slowly, so that small steps keep their digits."""
    fall = each(-b) * u
    return each(exp(-start)) * np.where(each(b) < 1, expm1(fall), exp(fall))


def truncated_gumbel_max(u: Floats, start: Floats, b: Floats, kept: Floats) -> Tails:
    lower, upper = tails.gumbel_max(start + b * u)
    return lower + tails.gumbel_min(log(-expm1(-b * u)) - start)[0] - kept, upper - kept


def truncated_normal_constants(x: Floats, y: Floats) -> tuple[Floats, ...]:
    return np.sinh(x), exp(y), *tails.normal(np.sinh(x))


def truncated_gumbel_max_constants(x: Floats, y: Floats) -> tuple[Floats, ...]:
    b = (1 + x) * expm1(y)
    start = log(-expm1(-b)) - log_expm1(x)
    return start, b, tails.gumbel_max(start)[1]
