from datetime import date, datetime, timedelta

import pytest

from tests.pipeline.assess.assessed import QUICK, Run, fixed, spread, with_manifest


def half_fixed(counts, **fields):
    rows = spread(counts, **fields)
    return fixed(rows[::2]) + rows[1::2]


def imported(count, **fields):
    start = datetime(2015, 1, 1, 9)
    rows = [{"opened_at": start + timedelta(seconds=n), **fields} for n in range(count)]
    return [closed for n, row in enumerate(rows) for closed in fixed([row], 900 + n)]


def edited(column, **fields):
    rows = fixed(spread([4] * 30, **fields), column=column)
    return [{**row, column: datetime(2018, 5, 5, 10)} for row in rows[:30]] + rows[30:]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    rows = [
        *half_fixed([20] * 48, project="sound"),
        *half_fixed([4] * 48, project="imported") + imported(150, project="imported"),
        *half_fixed([0, 1] * 24, project="small") + imported(10, project="small"),
        *edited("updated_at", project="edited") + spread([0] * 29 + [3] * 19, project="edited"),
        *edited("closed_at", project="swept") + spread([0] * 29 + [3] * 19, project="swept"),
        *half_fixed([30] * 44, project="stopped"),
        *half_fixed([30] * 36 + [0] * 8 + [30] * 4, project="paused"),
    ]
    return Run(tmp_path_factory.mktemp("notices"), {"s": rows}, fitting=QUICK)


@pytest.fixture(scope="module")
def projects(run):
    return {project["project"]: project for project in run.summary["projects"]}


def test_each_event_is_stored_and_warned_of(run):
    notices = run.table("notices", "project")
    assert {name: (row["kind"], row["first_day"]) for name, row in notices.iterrows()} == {
        "imported": ("import", date(2015, 1, 1)),
        "small": ("import", date(2015, 1, 1)),
        "edited": ("bulk-edit", date(2018, 5, 5)),
        "swept": ("bulk-edit", date(2018, 5, 5)),
        "stopped": ("silence", date(2018, 8, 28)),
        "paused": ("silence", date(2017, 12, 28)),
    }
    assert len(notices) == 6
    assert notices.loc["stopped", "last_day"] == date(2018, 12, 31)
    warnings = run.summary["notice_warnings"]
    assert any("s/edited: 30 closed reports last changed on 2018-05-05" in w for w in warnings)
    assert "1 more" in warnings[-1]


def test_an_import_is_neither_a_trend_nor_a_time_to_fix(projects):
    assert projects["imported"]["trend"] == projects["small"]["trend"] == "steady"
    assert projects["imported"]["counted"] == 4 * 48 + 150
    assert projects["imported"]["time_to_fix"]["share_fixed"] == pytest.approx(0.5, abs=0.01)


def test_a_bulk_edit_gives_no_time_to_fix(projects):
    for name in ("edited", "swept"):
        fix = projects[name]["time_to_fix"]
        assert (fix["status"], fix["median_days"], fix["median_at_most"]) == (
            "assumption-broken",
            None,
            None,
        )
        assert "30 of 120 closings" in fix["reason"]


@pytest.mark.parametrize("name", ["stopped", "paused"])
def test_a_silence_is_no_fall_and_no_forecast_of_quiet(projects, name):
    project = projects[name]
    assert (project["trend"], project["recent_trend"]) == ("steady", "steady")
    assert project["trend_summary"] == "No clear trend: about 30 a month lately."
    assert project["forecast"]["median"] == pytest.approx(360, rel=0.15)
    assert project["unusual_months"] == []


def test_a_partial_export_marks_what_it_spoils(tmp_path, monkeypatch):
    notice = {"kind": "partial-export", "project": None, "cause": "closed-only", "message": "Hm."}
    with_manifest(monkeypatch, notices=[notice])
    run = Run(tmp_path, {"s": half_fixed([3] * 48)}, fitting=QUICK)
    (project,) = run.summary["projects"]
    assert [notice["kind"] for notice in project["notices"]] == ["partial-export"]
    assert "lack open bugs" in project["time_to_fix"]["reason"]
    assert "may lack bugs" in run.table("series").loc[0, "note"]
    assert run.summary["notice_warnings"] == []  # its source has warned already
