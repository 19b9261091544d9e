import json
from datetime import date

import pandas as pd
import pytest

from pipeline.assess import growth, stage
from tests.exports import fading, filings
from tests.pipeline.assess.assessed import QUICK, Run


def test_a_fading_project_is_recognised(tmp_path):
    run = Run(tmp_path, {"s": filings(fading())})
    fit = run.table("fits", "model").loc["goel-okumoto"]
    # A first month of 30 that fades by 6% a month sums to 30 / (1 - exp(-0.06)).
    assert json.loads(fit["params"]) == pytest.approx({"a": 515, "b": 0.06}, rel=0.02)
    assert len(run.table("fits")) == 15
    (project,) = run.summary["projects"]
    assert (project["trend"], project["recent_trend"]) == ("falling", "falling")
    assert project["forecast"]["first_month"] == "2019-01-01"
    assert project["forecast"]["naive"] == sum(fading()[-12:])
    assert list(run.table("backtests")["actual"]) == [sum(fading()[24:36]), sum(fading()[36:])]
    curve = run.table("curves", "month").loc[date(2018, 12, 1)]
    assert curve["observed"] == sum(fading()) == pytest.approx(curve["rank_1"], abs=0.01)


def test_the_incomplete_month_is_left_out_and_small_projects_get_a_reason(tmp_path):
    rows = (
        filings([3] * 13)
        + filings([0, 2], project="tiny")
        + filings([1], project="wishes", severity="wishlist")
    )
    series = Run(tmp_path, {"s": rows}, saved_on="2016-01-20").table("series", "project")
    assert series["bugs"].to_dict() == {"frob": 36, "tiny": 2, "wishes": 0}
    assert series["months"].to_dict() == {"frob": 12, "tiny": 11, "wishes": 0}
    assert series.loc["tiny", "status"] == "too-little-data"
    assert "20 counted bugs" in series.loc["tiny", "reason"]


def test_a_stray_early_bug_does_not_start_the_clock(tmp_path):
    (series,) = (
        Run(tmp_path, {"s": filings([1], 2009) + filings(fading())})
        .table("series")
        .to_dict("records")
    )
    assert (series["first_month"], series["bugs"]) == (date(2015, 1, 1), sum(fading()))
    assert "stray" in series["note"]


RELEASES = (
    filings([10, 10], version="2.1.3")
    + filings([0, 0, 15, 15], version="2.10", severity="critical")
    + filings([0, 0, 0, 4], version="3.0")
)


def test_versions_and_severities_with_enough_bugs_are_fitted(tmp_path):
    series = Run(tmp_path, {"s": RELEASES}).table("series", "scope", "name")
    assert series["bugs"].to_dict() == {
        ("project", "all"): 54,
        ("release", "2.1"): 20,
        ("release", "2.10"): 30,
        ("severity", "critical"): 30,
        ("severity", "normal"): 24,
    }
    assert series.loc[("release", "2.10"), "first_month"] == date(2015, 3, 1)


def test_configured_releases_take_versions_or_windows(tmp_path):
    releases = {
        "frob": {
            "two": {"versions": ["2.*"]},
            "spring": {"start": "2015-02-11", "end": "2015-04-10"},
            "unborn": {"start": "2200-01"},
        },
        "frog": {"x": {"versions": ["1"]}},
    }
    run = Run(tmp_path, {"s": RELEASES}, releases=releases)
    series = run.table("series", "scope", "name").loc["release"]
    assert series["bugs"].to_dict() == {"spring": 15, "two": 50, "unborn": 0}
    assert "'frob' meant" in run.summary["warnings"][0]


def test_a_window_that_cuts_a_month_gives_it_a_shorter_length(tmp_path):
    releases = {"frob": {"r": {"start": "2015-01-01", "end": "2015-04-16"}}}
    run = Run(tmp_path, {"s": filings([20, 20, 20, 10])}, releases=releases)
    constant = run.table("fits", "name", "model").loc[("r", "constant")]
    assert constant["intensity"] == pytest.approx(70 / 3.5)


