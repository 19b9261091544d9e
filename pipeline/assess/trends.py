"""A monthly series' trend, with its months named and in words."""

from collections.abc import Sequence

import numpy as np

from models.trend import Course
from pipeline.assess.growth_columns import RECENT_MONTHS, Row, course_columns, courses
from pipeline.assess.series import Series
from pipeline.discretise.months import first_day

_SHORTEST_MONTH = 0.4  # one bug on a release's first day is not 30 a month


def monthly_trend_columns(series: Sequence[Series]) -> list[Row]:
    tested = [_tested_months(one) for one in series]
    counts = [
        (one.counts[months], np.ones(len(months)) if one.lengths is None else one.lengths[months])
        for one, months in zip(series, tested, strict=True)
    ]
    lasts = [
        len(months) and len(months) - int(months.searchsorted(months[-1] - RECENT_MONTHS, "right"))
        for months in tested
    ]
    return [
        _columns(one.first_month + months, last, *found)
        for one, months, last, found in zip(
            series, tested, lasts, courses(counts, lasts), strict=True
        )
    ]


def _tested_months(series: Series) -> np.ndarray:
    """The months of a silence are left out, and so is a sliver of a month at either end."""
    months = np.arange(len(series.counts))
    if series.missing is not None:
        months = months[~series.missing]
    if series.lengths is not None:
        months = months[series.lengths[months] >= _SHORTEST_MONTH]
    return months


def _columns(months: np.ndarray, last: int, whole: Course, recent: Course) -> Row:
    row = course_columns(whole, recent)
    if whole.peak is None:
        return row
    text = _story(whole, months)
    if recent is not whole and recent.peak is not None and recent.direction != whole.direction:
        lately = _story(recent, months[-last:])
        if recent.shape == "steady":
            text += ", with no clear trend in the last 3 years"
        else:
            text = f"in the last 3 years, {lately}"
    return row | {
        "trend_summary": f"{text[0].upper()}{text[1:]}.",
        "peak_month": first_day(int(months[whole.peak])),
        "peak_rate": whole.peak_rate,
        "latest_rate": whole.latest_rate,
    }


def _story(course: Course, months: np.ndarray) -> str:
    latest = _about(course.latest_rate)
    if course.shape == "steady":
        return f"no clear trend: {latest} a month lately"
    place, rate = (
        (course.peak, course.peak_rate)
        if course.direction == "falling"
        else (course.trough, course.trough_rate)
    )
    then = f"{_about(rate)} a month in {first_day(int(months[place or 0])):%Y-%m}"
    return {
        "falling": f"fell from {then} to {latest}",
        "rising": f"rose from {then} to {latest}",
        "rose-then-fell": f"rose to {then}, then fell to {latest}",
        "fell-then-rose": f"fell to {then}, then rose to {latest}",
    }[course.shape]


def _about(rate: float | None) -> str:
    if not rate:
        return "none"
    return f"about {rate:,.0f}" if rate >= 0.65 else f"about {rate:.1f}"
