"""A `GrowthFit` from the few numbers that any model gives."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from models.growth._curve import Course
from models.growth._result import Named
from models.growth._verdict import (
    LARGEST_MULTIPLE,
    LOOSE_TOTAL,
    NO_FINITE_TOTAL,
    REMOTE_TOTAL,
    UNBOUNDED_TOTAL,
    finite,
)
from models.status import Status

Fields = dict[str, Any]


def named(values: Mapping[str, Any]) -> Named:
    return Named(tuple(values), tuple(values.values()))


def without_fit(names: Sequence[str], status: Status, reason: str) -> Fields:
    params = named(dict.fromkeys(names))
    return {"status": status, "reason": reason, "remaining_reason": reason, "params": params}


def scores(log_likelihood: float, parameter_count: int, observations: int) -> Fields:
    return {
        "log_likelihood": log_likelihood,
        "aic": 2 * parameter_count - 2 * log_likelihood,
        "bic": parameter_count * math.log(observations) - 2 * log_likelihood,
    }


def present_rate(course: Course) -> Fields:
    intensity = float(course.intensity(np.array([course.span]))[0])
    mtbf = finite(1 / intensity) if intensity > 0 else None
    return {"intensity": finite(intensity), "mtbf": mtbf, "_curve": course}


def remainder(seen: float, left: float, ends: tuple[float, float]) -> Fields:
    """The status and the bugs left, withheld by the same rules as for the curves."""
    if not left < math.inf:
        status, reason = Status.NO_FINITE_TOTAL, NO_FINITE_TOTAL
        return {"status": status, "reason": reason, "remaining_reason": reason}
    if seen + left > LARGEST_MULTIPLE * seen:
        status, reason = Status.NOT_IDENTIFIED, REMOTE_TOTAL
        return {"status": status, "reason": reason, "remaining_reason": reason}
    if not seen + ends[1] <= LARGEST_MULTIPLE * seen:
        withheld = LOOSE_TOTAL if ends[1] < math.inf else UNBOUNDED_TOTAL
        return {"status": Status.OK, "remaining_reason": withheld}
    return {
        "status": Status.OK,
        "total": seen + left,
        "remaining": left,
        "remaining_interval": ends,
    }