def test_one_project_spans_sources_whose_ids_collide(tmp_path):
    moved = {"status": "closed", "resolution": "MOVED", "closed_at": "2015-03-15"}
    sources = {
        "old": filings([4, 6], project="Box", **moved),
        "new": filings([0, 0, 5], project="box") + filings([9], project="other"),
    }
    run = Run(tmp_path, sources, "2015-04-01", projects={"Box": ["old/*", "new/box"]})
    monthly = pd.read_parquet(run.path / "monthly" / "source=combined")
    assert list(monthly["opened"]) == [4, 6, 5]
    assert list(monthly["closed"]) == [0, 0, 0]
    assert list(monthly["backlog"]) == [4, 10, 5]
    fixes = run.table("time_to_fix", "source", "severity").loc[("combined", "all")]
    assert (fixes["fixed"], fixes["censored"]) == (0, 15)
    assert run.summary["projects"][0]["members"] == ["old/Box", "new/box"]


@pytest.mark.parametrize(
    ("second_from", "forecast_from", "warned"),
    [(2015, "2017-12-01", False), (2018, "2022-12-01", False), (2020, "2022-12-01", True)],
)
def test_an_export_that_ends_early_holds_a_joined_project_back_unless_it_was_succeeded(
    tmp_path, second_from, forecast_from, warned
):
    sources = {"a": filings([2] * 36), "b": filings([2] * 12 * (2023 - second_from), second_from)}
    run = Run(tmp_path, sources, saved_on=None, projects={"Both": ["a/*", "b/*"]})
    (both,) = (project for project in run.summary["projects"] if project["project"] == "Both")
    assert both["forecast"]["first_month"] == forecast_from
    assert any("no data from 2017-12 to 2020-01" in w for w in run.summary["warnings"]) == warned


def test_a_spike_is_flagged(tmp_path):
    run = Run(tmp_path, {"s": filings([10] * 44 + [80] + [10] * 3)})
    (month,) = run.summary["projects"][0]["unusual_months"]
    assert (month["month"], month["actual"], month["direction"]) == ("2018-09-01", 80, "high")


def test_only_changed_series_are_refitted_and_the_results_are_those_of_a_fresh_run(tmp_path):
    rows = filings(fading()) + filings(fading(first=20), project="quux")
    assert Run(tmp_path / "a", {"s": rows}).manifest["work"] == {"series": 2, "refitted": 2}
    rows += filings([0, 3], project="quux")
    again, fresh = Run(tmp_path / "a", {"s": rows}), Run(tmp_path / "b", {"s": rows})
    assert again.manifest["work"] == {"series": 2, "refitted": 1}
    for table in fresh.path.glob("*.parquet"):
        assert (again.path / table.name).read_bytes() == table.read_bytes(), table.name


def test_a_project_is_forecast_again_only_when_its_complete_months_change(tmp_path, monkeypatch):
    names, forecast = [], stage.outlook_tables

    def spy(source, *arguments):
        names.append(list(source.names))
        return forecast(source, *arguments)

    monkeypatch.setattr(stage, "outlook_tables", spy)
    rows = [row for name in "abc" for row in filings([3] * 48, project=name, version="1.0")]
    Run(tmp_path, {"s": rows}, "2019-01-05", fitting=QUICK)
    rows += filings([1], 2019, project="a", version="1.0")
    rows[60] = {**rows[60], "title": "Renamed"}
    rows[200] = {**rows[200], "severity": "critical"}
    rows[400] = {**rows[400], "version": "2.0"}
    Run(tmp_path, {"s": rows}, "2019-01-20", fitting=QUICK)
    assert names == [["a", "b", "c"], ["b", "c"]]


def test_a_series_on_which_the_fitter_fails_costs_only_itself(tmp_path, monkeypatch):
    fit = growth.fit_growth_many

    def fragile(series, **options):
        if any(counts[0] == 13 for counts in series):
            raise FloatingPointError("unlucky")
        return fit(series, **options)

    monkeypatch.setattr(growth, "fit_growth_many", fragile)
    rows = filings(fading()) + filings(fading(first=13), project="quux")
    series = Run(tmp_path, {"s": rows}).table("series", "project")
    assert series["status"].to_dict() == {"frob": "ok", "quux": "failed"}
    assert "unlucky" in series.loc["quux", "reason"]
