"""The plain words for each kind of result."""

from datetime import UTC, datetime

import pytest

from pipeline.publish.report.context import ReportContext
from pipeline.publish.report.headline import headline
from pipeline.publish.report.overview import featured, headline_table
from pipeline.publish.report.package_ranking import rank_packages

CONTEXT = ReportContext("id", 6, 0.8, 1, datetime(2024, 3, 20, tzinfo=UTC), {"s": "ok"}, None)
FORECAST = {
    **{"first_month": "2024-03-01", "median": 1200, "lower": 900, "upper": 1500, "naive": 1000},
    **{"error_ratio": 1.4, "backtest_verdict": "unclear"},
    "releases_median": 1100,
}
FIX = {
    **{"status": "ok", "quality": "exact", "sentence": "81% were ever fixed."},
    **{"median_days": 12.4, "median_lower": 9.8, "median_upper": 15.0, "median_at_most": None},
}
NO_MEDIAN = dict.fromkeys(("median_days", "median_lower", "median_upper"))
OUTLOOK = {
    **{"first_month": "2024-03-01", "median": 40, "lower": 20, "upper": 90, "last_year": 130},
    **{"critical_median": 3, "critical_lower": 0, "critical_upper": 8, "note": None},
    **{"quiet_month": "2025-07-01", "quiet_earliest": "2024-09-01", "quiet_latest": "2027-01-01"},
}
COMPARISON = {"previous": "v1", "verdict": "lower", "sentence": "v2 had fewer."}
GRAVER = {"critical_comparison": {"verdict": "higher", "sentence": "Graver."}}
RELEASE = {
    **{"release": "v2", "start": "2023-02-14", "start_basis": "tracker", "open_critical": 0},
    **{"comparison": COMPARISON, "critical_comparison": None, "forecast": OUTLOOK, "recent": 130},
    "predates_records": False,
}
PROJECT = {
    **{"source": "s", "project": "p", "members": [], "observed_until": "2024-03-19T00:00:00+00:00"},
    **{"counted": 500, "backlog": 5, "unusual_months": [], "notices": [], "components": []},
    **{"recent_trend": "falling", "trend_summary": "Rose until 2021-05, then fell."},
    "trend_shape": "rose-then-fell",
    **{"forecast": FORECAST, "time_to_fix": FIX, "current_release": RELEASE},
}


def said(label, **changes):
    words = headline(PROJECT | changes, CONTEXT)
    (fact,) = (fact for fact in (*words.release, *words.project) if label in fact.label)
    return f"{fact.label}: {fact.lead}. {fact.detail} [{fact.notices}]"


def notice(kind, day, affects):
    return {
        "kind": kind,
        "first_day": day,
        "last_day": day,
        "affects": affects,
        "message": f"Odd on {day}.",
    }


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "from Feb 2023: v2: fewer bugs than v1. v2 had fewer. ["),
        ({"predates_records": True}, "from Feb 2023 or earlier"),
        ({"start_basis": "estimated"}, "from about Feb 2023"),
        ({"comparison": COMPARISON | {"verdict": "higher"}}, "more bugs than v1"),
        ({"comparison": COMPARISON | {"verdict": "unclear"}}, "no clear difference from v1"),
        ({"comparison": COMPARISON | {"verdict": None}}, "no verdict against v1"),
        ({"comparison": None}, "no earlier release to compare with"),
        (GRAVER, "than v1, but a larger share is critical. v2 had fewer. Graver."),
        (
            GRAVER | {"comparison": COMPARISON | {"verdict": "unclear"}},
            "v2: a larger share of critical bugs than v1.",
        ),
        ({"critical_comparison": {"verdict": "unclear", "sentence": "Alike."}}, "fewer. ["),
        ({"open_critical": 1}, "v2 has 1 open critical bug."),
    ],
)
def test_the_current_release(changes, expected):
    assert expected in said("Current release", current_release=RELEASE | changes)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "Mar 2024 to Aug 2024: 40 bugs (20 to 90). Critical ones: 3 (0 to 8)."),
        ({}, "quiet, under 1 a month, from Jul 2025 (Sep 2024 to Jan 2027)."),
        ({"quiet_latest": None}, "from Jul 2025 (perhaps years later)."),
        ({"quiet_month": "2024-03-01"}, "from now on"),
        ({"quiet_month": "2026-11-01"}, "under 1 a month, within two years."),
        ({"quiet_month": None}, "Not likely to be quiet"),
        ({"critical_median": None}, "(20 to 90). The last 12 months brought 130 in all."),
        ({"median": None, "reason": "too young"}, "No forecast. Too young."),
    ],
)
def test_what_to_expect_of_a_release(changes, expected):
    release = RELEASE | {"forecast": OUTLOOK | changes}
    assert expected in said("Expected in v2", current_release=release)


def test_a_release_without_a_bug_for_two_years_is_called_quiet():
    release = RELEASE | {"forecast": None, "recent": 0}
    assert "Quiet: no bug in two years" in said("Expected in v2", current_release=release)


