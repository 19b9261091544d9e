"""How many bugs the rest of a test campaign will find.

No curve is used: on real campaigns the fitted ones die too soon, and their ranges are far too
narrow. The rate so far is carried on, and the range is that of this rule's past errors.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from models._arguments import require_nonnegative, require_open_fraction
from models.growth._model import Floats
from models.growth._periods import checked_periods

CALIBRATED_ON = "111 cuts of Musa's 16 test campaigns"

# The 5%, 50% and 95% points of the scaled error on those cuts, as benchmarks/campaign prints them.
ERRORS = (-2.10, -0.54, 0.77)
# What those cuts span: the horizon over the time so far, and the bugs before a cut.
_HORIZONS, _FEWEST_BUGS = (0.1, 2.5), 10
# Half-lives of the weights for the general and for the latest rate, as shares of the time so far.
_GENERAL, _LATEST = 0.5, 0.07
# The latest rate counts once it is this many times below the general one.
_CLEAR_FALL = 1.8
_Z_95 = 1.6448536269514722


@dataclass(frozen=True, slots=True)
class BugsToCome:
    """`calibrated` is False for fewer bugs, or another horizon, than the range was tried on."""

    median: float
    lower: float
    upper: float
    calibrated: bool


def bugs_to_come(
    counts: ArrayLike, horizon: float, level: float = 0.9, *, lengths: ArrayLike | None = None
) -> BugsToCome:
    """The bugs that `horizon` more periods of the same testing will find.

    With `lengths`, the horizon is in their unit. The range was calibrated at 90% on Musa's test
    campaigns; other levels scale it as a normal law would.
    """
    found, widths = checked_periods(counts, lengths)
    require_nonnegative("horizon", horizon)
    require_open_fraction("level", level)
    if not found.size:
        raise ValueError("counts is empty: give at least one period")
    reach = float(special.ndtri((1 + level) / 2)) / _Z_95
    low, middle, high = ERRORS
    errors = np.array([middle + reach * (low - middle), middle, middle + reach * (high - middle)])
    centres, scales = anchors(found, widths, horizon, reach)
    lower, median, upper = np.maximum(np.expm1(centres + scales * errors), 0.0) * (horizon > 0)
    usual = _HORIZONS[0] <= horizon / widths.sum() <= _HORIZONS[1]
    return BugsToCome(
        median=float(median),
        lower=float(math.floor(min(lower, median))),
        upper=float(math.ceil(max(upper, median))),
        calibrated=bool(usual and found.sum() >= _FEWEST_BUGS),
    )


def anchors(
    counts: Floats, lengths: Floats, horizon: float, reach: float = 1.0
) -> tuple[Floats, Floats]:
    """The centre and scale, in ln(1 + bugs), of the lower end, the median and the upper end."""
    ages = 1 - lengths.cumsum() / lengths.sum()
    weights = np.exp2(-ages / np.array([[_GENERAL], [_LATEST]]))
    general, latest = (weights @ counts + 0.5) / (weights @ lengths)
    # The lower end takes a clear fall to go on, and the upper end half doubts it.
    fall = min(_CLEAR_FALL * latest / general, 1.0) ** np.exp2([reach, 0.0, -reach])
    expected = horizon * general * fall
    return np.log1p(expected), np.sqrt(0.25 + 4 / (1 + expected))
