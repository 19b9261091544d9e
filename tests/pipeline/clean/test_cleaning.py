import pandas as pd
import pytest

from bugtide.demo.debbugs import SampleDebbugs
from bugtide.demo.server import SampleBug, serving
from tests.exports import filings, write_export
from tests.workspaces import Mine, at, close


def mined(tmp_path, rows, source=None, **sections):
    write_export(tmp_path / "bugs.csv", [{"opened_at": "2020-01-10", **row} for row in rows])
    mine = Mine(tmp_path, {"kind": "file", "path": "bugs.csv", **(source or {})}, **sections)
    mine.refresh()
    return mine


def column(mine, name):
    values = mine.bugs.sort_index(key=lambda ids: ids.astype(int))[name]
    return [None if pd.isna(value) else value for value in values]


MIXED = [
    {"status": "NEW", "resolution": "---"},
    {"status": "RESOLVED", "resolution": "FIXED", "severity": "blocker"},
    {"status": "RESOLVED", "resolution": "DUPLICATE"},
    {"status": "CLOSED", "resolution": "WORKSFORME"},
    {"status": "VERIFIED", "resolution": "WONTFIX", "severity": "trivial"},
    {"status": "RESOLVED", "resolution": "INVALID", "severity": "enhancement"},
    {"status": "RESOLVED", "resolution": "MOVED"},
]


def test_features_duplicates_and_invalid_reports_are_marked_but_kept(tmp_path):
    mine = mined(tmp_path, MIXED)
    assert column(mine, "outcome") == [
        *("open", "fixed", "duplicate", "invalid", "wontfix", "invalid", "moved")
    ]
    assert column(mine, "excluded_reason") == [
        *(None, None, "duplicate", "invalid", None, "feature", None)
    ]
    assert column(mine, "severity")[1::3] == ["critical", "minor"]
    assert column(mine, "tracker_resolution")[3] == "WORKSFORME"
    assert mine.manifest["funnel"] == {
        "fetched": 7,
        "rejected": 0,
        "excluded": {"feature": 1, "duplicate": 1, "invalid": 1},
        "counted": 4,
    }


def test_config_chooses_what_is_excluded(tmp_path):
    mine = mined(tmp_path, MIXED, cleaning={"exclude": ["wontfix"]})
    assert column(mine, "excluded_reason") == [None] * 4 + ["wontfix", None, None]
    assert mined(tmp_path, MIXED, cleaning={"exclude": []}).manifest["funnel"]["counted"] == 7


def test_unknown_words_are_reported_until_the_config_explains_them(tmp_path):
    rows = [{"status": "Parked", "severity": "Ouch"}, {"status": "closed", "resolution": "Shipped"}]
    mine = mined(tmp_path, rows)
    assert column(mine, "outcome") == ["unknown", "unknown"]
    assert column(mine, "severity")[0] == "unknown"
    said = " ".join(mine.manifest["warnings"])
    assert all(f"'{word}' (1)" in said for word in ("Parked", "Ouch", "Shipped"))

    words = {"severities": {"ouch": "major"}, "outcomes": {"parked": "open", "Shipped": "fixed"}}
    mine = mined(tmp_path, rows, cleaning=words)
    assert column(mine, "outcome") == ["open", "fixed"]
    assert column(mine, "severity")[0] == "major"
    assert mine.manifest["warnings"] == []


def test_only_a_true_closing_time_is_exact(tmp_path):
    fixed = {"status": "closed", "resolution": "fixed", "updated_at": "2020-05-01"}
    mine = mined(
        tmp_path,
        [
            {**fixed, "closed_at": "2020-02-01"},
            fixed,
            {**fixed, "closed_at": "2019-01-01"},
            {"status": "reopened", "closed_at": "2020-02-01"},
        ],
    )
    assert column(mine, "closed_at") == [at("2020-02-01"), at("2020-05-01"), at("2020-05-01"), None]
    assert column(mine, "closed_at_quality") == ["exact", "estimated", "estimated", None]
    assert column(mine, "date_flag") == [None, None, "implausible-closing", None]


