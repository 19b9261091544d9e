"""Argument checks and result conversions shared by the papers' methods."""

import math
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Curve = tuple[float | None, ...]
"""One value for each requested time; None where the quantity is undefined or overflows."""


def nonnegative_series(name: str, values: ArrayLike) -> Array:
    """The values as a flat array of finite numbers, none below 0."""
    try:
        array = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a sequence of numbers") from None
    if array.ndim != 1:
        raise ValueError(f"{name} must be a flat sequence, not {array.ndim}-dimensional")
    valid = np.isfinite(array) & (array >= 0)
    if not valid.all():
        index = int(np.argmin(valid))
        raise ValueError(f"{name}[{index}] is {array[index]}; it must be finite and not negative")
    return array


def require_nonnegative(name: str, value: float) -> None:
    if not (isinstance(value, Real) and 0 <= value < math.inf):
        raise ValueError(f"{name} must be a finite number, 0 or more, not {value!r}")


def require_positive(name: str, value: float) -> None:
    if not (isinstance(value, Real) and 0 < value < math.inf):
        raise ValueError(f"{name} must be a finite number above 0, not {value!r}")


def require_whole(name: str, value: int, minimum: int) -> None:
    if not (isinstance(value, Integral) and value >= minimum):
        raise ValueError(f"{name} must be a whole number, {minimum} or more, not {value!r}")


def require_open_fraction(name: str, value: float) -> None:
    if not (isinstance(value, Real) and 0 < value < 1):
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {value!r}")


def require_probability(name: str, value: float) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) <= 1):
        raise ValueError(f"{name} must lie between 0 and 1, not {value!r}")


def floats(values: Array) -> tuple[float, ...]:
    return tuple(values.tolist())


def curve(values: Array) -> Curve:
    return tuple(value if math.isfinite(value) else None for value in values.tolist())