def test_worse_than_naive_is_said_only_where_it_is_shown():
    assert "naive" not in said("Expected,")
    assert "worse than the naive" in said(
        "Expected,", forecast=FORECAST | {"backtest_verdict": "worse"}
    )


@pytest.mark.parametrize(
    ("shares", "expected"),
    [((0.6, 0.3, 0.1), "a. 60% of"), ((0.2, 0.1, 0.1, 0.1), "a, b and c. 20%, 10% and 10% of")],
)
def test_where_to_look_names_no_more_than_half_of_the_bugs_need(shares, expected):
    components = [
        {"component": "abcd"[place], "rank": place + 1, "share": share, "finding": None}
        for place, share in enumerate(shares)
    ]
    assert expected in said("Where to look", components=components)


def test_a_project_says_why_it_expects_more_than_its_releases():
    assert said("Expected,").endswith("The last year’s rate would give 1,000. []")
    text = said("Expected,", forecast=FORECAST | {"releases_median": 300})
    assert "Known releases account for 300; the rest" in text


def test_trend():
    assert "↘ Falling. Rose until May 2021, then fell." in said("Whole project")
    assert "Too little data" in said("Whole project", recent_trend=None)
    assert "No bug in a year" in said("Whole", recent_trend=None, forecast=FORECAST | {"naive": 0})


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "Half in 12 days (10 to 15). 81% were ever fixed."),
        ({"median_upper": None}, "(10 or more)"),
        ({"median_days": 0.2, "median_lower": 0.1, "median_upper": 0.3}, "Half in under a day."),
        (NO_MEDIAN | {"quality": "estimated", "median_at_most": 40.2}, "Half in at most 41 days."),
        (NO_MEDIAN | {"open": 0}, "Under half are fixed. 81%"),
        (NO_MEDIAN | {"open": 9}, "Under half are fixed so far."),
        ({"status": "assumption-broken"}, "Not known. 81% were ever fixed."),
    ],
)
def test_time_to_fix(changes, expected):
    assert expected in said("Time to fix", time_to_fix=FIX | changes)


def test_a_notice_is_named_beside_the_figures_that_it_touches_and_explained_once():
    notices = [
        notice("bulk-edit", "2020-01-02", "time_to_fix,backlog"),
        notice("bulk-edit", "2021-03-04", "time_to_fix,backlog"),
        notice("partial-export", None, "trend,forecast"),
    ]
    assert said("Time to fix", notices=notices).endswith("[Bulk edit, 2 Jan 2020 and 4 Mar 2021]")
    for label in ("Current release", "Expected in", "Expected,", "Whole project"):
        assert said(label, notices=notices).endswith("[Partial export]")
    cautions = headline(PROJECT | {"notices": notices}, CONTEXT).cautions
    assert cautions[0] == ("Bulk edit", "Odd on 2 Jan 2020. Likewise 4 Mar 2021.")


@pytest.mark.parametrize(
    ("day", "mark"), [("2021-03-01", "[Import, 1 Mar 2021]"), ("2021-02-28", "[]")]
)
def test_an_import_of_long_ago_is_named_beside_the_history_but_not_the_forecast(day, mark):
    notices = [notice("import", day, "trend,forecast")]
    assert said("Expected,", notices=notices).endswith(mark)
    assert "[Import" in said("Whole project", notices=notices)


def test_the_first_screen_takes_the_largest_and_then_those_that_worsen():
    projects = [PROJECT | {"counted": size} for size in (10, 60, 70, 80, 90, 100, 110, 120, 130)]
    for place in (0, 1):  # the first is too small to matter
        projects[place]["recent_trend"] = "rising"
    projects[2]["current_release"] = RELEASE | {"comparison": COMPARISON | {"verdict": "higher"}}
    assert featured(projects) == [8, 7, 6, 2, 1, 5]


def test_an_old_summary_gets_a_table_whose_estimated_time_is_a_bound():
    new = ("notices", "components", "current_release", "trend_summary")
    project = {key: value for key, value in PROJECT.items() if key not in new}
    project["time_to_fix"] = {"status": "ok", "quality": "estimated", "median_days": 941}
    summary = {"horizon": 6, "projects": [project], "sources": [{"source": "s", "state": "ok"}]}
    assert headline_table(summary)[1] == [
        ["s/p", "↘ Falling", "1,200 (900 to 1,500)", "at most 941 days", "500", "5"]
    ]


def test_packages_are_ranked_by_critical_bugs_and_by_forecast():
    packages = [
        {"source": source, "project": name, "open_critical": critical}
        for source, name, critical in (("s", "a", 2), ("s", "b", 0), ("s", "c", 0), (None, "d", 0))
    ]
    projects = [
        {"source": "s", "project": name, "forecast": {"median": median}}
        for name, median in (("a", 1), ("b", 7))
    ]
    ranking = rank_packages(packages, projects)
    assert [row["project"] for row in ranking["critical"]] == ["a"]
    assert [row["project"] for row in ranking["expected"]] == ["b", "a"]
    assert ranking["unmatched"] == ["d"]
