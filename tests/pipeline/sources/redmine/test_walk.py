"""What is Redmine's own: its keys, its projects, its custom fields and its versions."""

import json
from dataclasses import replace

import pytest

from pipeline.dry_run import dry_run
from tests.trackers import faults
from tests.trackers.mantis_redmine import KEY
from tests.workspaces import close, sample_bugs


@pytest.fixture
def keyed(start, monkeypatch):
    monkeypatch.setenv("TEST_KEY", KEY)
    rig = start("redmine", api_key_env="TEST_KEY")
    rig.tracker.required_key, rig.tracker.private = KEY, {5}
    return rig


def rewriting(change):
    """A fault that passes the content of each list of issues through `change`."""

    def rewritten(reply):
        content = json.loads(reply.body)
        if "issues" in content:
            change(content)
        return replace(reply, body=json.dumps(content).encode())

    return rewritten


@pytest.mark.parametrize("setting", [{"required_key": "another"}, {"is_off": True}])
@pytest.mark.parametrize("after", [0, 3])
def test_a_key_that_is_answered_as_a_visitor_fails(keyed, setting, after):
    keyed.mine.refresh()
    keyed.requests.clear()
    keyed.before_request = lambda: (
        len(keyed.requests) > after and vars(keyed.tracker).update(setting)
    )
    error = keyed.mine.attempt(full=True).error
    assert "TEST_KEY" in error
    assert "REST web service" in error
    assert keyed.mined() == keyed.truth()


def test_a_wrong_name_is_refused_with_the_nearest(start):
    health = start("redmine", projects=["forb"]).ingest()
    assert health.bad_input
    assert "no project 'forb'. Correct `projects`; it has 'frob'" in health.error


def test_a_closed_project_is_read_and_brings_no_sweep(start):
    rig = start("redmine")
    rig.tracker.closed_projects = {"frob"}
    rig.ingest()
    rig.requests.clear()
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
    lists = [r for r in rig.requests if r.path == "/issues.json" and r.value("limit") == "100"]
    assert [bool(request.value("updated_on")) for request in lists] == [True]
    assert set(rig.mine.bugs.version) == {"1.0"}


@pytest.mark.parametrize("field", ["project", "component", "version"])
def test_a_new_name_reaches_the_bugs_that_did_not_change(start, field):
    rig = start("redmine")
    rig.ingest()
    project, version = rig.tracker.projects[0], rig.tracker.versions["frob"][0]
    named = {"component": project["issue_categories"][0], "version": version}
    named.get(field, project)["name"] = "Knob"
    for bug in rig.bugs.values():
        setattr(bug, field, "Knob")
    rig.mine.refresh()
    assert set(rig.mine.bugs[field]) == {"Knob"}


def test_an_interrupted_walk_goes_on_from_its_id(start):
    rig = start("redmine", 250, retries=0)
    rig.fail(faults.PASSING["504"], after=4)
    assert rig.ingest().error
    rig.heal()
    rig.requests.clear()
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
    assert next(r for r in rig.requests if r.path == "/issues.json").value("issue_id") == ">=201"


def test_a_list_that_ends_short_of_its_count_fails(start):
    rig = start("redmine")
    rig.fail(rewriting(lambda content: content.update(total_count=content["total_count"] + 1)))
    assert "counts more issues than it sends" in rig.ingest().error


def test_a_broken_record_is_found_among_sparse_ids(start):
    bugs = sample_bugs(5)
    for bug in bugs:
        bug.id *= 1237
    rig = start("redmine", bugs)
    rig.tracker.broken = {3711}
    rig.mine.refresh()
    assert (len(rig.mine.bugs), list(rig.mine.table("rejects").bug_id)) == (4, ["3711"])


@pytest.mark.parametrize("is_old", [False, True])
def test_statuses_and_relations_give_the_outcome(start, is_old):
    rig = start("redmine", 6)
    rig.tracker.is_old = is_old
    close(rig.bugs[1], rig.now, "INVALID")
    close(rig.bugs[2], rig.now, "DUPLICATE")
    rig.turn(6)  # it keeps its closed_on
    rig.mine.refresh()
    assert list(rig.mine.bugs.outcome) == ["invalid", "duplicate", "fixed", "open", "open", "open"]
    assert rig.mined() == rig.truth()


def test_a_sites_own_fields_give_the_version_and_the_resolution(start):
    fields = [
        {"name": "Seen in", "multiple": True, "value": ["7", "8"]},
        {"name": "Resolution", "value": "Wont fix"},
    ]
    rig = start("redmine", 3, version_field="seen in")
    rig.fail(rewriting(lambda page: [it.update(custom_fields=fields) for it in page["issues"]]))
    rig.mine.refresh()
    assert list(rig.mine.bugs.version) == ["1.0"] * 3
    assert list(rig.mine.bugs.outcome) == ["open", "open", "wontfix"]


def test_a_release_is_noticed_although_no_bug_changed(start):
    rig = start("redmine", projects=[])
    version = rig.tracker.versions["frob"][0]
    version["due_date"] = "2024-05-31"
    rig.mine.refresh()
    assert not rig.mine.manifest["release_dates"]
    version["status"] = "closed"
    rig.mine.refresh()
    assert rig.mine.manifest["release_dates"] == {"frob": {"1.0": "2024-05-31"}}


def test_a_bug_that_moves_to_a_project_already_read_has_not_vanished(start):
    bugs = sample_bugs(6)
    bugs[0].project = bugs[1].project = "other"
    rig = start("redmine", bugs, projects=["frob", "other"])
    rig.ingest()

    def move():
        if rig.requests[-1].value("project_id") == "other":
            rig.bugs[1].project = "frob"

    rig.before_request = move
    rig.mine.refresh(full=True)
    assert rig.mined() == rig.truth() | {"2": rig.mined()["2"]}


def test_a_project_that_shows_no_bug_is_named(start, caplog):
    start("redmine", []).mine.refresh()
    assert "no bug for 'frob'" in caplog.text


def test_a_versions_id_is_no_name_where_the_versions_are_hidden(start):
    rig = start("redmine")
    rig.fault = lambda it: replace(it, status=403) if "versions" in rig.requests[-1].path else it
    rig.mine.refresh()
    assert rig.mine.bugs.version.isna().all()


def test_no_bug_vanishes_because_the_filter_by_id_is_ignored(start):
    rig = start("redmine")
    rig.before_request = lambda: rig.requests[-1].query.pop("issue_id", None)
    rig.bugs[5].component = "Retired"
    for _ in range(2):
        rig.mine.refresh()
    assert rig.mined() == rig.truth()


def test_a_site_without_totals_is_counted_and_read(start):
    rig = start("redmine")
    rig.fail(rewriting(lambda content: content.pop("total_count")))
    (found,) = dry_run(rig.mine.config, ["s"])
    assert (found.bugs, found.at_least) == (12, True)
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