@pytest.mark.parametrize("day", ["1970-01-01", "2199-01-01"])
def test_an_implausible_date_is_flagged_and_does_not_stretch_the_series(tmp_path, day):
    mine = mined(tmp_path, [{"opened_at": day}, {}, {"opened_at": "2020-03-05"}])
    assert column(mine, "excluded_reason") == ["implausible-date", None, None]
    assert [str(month) for month in mine.table("monthly")["month"]] == [
        *("2020-01-01", "2020-02-01", "2020-03-01")
    ]


def test_people_are_hashed_and_their_addresses_leave_the_titles(tmp_path):
    mine = mined(
        tmp_path,
        [
            {"reporter": "Ann Example <ann@example.org>", "title": "mail to ann@example.org fails"},
            {"reporter": "ANN@example.org", "assignee": "bob", "title": "getty@tty1.service hangs"},
        ],
    )
    first, second = column(mine, "reporter")
    assert first == second != column(mine, "assignee")[1]
    assert column(mine, "title") == ["mail to [address] fails", "getty@tty1.service hangs"]
    assert "ann@" not in mine.bugs.to_csv().lower()
    elsewhere = mined(tmp_path / "other", [{"reporter": "ann@example.org"}])
    assert column(elsewhere, "reporter") != [first]


def test_of_merged_debian_bugs_the_earliest_counts_and_a_shared_bug_is_one_row(tmp_path):
    def bug(number, day, project="frob", **fields):
        return SampleBug(number, project, at(day), at(day), **fields)

    bugs = [
        bug(1, "2020-03-01", merged_with=(2, 3)),
        bug(2, "2020-01-01", merged_with=(1, 3)),
        bug(3, "2020-04-01", merged_with=(1, 2)),
        bug(4, "2020-04-01", "other, frob"),
    ]
    for merged in bugs[:3]:
        close(merged, at("2020-05-01"))
    with serving(SampleDebbugs(bugs)) as url:
        mine = Mine(tmp_path, {"kind": "debbugs", "url": url, "source_packages": ["frob"]})
        mine.refresh()
    assert column(mine, "excluded_reason") == ["duplicate", None, "duplicate", None]
    assert column(mine, "duplicate_of") == ["2", None, "2", None]
    assert column(mine, "project") == ["frob"] * 4


def test_an_export_cut_by_filing_date_does_not_end_in_a_false_silence(tmp_path):
    rows = filings([5] * 24)
    rows[0] |= {"status": "closed", "updated_at": "2021-06-01"}
    mine = mined(tmp_path, rows)
    monthly = mine.table("monthly")
    assert str(monthly[monthly["complete"]]["month"].max()) == "2016-11-01"
    assert "saved_on" in mine.manifest["warnings"][0]

    monthly = mined(tmp_path, rows, {"saved_on": "2021-07-01"}).table("monthly")
    assert str(monthly[monthly["complete"]]["month"].max()) == "2021-06-01"


@pytest.mark.parametrize(("a_month", "complete_until"), [(3, "2017-02-01"), (30, "2016-11-01")])
def test_three_silent_months_are_believed_only_of_a_quiet_tracker(
    tmp_path, a_month, complete_until
):
    rows = filings([a_month] * 24)
    rows[0] |= {"updated_at": "2017-03-10"}
    monthly = mined(tmp_path, rows).table("monthly")
    assert str(monthly[monthly["complete"]]["month"].max()) == complete_until


def test_one_mistyped_year_does_not_add_years_of_empty_months(tmp_path):
    monthly = mined(tmp_path, [*filings([5] * 24), {"opened_at": "2025-01-10"}]).table("monthly")
    assert str(monthly[monthly["complete"]]["month"].max()) == "2016-11-01"
    assert monthly["reported"].sum() == 121
