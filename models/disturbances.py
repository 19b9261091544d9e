"""Events in a tracker's records that are not the software's doing.

Times are sorted days, with fractions. An event runs from `start` up to, but without, `end`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models._arguments import Array

__all__ = ["Disturbance", "find_bulk_closings", "find_imports", "find_silences"]

_YEAR, _MONTH, _QUARTER = 365.0, 30.4, 91.0
FEWEST_BUGS = 20  # with fewer, nothing is ever found
_CROWDED_DAY = 10  # times a usual day's bugs

_LARGE_IMPORT = 100
_IMPORTED_MONTHS = 3  # a smaller import must hold this many usual months
_IMPORT_PACE = 15 / (24 * 60)  # the longest median gap between filings; people are slower

_LARGE_BULK = 200
_BULK_SHARE = 0.05
_BULK_AGE = 60  # a release closes recent bugs together; a clean-up closes old ones

_BUSY_YEAR = 36  # reports
_SHORTEST_HISTORY = 180
_SHORTEST_SILENCE = 45
_MISSED_REPORTS = 25
_LONGER_THAN_GAPS = 2.5  # times the longest gap of the year before
_MOST_STRAYS = 3


@dataclass(frozen=True, slots=True)
class Disturbance:
    """`bugs` were caught up in it; for a silence, they are the reports to be expected in it."""

    start: float
    end: float
    bugs: int


def find_imports(filed: Array) -> list[Disturbance]:
    """Days on which far more bugs were filed than people file, and at a machine's pace."""
    found = []
    for crowd, rows, others in _crowds(filed):
        first, last = max(crowd.start - _YEAR / 2, filed[0]), min(crowd.end + _YEAR / 2, filed[-1])
        around = others.searchsorted(last, "right") - others.searchsorted(first)
        usual_month = around * _MONTH / max(last - first, _MONTH)
        is_large = crowd.bugs >= _LARGE_IMPORT or (
            others.size and crowd.bugs >= _IMPORTED_MONTHS * usual_month
        )
        if is_large and np.median(np.diff(filed[rows])) <= _IMPORT_PACE:
            found.append(crowd)
    return found


def find_bulk_closings(closed: Array, ages: Array) -> list[Disturbance]:
    """Days that hold a large share of all closings, mostly of old bugs."""
    return [
        crowd
        for crowd, rows, _ in _crowds(closed)
        if crowd.bugs >= min(_LARGE_BULK, _BULK_SHARE * closed.size)
        and np.median(ages[rows]) >= _BULK_AGE
    ]


def find_silences(filed: Array, until: float) -> list[Disturbance]:
    """Stretches in which a busy project stops dead. One that has not ended runs to `until`."""
    if filed.size < _BUSY_YEAR:
        return []
    times = np.append(filed, max(until, filed[-1]))
    gaps = np.diff(times)
    found: list[Disturbance] = []
    was_busy = filed[: 1 - _BUSY_YEAR] >= filed[_BUSY_YEAR - 1 :] - _YEAR
    is_long = gaps[_BUSY_YEAR - 1 :] >= _SHORTEST_SILENCE
    for last in np.flatnonzero(was_busy & is_long) + _BUSY_YEAR - 1:
        stop = float(times[last])
        history = min(stop - times[0], _YEAR)
        year, quarter = times.searchsorted([stop - history, stop - _QUARTER])
        if last + 1 - year < _BUSY_YEAR or history < _SHORTEST_HISTORY:
            continue
        rate, late_rate = (last + 1 - year) / history, (last + 1 - quarter) / _QUARTER
        usual_gap = gaps[year:last].max()
        is_dead = gaps[last] * min(rate, late_rate) >= _MISSED_REPORTS
        is_abrupt = late_rate >= rate / 2 and gaps[last] >= _LONGER_THAN_GAPS * usual_gap
        if is_dead and is_abrupt and not (found and stop < found[-1].end):
            # A few strays, each followed by another long gap, do not end it.
            long = np.flatnonzero(gaps[last : last + _MOST_STRAYS + 1] >= _SHORTEST_SILENCE)
            end = float(times[last + long[-1] + 1])
            found.append(Disturbance(stop, end, round(rate * (end - stop))))
    return found


def _crowds(times: Array) -> Iterator[tuple[Disturbance, slice, Array]]:
    """Each run of crowded days, with its rows and the times of all that is in no such day."""
    spans = times[FEWEST_BUGS - 1 :] - times[: max(times.size - FEWEST_BUGS + 1, 0)]
    if not (spans < 2).any():
        return
    days, sizes = np.unique(np.floor(times), return_counts=True)
    crowded = np.zeros(days.size, bool)
    firsts, lasts = days.searchsorted([days - _YEAR / 2, days + _YEAR / 2])
    for day in np.flatnonzero(sizes >= _CROWDED_DAY):
        near = np.sort(sizes[firsts[day] : lasts[day]])
        usual = near[(near.size - 2) // 2] if near.size > 1 else 1  # the other days' median
        crowded[day] = sizes[day] >= _CROWDED_DAY * usual
    others = times[~np.repeat(crowded, sizes)]
    chosen = days[crowded]
    for run in np.split(chosen, np.flatnonzero(np.diff(chosen) > 1) + 1) if chosen.size else ():
        first, last = times.searchsorted([run[0], run[-1] + 1]).tolist()
        if last - first >= FEWEST_BUGS:
            crowd = Disturbance(float(run[0]), float(run[-1] + 1), last - first)
            yield crowd, slice(first, last), others
