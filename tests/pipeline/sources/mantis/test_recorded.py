"""The connector, and the test tracker, against what a real Mantis answered."""

import json
from datetime import datetime

import pytest

from bugtide.demo.server import SampleBug, serving
from tests.reference import reference
from tests.trackers.mantis import Mantis
from tests.trackers.mantis_redmine import KEY, differences, exchanges, recorded
from tests.workspaces import Mine

EVERYTHING = ("project", "opened_at", "closed_at", "outcome", "version", "counts")


class Recorded(Mantis):
    def __init__(self):
        pages = (recorded("mantis", f"rest-issues-page-{page}.json") for page in (1, 2, 3))
        self._issues_by_id = {issue["id"]: issue for page in pages for issue in page["issues"]}
        times = ("created_at", "updated_at")
        super().__init__(
            SampleBug(
                number, it["project"]["name"], *(datetime.fromisoformat(it[t]) for t in times)
            )
            for number, it in self._issues_by_id.items()
        )
        self.projects = recorded("mantis", "rest-projects.json")["projects"]
        self.required_key, self.private = KEY, {15}

    def issue(self, bug):
        return self._issues_by_id[bug.id]


def test_the_test_tracker_answers_as_the_real_one_did():
    lists = ("rest-issues", "rest-ids", "rest-since", "rest-error-hidden", "login-rest", "disabled")
    compared = 0
    for entry, request in exchanges("mantis", lists):
        if entry["status"] == 304:
            continue
        site = Recorded()
        site.needs_login, site.is_off = (entry["name"].startswith(it) for it in ("login", "dis"))
        reply = site(request)
        assert reply.status == entry["status"], entry["name"]
        if reply.status == 200:
            assert json.loads(reply.body) == recorded("mantis", entry["file"]), entry["name"]
            for header in ("X-Mantis-Username", "X-Mantis-LoginMethod"):
                assert reply.headers[header] == entry["response_headers"][header]
        compared += 1
    assert compared > 15


@pytest.mark.parametrize("projects", [[], ["teapot", "Teapot Spout", "3"]])
def test_a_live_fetch_matches_the_issues_as_entered(tmp_path, monkeypatch, projects):
    monkeypatch.setenv("TEST_KEY", KEY)
    with serving(Recorded()) as url:
        source = {"kind": "mantis", "url": url, "projects": projects, "api_key_env": "TEST_KEY"}
        (mine := Mine(tmp_path, source)).refresh()
    assert differences(mine.bugs, "mantis", EVERYTHING) == {}
    assert list(mine.bugs.closed_at_quality.dropna()) == ["exact"] * 23
    assert mine.manifest["warnings"] == []
    teapot = {"1.0": "2021-01-04", "1.10": "2022-03-15", "2.0": "2023-09-01"}  # 3.0 is planned
    assert mine.manifest["release_dates"] == {
        "Teapot": teapot,
        "Teapot Spout": teapot,
        "Kätzchen": {"0.9": "2021-06-01", "1.0": "2024-02-29"},
    }


@pytest.mark.parametrize(
    ("name", "exact"),
    [
        *((f"export-all{form}", ()) for form in (".csv", "-de.csv", "-fr.csv", "-ja.csv")),
        ("export-all-excel.xml", ()),
        ("export-all-plugin.xml", ("opened_at",)),
        ("rest-issues-select.json", ("opened_at",)),
        ("rest-issues-page-*.json", ("opened_at", "closed_at")),
    ],
)
def test_each_export_matches_the_issues_as_entered(tmp_path, name, exact):
    (mine := Mine(tmp_path, {"kind": "file", "path": reference("wire/mantis") / name})).refresh()
    assert (
        differences(mine.bugs, "mantis", ("project", "outcome", "version", "counts", *exact)) == {}
    )
    quality = "exact" if "closed_at" in exact else "estimated"
    assert list(mine.bugs.closed_at_quality.dropna()) == [quality] * 23
    assert mine.manifest["warnings"] == []
