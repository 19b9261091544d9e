"""Customised, capped and reorganised Bugzillas."""

import json
from dataclasses import replace

import pytest

from bugtide.demo.server import SampleBug
from pipeline.run import build_tables
from tests.trackers import faults
from tests.trackers.base import NOT_FOUND, json_reply
from tests.workspaces import at, close, sample_bugs

both = pytest.mark.parametrize("name", ["bugzilla-rest", "bugzilla-pages"])
KEY = "made-up-key"


@pytest.mark.parametrize("version", ["5.0.4.rh69", "6.0"])
def test_red_hats_site_gets_its_key_in_the_header(start, monkeypatch, version):
    monkeypatch.setenv("KEY", KEY)
    rig = start("bugzilla-rest", api_key_env="KEY")
    stock = rig.tracker
    stock.cap = 5

    def red_hat(request):
        if "rest.cgi" in request.path:
            return NOT_FOUND
        if request.value("Bugzilla_api_key"):
            said = "Use the 'Authorization' header."
            return json_reply({"error": True, "code": 32000, "message": said}, 400)
        if request.path.endswith("version"):
            return json_reply({"version": version})
        assert request.headers["Authorization"] == f"Bearer {KEY}"
        return stock(replace(request, path=request.path.replace("/rest/", "/rest.cgi/")))

    rig.tracker = red_hat
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
    assert any(KEY in json.dumps(r.query) for r in rig.requests) == (version == "6.0")


def test_a_key_that_has_gone_missing_does_not_make_private_bugs_vanish(start, monkeypatch):
    monkeypatch.setenv("KEY", KEY)
    rig = start("bugzilla-rest", api_key_env="KEY")
    rig.tracker.required_key = KEY
    rig.mine.refresh()
    monkeypatch.delenv("KEY")
    assert "KEY is not set" in rig.ingest().error


@both
def test_the_resolution_tells_open_from_closed_whatever_the_status(start, name):
    states = [
        *(("VERIFIED", ""), ("DEFERRED", ""), ("PARKED", "")),
        *(("ON_QA", "CODE_FIX"), ("SHIPPED", "RAWHIDE"), ("CLOSED", "NOTOURBUG")),
        *(("CLOSED", "PATCH_ALREADY_AVAILABLE"), ("CLOSED", "UPSTREAM")),
    ]
    bugs = sample_bugs(len(states))
    for bug, (bug.status, bug.resolution) in zip(bugs, states, strict=True):
        bug.severity = "blocking"
    rig = start(name, bugs)
    rig.mine.refresh()
    outcomes = [*["open"] * 3, "fixed", "fixed", "wontfix", "fixed", "wontfix"]
    assert rig.mine.bugs.outcome.tolist() == outcomes
    assert set(rig.mine.bugs.severity) == {"critical"}
    assert not rig.mine.manifest["warnings"]


def rename(rig, field, old, new):
    for bug in rig.bugs.values():
        if getattr(bug, field) == old:
            setattr(bug, field, new)
    if field == "project":
        rig.tracker.products = sorted({bug.project for bug in rig.bugs.values()})


@pytest.mark.parametrize("name", ["bugzilla-rest", "bugzilla-pages", "jira-server", "jira-cloud"])
def test_renamed_components_and_versions_arrive_with_the_next_refresh(start, name):
    bugs = sample_bugs(12)
    for bug in bugs[:5]:
        bug.component = "Net"
    rig = start(name, bugs)
    rig.ingest()
    rename(rig, "component", "Net", "Network")
    rename(rig, "version", "1.0", "1.0 GA")
    rig.wait(days=1)
    rig.requests.clear()
    rig.mine.refresh()
    assert rig.mine.bugs.component.value_counts().to_dict() == {"Core": 7, "Network": 5}
    assert set(rig.mine.bugs.version) == {"1.0 GA"}
    assert rig.mined() == rig.truth()
    assert not [r for r in rig.requests if "history" in r.path or "activity" in r.path]


