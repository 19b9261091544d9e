"""Distribution functions as logarithms of both tails, exact where the plain forms round to 0."""

import numpy as np
from scipy import special

from models.growth._model import UNDERFLOW, Floats, Tails, log_share

# Up to this z, so many terms give every digit.
_GAMMA_REACH, _GAMMA_TERMS = 4.0, 28
# Beyond this ln F, taking F from 1 costs too many of them.
_NEAR_ONE = -0.05


def log_expm1(z: Floats) -> Floats:
    return z + np.log(-np.expm1(-z))


def unbounded(log_height: Floats) -> Tails:
    return log_height, np.zeros_like(log_height)


def exponential(z: Floats) -> Tails:
    return np.log(-np.expm1(-z)), -z


def gumbel_min(z: Floats) -> Tails:
    # Below -40, ln F equals z to the last digit; above 300, nothing is left of 1 - F.
    upper = -np.exp(z.clip(-40.0, 300.0))
    return np.where(z < -40.0, z, np.log(-np.expm1(upper))), upper


def gumbel_max(z: Floats) -> Tails:
    upper, lower = gumbel_min(-z)
    return lower, upper


def logistic(z: Floats) -> Tails:
    shared = np.log1p(np.exp(-np.abs(z)))
    return np.minimum(z, 0.0) - shared, np.minimum(-z, 0.0) - shared


def normal(z: Floats) -> Tails:
    distance = np.abs(z)
    tail = special.ndtr(-distance)
    log_tail = np.log(tail)
    if (lost := tail < UNDERFLOW).any():
        log_tail[lost] = special.log_ndtr(-distance[lost])
    return _both(log_tail, tail, z < 0)


def normal_hazard(z: Floats) -> Floats:
    """-ln(1 - F), as long as neither tail underflows."""
    tail = special.ndtr(-np.abs(z))
    hazard, is_early = np.full(z.shape, np.nan), z < 0
    hazard[is_early] = np.log1p(-tail[is_early])
    is_late = ~is_early & (tail > UNDERFLOW)
    hazard[is_late] = np.log(tail[is_late])
    return -hazard


def erlang_two(z: Floats) -> Tails:
    # The two terms cancel for small z, where the series is exact.
    series = z * z * (-1 / 2 + z * (1 / 3 + z * (-1 / 4 + z * (1 / 5 - z / 6))))
    upper = np.where(z < 2e-3, series, np.log1p(z) - z)
    return np.log(-np.expm1(upper)), upper


def gamma(z: Floats, shape: Floats, log_factorial: Floats) -> Tails:
    """`log_factorial` is that of `shape`, which the caller finds once for all points."""
    z, shape = np.broadcast_arrays(z, shape)
    # The power series of DLMF 8.7.1 serves most points, several times as fast as scipy does.
    series, divisor = np.ones(z.shape), np.empty(z.shape)
    for term in range(_GAMMA_TERMS, 0, -1):
        series *= z
        series /= np.add(shape, term, out=divisor)
        series += 1
    log_tail = shape * np.log(z) - z - log_factorial + np.log(series)
    far = (z > _GAMMA_REACH) | (log_tail > _NEAR_ONE)
    is_lower = ~far | (z < shape + 1)
    if far.any():
        log_tail[far] = _smaller_gamma_tail(z[far], shape[far], is_lower[far])
    return _both(log_tail, np.exp(log_tail), is_lower)


def truncated(start: Tails, tails: Tails) -> Tails:
    """The distribution given that it lies beyond the point whose tails are `start`."""
    return log_share(start, tails) - start[1], tails[1] - start[1]


def _smaller_gamma_tail(z: Floats, shape: Floats, early: np.ndarray) -> Floats:
    tail = np.empty(z.shape)
    tail[early] = special.gammainc(shape[early], z[early])
    tail[~early] = special.gammaincc(shape[~early], z[~early])
    log_tail = np.log(tail)
    if (lost := tail < UNDERFLOW).any():
        log_tail[lost] = _far_gamma_tail(z[lost], shape[lost])
    return log_tail


def _far_gamma_tail(z: Floats, shape: Floats) -> Floats:
    """Either tail, by the continued fractions of DLMF 8.9; this far out a few terms settle them."""
    lower = upper = np.zeros_like(z)
    for term in range(12, 0, -1):
        lower = term * z / (shape + 2 * term - (shape + term) * z / (shape + 2 * term + 1 + lower))
        upper = term * (shape - term) / (z - shape + 2 * term + 1 + upper)
    divisor = np.where(z < shape, shape - shape * z / (shape + 1 + lower), z - shape + 1 + upper)
    return shape * np.log(z) - z - special.gammaln(shape) - np.log(divisor)


def _both(log_tail: Floats, tail: Floats, is_lower: np.ndarray) -> Tails:
    rest = np.log1p(-tail)
    return np.where(is_lower, log_tail, rest), np.where(is_lower, rest, log_tail)
