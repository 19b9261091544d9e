"""Reference values were computed independently, and agree with lifelines."""

from datetime import date

import pytest

import bugtide
from tests.reference import reference


def analysed(name, folder):
    return bugtide.analyze(reference(name), out=folder).snapshot()


def test_httpd(tmp_path):
    snapshot = analysed("data/httpd-bugzilla-2016.csv", tmp_path)
    old, new = snapshot.summary["projects"]
    for project, shares in ((old, (0.04058, 0.10435, 0.46957)), (new, (0.10153, 0.26523, 0.72115))):
        fix = project["time_to_fix"]
        figures = fix["share_fixed_30"], fix["share_fixed_365"], fix["share_fixed"]
        assert figures == pytest.approx(shares, abs=1e-5)
        assert (fix["median_days"], fix["median_at_most"]) == (None, None)
    assert [notice["first_day"] for notice in new["notices"]] == ["2004-11-16", "2005-03-20"]
    releases = snapshot.table("releases").set_index("release")
    assert (new["current_release"]["release"], releases.loc["2.5", "kind"]) == ("2.4", "branch")
    start = date.fromisoformat(new["current_release"]["start"])
    assert abs((start - date(2012, 2, 21)).days) < 7


def test_zookeeper(tmp_path):
    (project,) = analysed("data/zookeeper-jira-2018.json", tmp_path).summary["projects"]
    fix = project["time_to_fix"]
    assert (fix["fixed"], fix["closed_unfixed"], fix["open"]) == (988, 22, 573)
    assert (fix["median_days"], fix["share_fixed"]) == pytest.approx((154.8, 0.66699), rel=2e-4)
    assert project["notices"] == []


def test_projects_that_were_saved_earlier_are_silent_and_the_others_are_not(tmp_path):
    projects = analysed("data/apache-jira-2018.csv", tmp_path).summary["projects"]
    kinds = {p["project"]: [notice["kind"] for notice in p["notices"]] for p in projects}
    silent = {name: ["silence"] for name in ("HDFS", "MAPREDUCE", "YARN")}
    assert kinds == {"AMQ": [], "HADOOP": [], **silent}
    assert projects[2]["forecast"]["lower"] > 150


def test_a_table_of_release_dates_names_the_true_current_release(tmp_path):
    def current(*names):
        files = [reference(f"data/apache-jira-{name}.csv") for name in names]
        snapshot = bugtide.analyze(files, out=tmp_path / names[-1]).snapshot()
        assert snapshot.summary["sources"][0]["funnel"]["fetched"] == 25_507
        return {p["project"]: p["current_release"] for p in snapshot.summary["projects"]}

    assert "3.1" in current("2018")["MAPREDUCE"]["later"]
    dated = current("2018", "release-dates")
    assert {name: (one["release"], one["start"][:7]) for name, one in dated.items()} == {
        "AMQ": ("5.15", "2017-07"),
        **dict.fromkeys(("HADOOP", "HDFS", "MAPREDUCE", "YARN"), ("3.1", "2018-04")),
    }
