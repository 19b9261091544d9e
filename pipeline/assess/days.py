"""Times as days since 1970 in UTC, with fractions, which is how the models take them."""

import math
from datetime import date, timedelta

import numpy as np

from pipeline.discretise.months import dates_of_months, months_of_dates

DAY_SECONDS = 86_400
_EPOCH = date(1970, 1, 1)


def day_of(day: date) -> float:
    return float((day - _EPOCH).days)


def date_of(day: float) -> date:
    return _EPOCH + timedelta(days=math.floor(day))


def days_of(times: np.ndarray) -> np.ndarray:
    """NaN for a missing time."""
    return np.asarray((times - np.datetime64(0, "s")) / np.timedelta64(1, "D"))


def months_of_days(days: np.ndarray) -> np.ndarray:
    return months_of_dates(np.asarray(np.floor(days)).astype(np.int64).view("datetime64[D]"))


def first_days_of(months: np.ndarray) -> np.ndarray:
    return dates_of_months(months).view(np.int64).astype(float)


def whole_months(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Calendar months completed from each start to its end; negative if the end comes first."""
    first, last = months_of_days(starts), months_of_days(ends)
    return np.asarray(last - first - (ends - first_days_of(last) < starts - first_days_of(first)))
