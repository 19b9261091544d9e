"""The plain words for each kind of result."""

from datetime import UTC, datetime

import pytest

from pipeline.publish.report.context import ReportContext
from pipeline.publish.report.headline import headline
from pipeline.publish.report.overview import featured

CONTEXT = ReportContext("id", 6, 0.8, 1, datetime(2024, 3, 20, tzinfo=UTC), {"s": "ok"}, None)
FORECAST = {
    **{"first_month": "2024-03-01", "median": 1200, "lower": 900, "upper": 1500, "naive": 1000},
    **{"backtest_cuts": 8, "error": 0.2, "error_ratio": 0.8, "coverage": 0.75},
}
FIX = {
    **{"status": "ok", "quality": "exact", "fixed": 30},
    **{"median_days": 12.4, "median_lower": 9.8, "median_upper": 15.0},
}
PROJECT = {
    **{"source": "s", "project": "p", "members": [], "observed_until": "2024-03-19T00:00:00+00:00"},
    **{"counted": 500, "backlog": 5, "months": 60, "recent_bugs": 200, "unusual_months": []},
    **{"trend": "rising", "recent_trend": "falling", "forecast": FORECAST, "time_to_fix": FIX},
}


def said(label, **changes):
    (fact,) = (fact for fact in headline(PROJECT | changes, CONTEXT) if label in fact.label)
    return f"{fact.label}: {fact.lead}. {fact.detail}"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "Mar 2021 to Feb 2024: ↘ Bug reports are falling. Over the whole history: rising."),
        ({"observed_until": "2016-04-20T00:00:00+00:00"}, "Mar 2016: ↘ Bug reports were falling"),
        ({"recent_trend": "steady"}, "are steady. That is, no clear rise or fall."),
        ({"months": 5}, "Oct 2023 to Feb 2024"),
        ({"recent_trend": None, "recent_bugs": 1}, "1 bug: too little to tell a trend"),
        ({"recent_trend": None, "recent_bugs": 0}, "No bugs in this time"),
    ],
)
def test_trend(changes, expected):
    assert expected in said("Trend", **changes)


def test_a_forecast_names_its_months_and_its_level():
    text = said("Forecast,")
    assert text.startswith("Forecast, Mar 2024 to Aug 2024: 1,200 bugs. 80% range: 900 to 1,500.")
    assert "past" not in text
    assert "already past" in said("Forecast,", forecast=FORECAST | {"first_month": "2023-09-01"})
    assert "past" not in said("Forecast,", forecast=FORECAST | {"first_month": "2023-10-01"})


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "Better than naive. 20% less error in 8 past forecasts."),
        ({}, "held the truth in 6 of 8."),
        ({"error_ratio": 1.5}, "Worse than naive. 50% more error"),
        ({"error_ratio": 1.02}, "Slightly worse than naive"),
        ({"error_ratio": 1.001}, "Level with naive"),
        ({"error_ratio": None}, "Worse than naive. The naive forecast made no error"),
        ({"error_ratio": None, "error": 0}, "Level with naive"),
        ({"backtest_cuts": 4}, "3 of 4. That is too few to judge by."),
        ({"backtest_cuts": 0, "backtest_reason": "too short"}, "Untested. Too short."),
    ],
)
def test_record(changes, expected):
    assert expected in said("record", forecast=FORECAST | changes)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "12 days. Half of the bugs are fixed by then (80% range: 10 to 15)."),
        ({"median_upper": None}, "10 or more"),
        ({"quality": "estimated"}, "12 days (estimated). Half of the bugs are fixed by then. Est"),
        ({"median_days": 0.2}, "Under a day"),
        ({"median_days": None}, "No median"),
        ({"status": "too-little-data", "reason": "no fix"}, "Not known. No fix."),
    ],
)
def test_time_to_fix(changes, expected):
    assert expected in said("Time to fix", time_to_fix=FIX | changes)


def test_the_first_screen_takes_the_largest_and_then_the_noteworthy():
    projects = [PROJECT | {"counted": size} for size in (10, 60, 70, 80, 90, 100, 110, 120, 130)]
    for place in (0, 1):  # the first is too small to matter
        projects[place]["recent_trend"] = "rising"
    assert featured(projects) == [8, 7, 6, 1, 5, 4]
