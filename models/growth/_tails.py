"""Distribution functions as logarithms of both tails, exact where the plain forms round to 0."""

import numpy as np
from scipy import special

from models.growth._model import Floats, Tails, log_share

_UNDERFLOW = 1e-280


def log_expm1(z: Floats) -> Floats:
    return z + np.log(-np.expm1(-z))


def unbounded(log_height: Floats) -> Tails:
    return log_height, np.zeros_like(log_height)


def exponential(z: Floats) -> Tails:
    return np.log(-np.expm1(-z)), -z


def gumbel_min(z: Floats) -> Tails:
    # Below -40, ln F equals z to the last digit; above 300, nothing is left of 1 - F.
    hazard = np.exp(np.minimum(np.maximum(z, -40.0), 300.0))
    return np.log(-np.expm1(-hazard)) + np.minimum(z + 40.0, 0.0), -hazard


def gumbel_max(z: Floats) -> Tails:
    upper, lower = gumbel_min(-z)
    return lower, upper


def logistic(z: Floats) -> Tails:
    shared = np.log1p(np.exp(-np.abs(z)))
    return np.minimum(z, 0.0) - shared, np.minimum(-z, 0.0) - shared


def normal(z: Floats) -> Tails:
    smaller = np.log(0.5 * special.erfcx(np.abs(z) * np.sqrt(0.5))) - 0.5 * z * z
    return _both(smaller, z < 0)


def erlang_two(z: Floats) -> Tails:
    # The two terms cancel for small z, where the series is exact.
    series = z * z * (-1 / 2 + z * (1 / 3 + z * (-1 / 4 + z * (1 / 5 - z / 6))))
    upper = np.where(z < 2e-3, series, np.log1p(z) - z)
    return np.log(-np.expm1(upper)), upper


def gamma(z: Floats, shape: Floats) -> Tails:
    z, shape = np.broadcast_arrays(z, shape)
    early = z < shape + 1
    late = ~early
    tail = np.empty(z.shape)
    tail[early] = special.gammainc(shape[early], z[early])
    tail[late] = special.gammaincc(shape[late], z[late])
    log_tail = np.log(tail)
    lost = tail < _UNDERFLOW
    if lost.any():
        log_tail[lost] = _far_gamma_tail(z[lost], shape[lost])
    return _both(log_tail, early)


def truncated(start: Tails, tails: Tails) -> Tails:
    """The distribution given that it lies beyond the point whose tails are `start`."""
    return log_share(start, tails) - start[1], tails[1] - start[1]


def _far_gamma_tail(z: Floats, shape: Floats) -> Floats:
    """Either tail, by the continued fractions of DLMF 8.9; this far out a few terms settle them."""
    lower = upper = np.zeros_like(z)
    for term in range(12, 0, -1):
        lower = term * z / (shape + 2 * term - (shape + term) * z / (shape + 2 * term + 1 + lower))
        upper = term * (shape - term) / (z - shape + 2 * term + 1 + upper)
    divisor = np.where(z < shape, shape - shape * z / (shape + 1 + lower), z - shape + 1 + upper)
    return shape * np.log(z) - z - special.gammaln(shape) - np.log(divisor)


def _both(log_tail: Floats, is_lower: np.ndarray) -> Tails:
    rest = np.log1p(-np.exp(log_tail))
    return np.where(is_lower, log_tail, rest), np.where(is_lower, rest, log_tail)
