import json
from dataclasses import replace

import pytest

from pipeline.sources.jira.replies import read_issues
from tests.trackers.base import SERVER_ERROR, json_reply
from tests.trackers.rig import files_in
from tests.workspaces import Mine, at

both = pytest.mark.parametrize("name", ["jira-server", "jira-cloud"])


def test_an_issue_as_a_record():
    fields = {
        "created": "2019-04-02T10:11:12.000+0200",
        "resolutiondate": None,
        "resolution": None,
        "priority": {"name": "Blocker"},
        "issuetype": {"name": "Bug"},
        "status": {"name": "Wartend", "statusCategory": {"key": "indeterminate"}},
        "project": {"key": "DEMO", "name": "Demo Server"},
        "components": [{"name": "web"}, {"name": "core"}],
        "reporter": {"accountId": "5b10", "displayName": "Ann"},
    }
    parsed = read_issues([{"id": "100200", "key": "DEMO-7", "fields": fields}, {"key": "DEMO-8"}])
    said = {key: value for key, value in parsed.records.to_pylist()[0].items() if value is not None}
    assert said == {
        **{"bug_id": "DEMO-7", "stable_id": "100200", "tracker": "jira", "project": "Demo Server"},
        **{"opened_at": at("2019-04-02 08:11:12"), "severity": "Blocker", "kind": "Bug"},
        **{"status": "Wartend", "is_open": True, "resolution": "", "component": "core, web"},
        "reporter": "5b10",
    }
    assert [reject.bug_id for reject in parsed.rejects] == ["DEMO-8"]


def test_cloud_is_found_out_with_one_request(start):
    rig = start("jira-cloud")
    rig.ingest()
    assert [request.path for request in rig.requests].count("/rest/api/2/search") == 1


@both
def test_an_unknown_project_is_named(start, name):
    error = start(name, projects=["FROB", "FROBB"]).ingest().error
    assert "'FROBB'" in error
    assert "`projects`" in error


@both
def test_an_issue_that_moves_between_mined_projects_stays_one_row(start, name):
    rig = start(name, 4, projects=["FROB", "OTHER"])
    rig.bugs[1].project = "other"
    rig.ingest()
    rig.edit(2, project="other")
    rig.mine.refresh()
    assert set(rig.mine.bugs.index) == {"OTHER-1", "OTHER-2", "FROB-3", "FROB-4"}
    rig.mine.refresh(full=True)
    assert (len(rig.mine.bugs), rig.vanished()) == (4, set())


@both
def test_a_deleted_key_does_not_fail_the_retry_of_the_others(start, name):
    rig = start(name)
    rig.tracker.broken = {2, 5}
    rig.ingest()
    rig.heal()
    del rig.bugs[2]
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
    assert rig.mine.table("rejects").empty


def test_server_steps_over_an_issue_that_breaks_even_the_list_of_keys(start):
    rig = start("jira-server", retries=0)
    rig.fail(lambda reply: SERVER_ERROR if b'"FROB-5"' in reply.body else reply)
    rig.mine.refresh()
    assert rig.truth().keys() - rig.mined().keys() == {"FROB-5"}
    assert len(rig.mine.table("rejects")) == 1


def test_an_empty_page_before_the_stated_total_is_not_the_end(start):
    rig = start("jira-server")
    rig.fail(lambda reply: json_reply({"startAt": 0, "total": 12, "issues": []}), after=1)
    assert "counts 12 issues but sends none" in rig.ingest().error


def test_on_cloud_an_empty_page_with_a_token_is_not_the_end(start):
    rig = start("jira-cloud")
    answer = rig.tracker

    def empty_first(request):
        if request.value("maxResults") == "100" and not request.value("nextPageToken"):
            return json_reply({"issues": [], "nextPageToken": "go on"})
        query = {key: value for key, value in request.query.items() if value != ["go on"]}
        return answer(replace(request, query=query))

    rig.tracker = empty_first
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


