"""The noise that a trend must stand out from: counting scatter, plus surges that fade.

A short series cannot say how long its surges last, and the best guess is always too short. So a
test is made under each of a grid of memories, and averaged by how well each explains the series.
On a cosine basis such noise is all but uncorrelated, which makes each test a weighted sum.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from models._arguments import Array

NO_SCATTER = 1e-9
_MEMORIES = (0.45, 0.65, 0.8, 0.9, 0.95)  # the surges' autocorrelation from period to period
_SURGE_SHARES = (0.4, 0.7, 1.0)  # their share of the variance
_CHANCE_OF_NO_SURGES = 0.72
_LONGEST_SURGE = 1 / 3  # of the series; what fades more slowly is a trend


def cosines(values: Array) -> Array:
    """The series' orthonormal cosine terms, slowest first, without its mean."""
    terms: Array = fft.dct(values, norm="ortho")[..., 1:]
    return terms


@lru_cache(maxsize=512)
def spectra(periods: int) -> Array:
    """The relative variance of each cosine term, a row for each kind of noise; white is first."""
    fading = [m for m in _MEMORIES if -1 / np.log(m) <= _LONGEST_SURGE * periods]
    memory = np.append(0, np.repeat(fading, len(_SURGE_SHARES)))[:, None]
    share = np.append(0, np.tile(_SURGE_SHARES, len(fading)))[:, None]
    frequencies = np.pi * np.arange(1, periods) / periods
    surges = (1 - memory**2) / (1 + memory**2 - 2 * memory * np.cos(frequencies))
    variances: Array = 1 - share + share * surges
    return variances


def scales(squares: Array, variances: Array) -> Array:
    """How large each kind of noise must be to give each row of squared cosine terms."""
    return np.asarray(np.maximum((squares[:, None] / variances).mean(axis=-1), NO_SCATTER))


def plausibility(squares: Array, variances: Array) -> Array:
    """The weight of each kind of noise, given each row of squared cosine terms."""
    kinds, terms = variances.shape
    misfits = terms * np.log(scales(squares, variances)) + np.log(variances).sum(axis=1)
    weights: Array = np.exp((misfits.min(axis=1, keepdims=True) - misfits) / 2)
    weights[:, 0] *= _CHANCE_OF_NO_SURGES / (1 - _CHANCE_OF_NO_SURGES) * max(kinds - 1, 1)
    return weights / weights.sum(axis=1, keepdims=True)