@pytest.mark.parametrize("full", [False, True])
def test_the_pages_name_a_renamed_product_although_another_is_busy(start, full):
    bugs = sample_bugs(30)
    for bug in bugs[:3]:
        bug.project = "other"
    rig = start("bugzilla-pages", bugs, products=["frob", "other"])
    rig.ingest()
    rename(rig, "project", "other", "Tools")
    rig.wait(days=1)
    rig.file()
    health = rig.ingest(full=full)
    assert "no bug for 'other' any more: its bugs are now in 'Tools'" in health.error

    rig.workspace(products=["frob", "Tools"]).refresh()
    assert rig.mine.bugs.project.value_counts().to_dict() == {"frob": 28, "Tools": 3}
    assert not rig.vanished()


def interleaved(start):
    """450 bugs of a quiet product, each followed by one of a busy product, in pages of 20."""
    bugs = [SampleBug(n, ("frob", "other")[n % 2], *[at("2020-01-01")] * 2) for n in range(1, 901)]
    rig = start("bugzilla-rest", bugs, retries=0)
    rig.ingest()
    rig.tracker.cap = 20
    return rig


def test_the_scan_for_moved_bugs_does_not_grow_while_a_product_is_quiet(start):
    rig, costs = interleaved(start), []
    for day in range(4):
        rig.wait(days=1)
        for bug_id in range(1 + 2 * day, 901, 60):
            rig.edit(bug_id)
        rig.wait(hours=2)
        costs.append(rig.ingest().requests)
    assert len(set(costs)) == 1


def test_on_a_busy_site_the_held_bugs_are_asked_for_and_the_scan_resumes(start):
    rig = interleaved(start)
    rig.wait(days=1)
    for bug_id in [*range(1, 901, 2), 10, 890]:
        rig.edit(bug_id, project="other")
    rig.requests.clear()
    rig.fail(faults.PASSING["504"], after=5)
    assert rig.ingest().error
    rig.heal()
    rig.ingest()
    # The first request after the break asks for the products.
    assert rig.requests[7].value("v1") != rig.requests[2].value("v1")
    assert len(rig.requests) < 25  # one listing of the site's changes would take 23
    rig.mine.refresh()
    assert rig.vanished() == {"10", "890"}


def projects_as_of_2021(rig):
    build_tables(rig.mine.config, "s", cutoff=at("2021-01-01"))
    return rig.mine.bugs.project[rig.mine.bugs.excluded_reason.isna()].to_dict()


def test_as_of_counts_a_bug_that_left_before_the_first_fetch_and_not_one_that_came_later(start):
    bugs = sample_bugs(4)
    bugs[3].project = "other"
    rig = start("bugzilla-rest", bugs)
    close(rig.bugs[1], at("2020-06-01"))
    rig.edit(1, project="other")
    rig.edit(4, project="frob")
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
    assert not rig.vanished()
    assert projects_as_of_2021(rig) == {"1": "frob", "2": "frob", "3": "frob"}
    assert rig.mine.bugs.closed_at["1"] == at("2020-06-01")

    rig.requests.clear()
    rig.ingest(full=True)
    assert not [r for r in rig.requests if "history" in r.path]


@both
def test_as_of_keeps_a_product_whose_bugs_all_moved_to_another_mined_one(start, name):
    rig = start(name, 3, products=["frob", "other"])
    rig.edit(3, project="other")
    rig.wait(days=1)
    rig.file()
    del rig.bugs[1], rig.bugs[2]
    rig.mine.refresh()
    assert projects_as_of_2021(rig) == {"3": "frob"}


@pytest.mark.parametrize(
    ("evidence", "then"), [("fetched before", "Frob 2"), ("moved in", "Frob 2"), (None, "frob")]
)
def test_as_of_keeps_a_moved_bug_whose_product_was_renamed(start, evidence, then):
    bugs = sample_bugs(3)
    bugs[2].project = "other"
    rig = start("bugzilla-rest", bugs, products=["frob", "other"])
    rig.edit(1, project="other")
    if evidence == "moved in":
        rig.edit(3, project="frob")
    if evidence == "fetched before":
        rig.ingest()
    rename(rig, "project", "frob", "Frob 2")
    rig.mine = rig.workspace(products=["Frob 2", "other"])
    rig.mine.refresh()
    assert projects_as_of_2021(rig) == {"1": then, "2": "Frob 2", "3": "other"}
