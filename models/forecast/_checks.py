"""Checks on what callers pass in."""

from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from models.forecast._arrays import Flags, Floats

MAX_HORIZON = 120
# Past this a float cannot tell a whole number from its neighbour.
_MAX_COUNT = 2.0**53


def checked_counts(counts: ArrayLike) -> Floats:
    try:
        values = np.asarray(counts, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"counts must be a sequence of whole numbers: {error}") from error
    if values.ndim != 1:
        raise ValueError(f"counts must be one series, not an array of shape {values.shape}")
    sound = (values >= 0) & (values <= _MAX_COUNT) & (values == np.floor(values))
    if not sound.all():
        position = int(np.argmin(sound))
        raise ValueError(
            f"the count at position {position} is {values[position]}: "
            "counts must be whole numbers from 0 to 2**53"
        )
    return values


def checked_missing(missing: ArrayLike | None, months: int) -> Flags | None:
    """None where no month is missing."""
    if missing is None:
        return None
    flags = np.asarray(missing)
    if flags.shape != (months,) or (months and flags.dtype != bool):
        raise ValueError(f"missing must hold True or False for each of the {months} months")
    return flags if flags.any() else None


def checked_late_share(share: float) -> float:
    if not isinstance(share, Real) or not 0.0 <= float(share) < 1.0:
        raise ValueError(f"late_share must be at least 0 and below 1, not {share!r}")
    return float(share)


def check_horizon(horizon: int) -> None:
    if not isinstance(horizon, Integral) or not 1 <= horizon <= MAX_HORIZON:
        raise ValueError(
            f"horizon must be a whole number of months from 1 to {MAX_HORIZON}, not {horizon!r}"
        )


def check_level(level: float) -> None:
    if not isinstance(level, Real) or not 0.0 < level < 1.0:
        raise ValueError(f"level must lie between 0 and 1, such as 0.9, not {level!r}")


def check_last(last: int) -> None:
    if not isinstance(last, Integral) or last < 0:
        raise ValueError(f"last must be a whole number of months, 0 or more, not {last!r}")
