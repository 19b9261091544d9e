"""The course of a series. A rise and a fall cancel out in the Laplace test, so turns are sought."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from models._arguments import Array
from models.growth._periods import checked_periods
from models.trend._laplace import UNTESTED, Direction, Trend, is_testable, laplace_trends
from models.trend._turns import Rows, Turn

Shape = Literal["falling", "steady", "rising", "rose-then-fell", "fell-then-rose"]
# Bugs in each period, and the periods' lengths.
Counts = tuple[Array, Array]

_LONGEST_SUMMIT = 3  # a year's mean would understate a release's short peak
_SINCE_TURN: dict[str, Direction] = {"rose-then-fell": "falling", "fell-then-rose": "rising"}
_VALUES_AT_ONCE = 12_000  # so that they stay in the processor's cache


@dataclass(frozen=True, slots=True, kw_only=True)
class Course:
    """`direction` is the way that reports have gone: since the turn, if there is one.

    `peak` and `trough` are the middle periods of the busiest and the quietest stretch. Rates are
    bugs for a period of length 1. With too little data `laplace.status` says so.
    """

    laplace: Trend
    shape: Shape = "steady"
    direction: Direction = "steady"
    peak: int | None = None
    peak_rate: float | None = None
    trough: int | None = None
    trough_rate: float | None = None
    latest_rate: float | None = None


def trend_course(counts: ArrayLike, lengths: ArrayLike | None = None) -> Course:
    """Whether reports rose, fell, did one and then the other, or show no clear trend."""
    return trend_courses([checked_periods(counts, lengths)])[0]


def trend_courses(series: Sequence[Counts]) -> list[Course]:
    """`trend_course` of each series. Those of one length are worked out together."""
    courses = [Course(laplace=UNTESTED)] * len(series)
    by_size: dict[int, list[int]] = {}
    for place, (found, _) in enumerate(series):
        if is_testable(found):
            by_size.setdefault(found.size, []).append(place)
    for size, places in by_size.items():
        for first in range(0, len(places), step := _VALUES_AT_ONCE // size + 1):
            part = places[first : first + step]
            found, widths = (np.array([series[place][k] for place in part], float) for k in (0, 1))
            for place, course in zip(part, _courses(found, widths), strict=True):
                courses[place] = course
    return courses


def _courses(found: Array, widths: Array) -> list[Course]:
    trends, rows = laplace_trends(found, widths), Rows(found, widths)
    verdict = np.array([trend.verdict for trend in trends])
    peak, trough = Turn(rows, 1), Turn(rows, -1)
    is_steady = verdict == "steady"
    cases = {
        "rose-then-fell": peak.is_real(verdict == "falling"),
        "fell-then-rose": trough.is_real(verdict == "rising"),
        "falling": (verdict == "falling") | (is_steady & peak.has_clear_last_leg),
        "rising": ~is_steady | trough.has_clear_last_leg,
    }
    shape = np.select(list(cases.values()), list(cases), "steady")
    is_rising = (shape == "rising") | (shape == "fell-then-rose")
    lately = np.where(is_rising, trough.after.rate, peak.after.rate)
    lately = np.where(shape == "steady", rows.latest().rate, lately)
    summit = rows.extreme(_LONGEST_SUMMIT, 1)
    columns = (
        shape,
        summit.middle,
        summit.rate,
        trough.stretch.middle,
        trough.stretch.rate,
        lately,
    )
    return [
        Course(
            laplace=trend,
            shape=name,
            direction=_SINCE_TURN.get(name, name),
            peak=busiest,
            peak_rate=most,
            trough=quietest,
            trough_rate=least,
            latest_rate=latest,
        )
        for trend, name, busiest, most, quietest, least, latest in zip(
            trends, *(column.tolist() for column in columns), strict=True
        )
    ]
