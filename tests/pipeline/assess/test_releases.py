from datetime import date

import pandas as pd
import pytest

from tests.pipeline.assess.assessed import QUICK, Run, spread, with_manifest

LIFE = [30, 24, 18, 12, 12, 9, 9, 6, 6, 3, 3, 3]
# 1.1 comes out in 2016-07 with a third of 1.0's bugs. Three old bugs were given its version.
ROWS = (
    spread(LIFE, version="1.0.0")
    + spread([0] * 12 + [1] * 36, version="1.0.1")
    + spread([0, 1, 0, 1, 0, 0, 0, 0, 0, 1], version="1.1.2")
    + spread([0] * 18 + [n // 3 for n in LIFE], version="1.1.0", severity="critical")
    + spread([2] * 48, version="1.2-HEAD")
    + spread([0] * 40 + [1], version="1.2")
)


def assessed(folder, rows=ROWS, **sections):
    return Run(folder, {"s": rows}, **{"fitting": QUICK, **sections})


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return assessed(tmp_path_factory.mktemp("releases"))


def test_a_release_starts_when_its_bugs_take_off_and_not_at_its_first(run):
    release = run.table("releases", "release").loc["1.1"]
    assert (release["start"], release["start_basis"]) == (date(2016, 7, 1), "estimated")
    assert release[["before_start", "bugs_3", "bugs_6", "bugs_12"]].tolist() == [3, 24, 35, 45]
    series = run.table("series", "name").loc["1.1"]
    assert (series["first_month"], series["bugs"]) == (date(2016, 7, 1), 45)
    curve = run.table("release_curves", "release", "age")["bugs"]
    assert curve["1.0"].tolist()[:3] == [30, 54, 72]
    assert curve["1.1"].index.max() == 30


def test_a_branch_is_no_release(run):
    assert run.table("releases")["kind"].tolist() == ["release", "release", "branch"]
    assert "1.2" not in set(run.table("series")["name"])


def test_the_current_release_is_compared_with_the_one_before(run):
    current = run.summary["projects"][0]["current_release"]
    bugs = current["comparison"]
    assert (current["release"], bugs["previous"], bugs["verdict"]) == ("1.1", "1.0", "lower")
    assert (bugs["value"], bugs["previous_value"], bugs["months"]) == (45, 135, 12)
    assert "67% fewer" in bugs["sentence"]
    assert "estimated" in bugs["sentence"]
    assert current["critical_comparison"]["verdict"] == "higher"


def test_a_young_release_is_compared_at_its_own_age(tmp_path):
    rows = spread(LIFE, version="1.0") + spread([0] * 46 + [27, 25], version="2.0")
    current = assessed(tmp_path, rows).summary["projects"][0]["current_release"]
    bugs = current["comparison"]
    assert (bugs["months"], bugs["value"], bugs["previous_value"]) == (2, 52, 54)
    assert (bugs["verdict"], current["bugs_3"]) == ("unclear", None)


def test_a_number_that_outlasts_the_releases_below_it_is_a_branch(tmp_path):
    rows = [{**row, "version": row["version"].replace("1.2-HEAD", "9.9")} for row in ROWS]
    releases = assessed(tmp_path, rows).table("releases", "release")
    assert (releases.loc["9.9", "kind"], releases.loc["1.1", "current"]) == ("branch", True)


def test_a_version_that_only_its_developers_use_is_not_out(tmp_path):
    rows = (
        ROWS
        + spread([0] * 30 + [8] * 18, version="1.1.1")
        + spread([0] * 40 + [1] * 8, version="2.0")
    )
    releases = assessed(tmp_path, rows).table("releases", "release")
    assert (releases.loc["2.0", "kind"], releases.loc["1.1", "current"]) == ("pre-release", True)


def test_many_small_releases_succeed_a_large_one(tmp_path):
    small = [row for n in range(1, 6) for row in spread([0] * 8 * n + [2], version=f"1.{n}")]
    run = assessed(tmp_path, spread(LIFE, version="1.0") + small)
    assert run.summary["projects"][0]["current_release"]["release"] == "1.5"


@pytest.mark.parametrize(("lingering", "current"), [([], "1.2"), ([0] * 30 + [1] * 4, "1.0")])
def test_three_bugs_show_a_successor_once_the_release_before_is_left(tmp_path, lingering, current):
    small = spread([0] * 20 + [1], version="1.1") + spread([0] * 28 + [2], version="1.2")
    run = assessed(tmp_path, spread(LIFE, version="1.0") + spread(lingering, version="1.0") + small)
    assert run.summary["projects"][0]["current_release"]["release"] == current


def test_the_trackers_dates_beat_the_estimate(tmp_path, monkeypatch):
    dates = {"1.0.1": "2016-01-01", "1.1.0-rc1": "2016-02-01", "1.1.0": "2016-08-01"}
    dates |= {"2.0": "2018-12-20", "2.1": "2019-06-01", "2018 Q4": "2018-12-21"}
    with_manifest(monkeypatch, release_dates={"frob": dates})
    run = assessed(tmp_path)
    releases = run.table("releases", "release")
    assert releases.loc["1.0", "start_basis"] == "estimated"  # 1.0.1 was not its first
    assert releases.loc["1.1", ["start", "start_basis"]].tolist() == [date(2016, 8, 1), "tracker"]
    assert releases.loc["1.1", "before_start"] == 13
    assert releases.loc["2.1", "kind"] == "pre-release"
    current = run.summary["projects"][0]["current_release"]
    assert (current["release"], current["bugs"]) == ("2.0", 0)
    assert (current["comparison"]["verdict"], current["comparison"]["months"]) == (None, 0)


def test_the_config_beats_the_tracker(tmp_path, monkeypatch):
    dates = {"1.0.0": "2012-01-01", "1.1.0": "2016-08-01"}
    with_manifest(monkeypatch, release_dates={"frob": dates})
    named = {
        "new": {"versions": ["1.1*"], "start": "2016-06-15"},
        "old": {"versions": ["1.0*"]},
        "trunk": {"versions": ["*HEAD"]},
    }
    run = assessed(tmp_path, releases={"frob": named})
    releases = run.table("releases", "release")
    assert releases.index.tolist() == ["old", "new", "trunk"]
    assert releases["start_basis"].tolist()[:2] == ["tracker", "config"]
    assert releases.loc["new", "start"] == date(2016, 6, 15)
    assert releases.loc["trunk", "kind"] == "branch"
    # The first months of `old` lie before the records, and so are unknown rather than empty.
    assert pd.isna(releases.loc["old", "bugs_12"])
    assert run.table("release_comparisons")["verdict"].isna().all()
    assert run.table("series", "name").loc["old", "first_month"] == date(2015, 1, 1)


def test_the_next_number_of_an_older_line_is_not_out_either(tmp_path):
    rows = (
        ROWS + spread([0] * 36 + [9] * 12, version="2.0.1") + spread([0] * 36 + [1], version="2.0")
    )
    rows += spread([0] * 40 + [1] * 8, version="1.3")
    releases = assessed(tmp_path, rows).table("releases", "release")
    assert (releases.loc["1.3", "kind"], releases.loc["2.0", "current"]) == ("pre-release", True)
    assert releases.index[releases["predates_records"]].tolist() == ["1.0"]


def test_a_sliver_of_a_month_makes_no_peak(tmp_path):
    rows = spread([0, *LIFE], version="1.0") + spread([1] * 48)
    rows.append({"opened_at": "2015-01-31", "version": "1.0"})
    rows += rows[-1:] * 2
    named = {"frob": {"1.0": {"versions": ["1.0"], "start": "2015-01-31"}}}
    series = assessed(tmp_path, rows, releases=named).table("series", "name").loc["1.0"]
    assert (series["peak_rate"], series["peak_month"]) == (24, date(2015, 3, 1))


@pytest.mark.parametrize(("version", "verdict"), [("2.0.0", None), ("2.0.0-1", "higher")])
def test_a_busy_version_gets_no_verdict_until_it_is_known_to_be_out(tmp_path, version, verdict):
    rows = ROWS + spread([0] * 42 + [60] * 6, version=version)
    current = assessed(tmp_path, rows).summary["projects"][0]["current_release"]
    assert (current["release"], current["comparison"]["verdict"]) == ("2.0", verdict)


@pytest.mark.parametrize(("more", "previous"), [({}, "1.0"), ({"1.1.4": "2017-01-10"}, "1.1")])
def test_an_undated_number_between_dated_ones_never_came_out(tmp_path, monkeypatch, more, previous):
    rows = [
        row
        for version, wait in (("1.0.0", 0), ("1.1.0", 14), ("2.0.0", 30))
        for row in spread([0] * wait + LIFE, version=version)
    ]
    dates = {"1.0.0": "2015-01-01", "2.0.0": "2017-07-01", **more}
    with_manifest(monkeypatch, release_dates={"frob": dates})
    current = assessed(tmp_path, rows).summary["projects"][0]["current_release"]
    assert (current["release"], current["comparison"]["previous"]) == ("2.0", previous)
