"""What is Mantis's own: its keys, its shifting list, its histories and its versions."""

from dataclasses import replace
from datetime import timedelta

import pytest

from pipeline.run import build_tables
from tests.trackers import faults
from tests.trackers.base import json_reply
from tests.trackers.mantis_redmine import KEY
from tests.workspaces import at, sample_bugs


@pytest.fixture
def keyed(start, monkeypatch):
    monkeypatch.setenv("TEST_KEY", KEY)
    rig = start("mantis", api_key_env="TEST_KEY")
    rig.tracker.required_key, rig.tracker.private = KEY, {5}
    return rig


@pytest.mark.parametrize("proxy_drops", ["nothing", "LoginMethod", "X-Mantis"])
def test_a_key_that_is_answered_as_a_visitor_fails(keyed, proxy_drops):
    def proxied(reply):
        kept = {name: value for name, value in reply.headers.items() if proxy_drops not in name}
        return replace(reply, headers=kept)

    keyed.fail(proxied)
    keyed.tracker.visitor = "guest"
    keyed.mine.refresh()
    keyed.tracker.required_key = "another"
    error = keyed.mine.attempt(full=True).error
    assert "anonymous" in error
    assert "TEST_KEY" in error
    assert keyed.mined() == keyed.truth()


def test_a_key_that_is_revoked_in_mid_walk_fails(keyed):
    keyed.tracker.cap = 4
    keyed.before_request = lambda: (
        len(keyed.requests) > 3 and vars(keyed.tracker).update(required_key="another")
    )
    assert "anonymous" in keyed.ingest().error


@pytest.mark.parametrize(
    ("setting", "advice"), [("needs_login", "API key"), ("is_off", "webservice_rest_enabled")]
)
def test_a_closed_site_says_what_to_do(start, setting, advice):
    rig = start("mantis")
    setattr(rig.tracker, setting, True)
    assert advice in rig.ingest().error


def test_a_server_that_rewrites_no_addresses_is_reached(start):
    rig = start("mantis")
    rig.tracker.needs_index_php = True
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


def test_a_wrong_name_is_refused_rather_than_taken_for_all_projects(start):
    health = start("mantis", projects=["forb"]).ingest()
    assert health.bad_input
    assert "no project 'forb'. Correct `projects`; it has 'frob'" in health.error


def test_sub_projects_come_with_their_parent_and_are_read_once(start):
    bugs = sample_bugs(6)
    bugs[0].project = "other"
    rig = start("mantis", bugs, projects=["other", "frob"])
    rig.tracker.projects[0]["subProjects"] = [{"id": 2, "name": "other"}]
    rig.mine.refresh()
    assert rig.mine.bugs.project.value_counts().to_dict() == {"frob": 5, "other": 1}
    assert {request.value("project_id") for request in rig.requests} == {"", "1"}


def test_an_error_in_place_of_the_list_is_not_no_bugs(start):
    rig = start("mantis")
    rig.fail(lambda _: json_reply({"issues": {"fault_string": "Unknown filter"}}), after=2)
    assert "Unknown filter" in rig.ingest().error


@pytest.mark.parametrize("change", ["edit", "delete"])
def test_a_change_between_two_pages_loses_nothing(start, change):
    rig = start("mantis", 150)

    def shift():
        if rig.requests[-1].value("page") == "2" and not done:
            done.append(rig.edit(3) if change == "edit" else rig.bugs.pop(140))

    done, rig.before_request = [], shift
    rig.mine.refresh()
    assert done
    assert rig.truth().items() <= rig.mined().items()


def test_an_interrupted_walk_goes_on_from_its_page_and_finds_what_slipped(start):
    rig = start("mantis", sample_bugs(450, step=timedelta(hours=30)), retries=0)
    rig.fail(faults.PASSING["504"], after=5)
    assert rig.ingest().error
    rig.heal()
    del rig.bugs[440], rig.requests[:]
    rig.mine.refresh()
    assert rig.truth().items() <= rig.mined().items()
    assert [request.value("page") for request in rig.requests[1:3]] == ["4", "5"]


def test_the_status_closes_a_bug_whatever_its_resolution_does(start):
    rig = start("mantis", 3)
    closed_at = rig.truth()["3"][3]
    rig.edit(3, resolution="WONTFIX")
    rig.edit(1, resolution="FIXED")  # but its status stays new
    rig.mine.refresh()
    assert list(rig.mine.bugs.outcome) == ["open", "open", "wontfix"]
    assert rig.mine.bugs.closed_at["3"] == closed_at


def test_the_sites_own_threshold_tells_open_from_closed(start):
    rig = start("mantis", 3)
    rig.tracker.resolved_from = 90
    rig.mine.refresh()
    assert set(rig.mine.bugs.outcome) == {"open"}


def test_a_hidden_history_is_named_and_closings_are_estimated(start):
    rig = start("mantis")
    rig.tracker.hides_history = True
    for _ in range(2):
        rig.mine.refresh()
        assert set(rig.mine.bugs.closed_at_quality.dropna()) == {"estimated"}
        assert "no history" in str(rig.mine.manifest["warnings"])


def test_the_history_winds_a_bug_back(start):
    rig = start("mantis", 3)
    rig.turn(3)
    rig.edit(2, severity="enhancement")
    rig.ingest()
    build_tables(rig.mine.config, "s", cutoff=at("2024-01-01"))
    assert list(rig.mine.bugs.outcome) == ["open", "open", "fixed"]
    assert rig.mine.bugs.excluded_reason.isna().all()


def test_a_release_is_noticed_although_no_bug_changed(start):
    rig = start("mantis")
    version = {"name": "2.0", "released": False, "timestamp": "2024-05-31T23:30:00-04:00"}
    rig.tracker.projects[0]["versions"] = [version]
    rig.mine.refresh()
    assert not rig.mine.manifest["release_dates"]
    version["released"] = True
    rig.mine.refresh()
    assert rig.mine.manifest["release_dates"] == {"frob": {"2.0": "2024-05-31"}}


@pytest.mark.parametrize("field", ["project", "component", "version"])
def test_a_new_name_reaches_the_bugs_that_did_not_change(start, field):
    rig = start("mantis", 110, projects=["1"])
    rig.ingest()
    project = rig.tracker.projects[0]
    named = {"component": project["categories"][0], "version": project["versions"][0]}
    named.get(field, project)["name"] = "knob"
    for bug in rig.bugs.values():
        setattr(bug, field, "knob")
    rig.mine.refresh()
    assert set(rig.mine.bugs[field]) == {"knob"}


def test_a_name_that_is_only_unlisted_brings_no_sweep(start):
    rig = start("mantis", 110)
    rig.tracker.projects[0]["categories"] = []
    rig.ingest()
    assert rig.ingest().requests == 4


def test_a_project_that_shows_no_bug_is_named(start, caplog):
    start("mantis", []).mine.refresh()
    assert "no bug for 'frob'" in caplog.text
