"""UTC calendar months as whole numbers, counted from January 1970."""

from datetime import date

import numpy as np
import pyarrow as pa


def month_of(moment: date) -> int:
    return (moment.year - 1970) * 12 + moment.month - 1


def first_day(month: int) -> date:
    return date(1970 + month // 12, month % 12 + 1, 1)


def months_of(times: pa.ChunkedArray) -> np.ndarray:
    """The month of each timestamp or date. A null gives a large negative number."""
    return np.asarray(times.to_numpy()).astype("datetime64[M]").astype(np.int64)


def first_days(months: np.ndarray) -> pa.Array:
    if not len(months):
        return pa.array([], pa.date32())
    # Looking up is far quicker than numpy's calendar on millions of rows.
    calendar = np.arange(months.min(), months.max() + 1).astype("datetime64[M]")
    return pa.array(calendar.astype("datetime64[D]"), pa.date32()).take(months - months.min())
