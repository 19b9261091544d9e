"""UTC calendar months as whole numbers, counted from January 1970."""

from datetime import date

import numpy as np
import pyarrow as pa

_ROWS_WORTH_A_LOOKUP = 10_000


def month_of(moment: date) -> int:
    return (moment.year - 1970) * 12 + moment.month - 1


def first_day(month: int) -> date:
    return date(1970 + month // 12, month % 12 + 1, 1)


def months_of(times: pa.ChunkedArray) -> np.ndarray:
    """The month of each timestamp or date. A null gives a large negative number."""
    return months_of_dates(np.asarray(times.to_numpy()).astype("datetime64[D]", copy=False))


def months_of_dates(dates: np.ndarray) -> np.ndarray:
    return _converted(dates, "M").view(np.int64)


def dates_of_months(months: np.ndarray) -> np.ndarray:
    """Their first days."""
    return _converted(months.astype("datetime64[M]"), "D")


def first_days(months: np.ndarray) -> pa.Array:
    return pa.array(dates_of_months(months).view(np.int64).astype(np.int32), pa.date32())


def _converted(times: np.ndarray, unit: str) -> np.ndarray:
    """On many rows, looking up is far quicker than numpy's calendar."""
    wanted = f"datetime64[{unit}]"
    if times.size >= _ROWS_WORTH_A_LOOKUP:
        first, last = np.fmin.reduce(times, axis=None), np.fmax.reduce(times, axis=None)
        if int((last - first).astype(np.int64)) in range(times.size):
            calendar = np.append(np.datetime64("NaT"), np.arange(first, last + 1)).astype(wanted)
            return calendar.take((times - (first - 1)).view(np.int64), mode="clip")
    return times.astype(wanted)
