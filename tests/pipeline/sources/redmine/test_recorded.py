"""The connector, and the test tracker, against what a real Redmine answered."""

import json
from datetime import datetime

import pytest

from bugtide.demo.server import SampleBug, serving
from tests.reference import reference
from tests.trackers.mantis_redmine import KEY, differences, exchanges, recorded, truth
from tests.trackers.redmine import Redmine
from tests.workspaces import Mine

EVERYTHING = ("project", "opened_at", "closed_at", "outcome", "version", "counts")


class Recorded(Redmine):
    def __init__(self):
        pages = (recorded("redmine", f"rest-issues-page-{page}.json") for page in (1, 2, 3))
        self._issues_by_id = {issue["id"]: issue for page in pages for issue in page["issues"]}
        super().__init__(map(_sample, self._issues_by_id.values()))
        self.projects = recorded("redmine", "rest-projects.json")["projects"]
        self.statuses = recorded("redmine", "rest-statuses.json")["issue_statuses"]
        self.versions = {
            project: recorded("redmine", f"rest-versions-{project}.json")["versions"]
            for project in ("teapot", "spout", "kaetzchen")
        }
        self.required_key, self.private = KEY, {15}

    def issue(self, bug):
        return dict(self._issues_by_id[bug.id])


def _sample(issue):
    times = (datetime.fromisoformat(issue[name]) for name in ("created_on", "updated_on"))
    resolution = "FIXED" if issue["status"]["is_closed"] else ""
    return SampleBug(issue["id"], issue["project"]["name"], *times, resolution=resolution)


def test_the_test_tracker_answers_as_the_real_one_did():
    lists = (
        *("rest-issues", "rest-count-key", "rest-count-project", "rest-count-anonymous"),
        *("rest-since-equal", "rest-since-plus1", "rest-since-offset", "rest-since-no-status"),
        *("rest-error-unknown", "rest-error-project", "rest-error-whoami", "rest-versions"),
        *("rest-statuses", "login-rest", "disabled"),
    )
    compared = 0
    for entry, request in exchanges("redmine", lists):
        site = Recorded()
        site.needs_login, site.is_off = (word in entry["name"] for word in ("login", "disabled"))
        reply = site(request)
        assert reply.status == entry["status"], entry["name"]
        if entry["file"]:
            assert json.loads(reply.body) == recorded("redmine", entry["file"]), entry["name"]
        compared += 1
    assert compared > 25


@pytest.mark.parametrize("projects", [[], ["teapot", "Kätzchen"]])
@pytest.mark.parametrize("is_old", [False, True])
def test_a_live_fetch_matches_the_issues_as_entered(tmp_path, monkeypatch, projects, is_old):
    monkeypatch.setenv("TEST_KEY", KEY)
    site = Recorded()
    site.is_old, site.cap = is_old, 12
    with serving(site) as url:
        source = {"kind": "redmine", "url": url, "projects": projects, "api_key_env": "TEST_KEY"}
        (mine := Mine(tmp_path, source)).refresh()
    assert differences(mine.bugs, "redmine", EVERYTHING) == {}
    assert list(mine.bugs.closed_at_quality.dropna()) == ["exact"] * 20
    assert mine.manifest["warnings"] == []
    teapot = {"1.0": "2021-01-04", "1.10": "2022-03-15", "2.0": "2023-09-01"}  # 3.0 is planned
    assert mine.manifest["release_dates"] == {
        "Teapot": teapot,
        "Teapot Spout": teapot,
        "Kätzchen": {"0.9": "2021-06-01", "1.0": "2024-02-29"},
    }


def saved(folder, name, **keys):
    mine = Mine(folder, {"kind": "file", "path": reference("wire/redmine") / name, **keys})
    mine.refresh()
    return mine


@pytest.mark.parametrize("form", ["", "-utf8", "-de", "-fr", "-ja"])
def test_each_table_matches_the_issues_as_entered_to_the_minute(tmp_path, form):
    zone = "Asia/Tokyo" if form == "-ja" else "Europe/Berlin"
    mine = saved(tmp_path, f"export-all{form}.csv", timezone=zone)
    assert differences(mine.bugs, "redmine", ("outcome", "version", "counts")) == {}
    entered = truth("redmine").loc[mine.bugs.index]
    for name in ("opened_at", "closed_at"):
        assert list(mine.bugs[name]) == list(entered[name].dt.floor("min"))
    assert mine.bugs.project.nunique() == 3


def test_saved_json_matches_the_issues_as_entered(tmp_path):
    mine = saved(tmp_path, "rest-issues-page-*.json")
    assert differences(mine.bugs, "redmine", set(EVERYTHING) - {"version"}) == {}
    assert mine.bugs.version.isna().all()  # the pages hold only its id
    assert mine.manifest["warnings"] == []


def test_xml_saved_without_relations_says_that_it_cannot_show_the_duplicate(tmp_path):
    mine = saved(tmp_path, "export-issues.xml")
    wrong = differences(mine.bugs, "redmine", set(EVERYTHING) - {"version"})
    assert wrong == {("7", "outcome"): "fixed", ("7", "counts"): True}
    assert ["include=relations" in warning for warning in mine.manifest["warnings"]] == [True]