def test_a_token_that_repeats_fails_loudly(start):
    rig = start("jira-cloud")
    rig.tracker.cap = 3
    for bug in rig.bugs.values():
        bug.updated_at = at("2024-03-01")

    def stuck(reply):
        token = rig.requests[-1].value("nextPageToken")
        return json_reply({**json.loads(reply.body), "nextPageToken": token}) if token else reply

    rig.fail(stuck)
    assert "never end" in rig.mine.attempt().error
    assert not rig.mine.manifest


@both
def test_archived_issues_stay_and_deleted_and_moved_ones_go(start, name):
    rig = start(name, 30)
    rig.ingest()
    rig.tracker.unindexed = set(range(1, 11))
    del rig.bugs[11], rig.bugs[12]
    rig.edit(13, project="other")
    rig.mine.refresh(full=True)
    assert rig.vanished() == {"FROB-11", "FROB-12", "FROB-13"}
    assert rig.mined() == rig.truth()

    del rig.bugs[1]
    rig.mine.refresh(full=True)
    assert "FROB-1" in rig.vanished()


def test_a_project_whose_issues_are_all_archived_is_not_lost_access(start):
    rig = start("jira-server")
    rig.ingest()
    rig.tracker.unindexed = set(rig.bugs)
    for full in (False, True, False):
        rig.mine.refresh(full=full)
        assert rig.mined() == rig.truth()


def test_cloud_is_made_to_answer_in_english(start):
    rig = start("jira-cloud")

    def translated(reply):
        asked = rig.requests[-1].headers
        if (asked.get("Accept-Language"), asked.get("X-Force-Accept-Language")) == ("en", "true"):
            return reply
        return replace(reply, body=reply.body.replace(b'"Fixed"', b'"Imerekebishwa"'))

    rig.fault = translated
    rig.mine.refresh()
    assert (rig.mine.bugs.outcome == "fixed").sum() == 4


@both
def test_a_release_date_arrives_and_changes_although_no_issue_does(start, name):
    rig = start(name)
    rig.ingest()
    for day in ("2020-05-01", "2020-06-01", "2020-05-01"):
        rig.tracker.release_dates = {"1.0": day}
        rig.mine.refresh()
        assert rig.mine.manifest["release_dates"] == {"frob": {"1.0": day}}
    archive = files_in(rig.mine.config.workspace.raw)
    rig.ingest()
    assert files_in(rig.mine.config.workspace.raw) == archive


def test_saved_json_gives_the_dates_of_released_versions(tmp_path):
    fields = {
        "created": "2019-04-02T10:11:12.000+0200",
        "project": {"key": "DEMO", "name": "Demo"},
        "versions": [
            {"name": "1.0", "released": True, "releaseDate": "2019-01-31"},
            {"name": "1.1", "released": True, "releaseDate": "soon"},
        ],
        "fixVersions": [
            {"name": "2.0", "releaseDate": "2019-06-01"},
            {"name": "3.0", "released": False, "releaseDate": "2019-12-01"},
        ],
    }
    (tmp_path / "a.json").write_text(json.dumps({"issues": [{"key": "DEMO-7", "fields": fields}]}))
    mine = Mine(tmp_path, {"kind": "file", "path": "a.json"})
    mine.refresh()
    assert mine.manifest["release_dates"] == {"Demo": {"1.0": "2019-01-31", "2.0": "2019-06-01"}}


def test_the_issues_of_a_project_taken_out_of_the_config_are_not_asked_for(start):
    rig = start("jira-server", 4, projects=["FROB", "OTHER"])
    rig.bugs[1].project = "other"
    rig.ingest()
    rig.workspace(projects=["FROB"]).refresh()
    assert rig.vanished() == {"OTHER-1"}
    assert not [request for request in rig.requests if "/issue/" in request.path]


@both
def test_a_site_that_ignores_a_search_by_key_is_still_refreshed(start, name):
    rig = start(name)
    rig.tracker.ignores_keys = True
    rig.mine.refresh()
    rig.edit(2)
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
