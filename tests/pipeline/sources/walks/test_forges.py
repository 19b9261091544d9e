"""GitHub and GitLab."""

import random
from dataclasses import replace

import pytest

from pipeline.config.loading import build_config
from pipeline.errors import InputError
from tests.trackers.base import json_reply
from tests.workspaces import at, close, sample_bugs

both = pytest.mark.parametrize("name", ["github", "gitlab"])


def tied(rig, cap):
    rig.tracker.cap = cap
    for bug in rig.bugs.values():
        bug.updated_at = at("2024-03-01")
    return rig


def test_pull_requests_are_no_bugs_and_reasons_are_outcomes(start):
    bugs = sample_bugs(5)
    close(bugs[0], at("2021-01-01"), "WONTFIX")
    close(bugs[1], at("2021-01-01"), "DUPLICATE")
    rig = start("github", bugs)
    rig.tracker.extra = {4: {"pull_request": {"merged_at": None}}, 5: {"type": {"name": "Feature"}}}
    rig.mine.refresh()
    outcomes = {"1": "wontfix", "2": "duplicate", "3": "fixed", "5": "open"}
    assert rig.mine.bugs.outcome.to_dict() == outcomes
    excluded = {"pull-request": 1, "feature": 1, "duplicate": 1}
    assert rig.mine.manifest["funnel"]["excluded"] == excluded


def test_gitlabs_links_are_resolutions_and_an_old_closing_is_estimated(start, monkeypatch):
    monkeypatch.setenv("TOKEN", "made-up-token")
    bugs = sample_bugs(3)
    close(bugs[0], at("2021-01-01"), "MOVED")
    close(bugs[1], at("2021-01-01"), "DUPLICATE")
    rig = start("gitlab", bugs, api_key_env="TOKEN")
    rig.tracker.extra = {3: {"closed_at": None}}
    rig.mine.refresh()
    assert rig.mine.bugs.outcome.tolist() == ["moved", "duplicate", "fixed"]
    assert rig.mine.bugs.closed_at_quality.tolist() == ["exact", "exact", "estimated"]
    assert not rig.mine.manifest["warnings"]


@both
def test_labels_mean_what_the_config_says(start, name):
    rig = start(name, 6)
    rig.tracker.labels = {
        1: ["Crash", "P0"],
        2: ["idea"],
        3: ["stale", "crash"],
        4: ["type::feature"],
        6: ["crash", "invalid"],
    }
    meanings = {
        "severities": {"p0": "critical"},
        "kinds": {"idea": "feature"},
        "outcomes": {"stale": "wontfix"},
    }
    mine = rig.workspace(sections={"cleaning": meanings})
    mine.refresh()
    assert mine.bugs.severity.tolist()[:3] == ["critical", "feature", "unknown"]
    assert mine.bugs.outcome["3"] == "wontfix"
    excluded = {"2": "feature", "4": "feature", "6": "invalid"}
    assert mine.bugs.excluded_reason.dropna().to_dict() == excluded

    only_crashes = rig.workspace(sections={"cleaning": meanings}, bug_labels=["crash"])
    only_crashes.refresh()
    assert only_crashes.bugs.excluded_reason.dropna().to_dict() == {**excluded, "5": "not-a-bug"}


@both
def test_the_project_is_the_repositorys_name_unless_the_config_gives_one(start, name):
    rig = start(name)
    for settings, project in (({}, "frob"), ({"project": "Frobnicator"}, "Frobnicator")):
        mine = rig.workspace(**settings)
        mine.refresh()
        assert set(mine.bugs.project) == {project}


def test_a_renamed_repository_is_followed_and_stays_one_project(start, caplog):
    rig = start("github")
    rig.ingest()
    rig.tracker.name = "acme/frobnicator"
    rig.turn(1)
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
    assert set(rig.mine.bugs.project) == {"frob"}
    assert caplog.text.count("acme/frob has a new name") == 1


@both
def test_an_unknown_repository_says_what_to_check(start, name):
    error = start(name, repository="acme/nothing").ingest().error
    assert "no repository 'acme/nothing'" in error
    assert "api_key_env" in error


@both
def test_a_repository_without_issues_has_empty_tables(start, name):
    rig = start(name, 0)
    rig.mine.refresh()
    assert rig.mine.manifest["funnel"]["fetched"] == 0


SECONDARY = {"message": "You have exceeded a secondary rate limit."}
SPENT = {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": "1717977700"}  # in 100 s


@pytest.mark.parametrize(
    ("refusal", "seconds"),
    [
        (json_reply(SECONDARY, 403), 60),
        (json_reply(SECONDARY, 429), 60),
        (json_reply(SECONDARY, 403, {**SPENT, "retry-after": "20"}), 20),
        (json_reply({"message": "API rate limit exceeded"}, 403, SPENT), 101),
    ],
)
def test_githubs_rate_limits_are_waited_out(start, waits, refusal, seconds):
    rig = start("github")
    rig.fail(lambda reply: refusal, times=1)
    assert rig.ingest().error is None
    assert waits == [seconds]


def test_a_plain_403_is_no_rate_limit(start, waits):
    rig = start("github")
    rig.fail(lambda reply: json_reply({"message": "Resource not accessible"}, 403))
    assert "Resource not accessible" in rig.ingest().error
    assert not waits


@both
def test_a_next_link_that_repeats_fails_loudly(start, name):
    rig = tied(start(name), cap=3)

    def stuck(reply):
        link = reply.headers["Link"].replace("page=3", "page=2")
        return replace(reply, headers={"Link": link})

    rig.fail(stuck)
    assert "never end" in rig.mine.attempt().error
    assert not rig.mine.manifest


def test_gitlab_is_followed_by_its_page_header_where_links_are_stripped(start):
    rig = tied(start("gitlab"), cap=5)
    rig.fail(lambda r: replace(r, headers={k: v for k, v in r.headers.items() if k != "Link"}))
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


def test_ties_in_random_order_are_read_until_all_are_seen(start):
    rig, chance = tied(start("github"), cap=5), random.Random(1)
    rig.tracker.tie_order = lambda bug: chance.random()
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        ({"kind": "github", "repository": "https://example.org/a/b"}, "OWNER/NAME"),
        ({"kind": "github", "repository": "a/b", "url": "https://github.com/a/b"}, "leave url out"),
        ({"kind": "gitlab", "repository": "buildroot"}, "its full path"),
    ],
)
def test_a_misspelt_repository_is_refused_in_the_config(tmp_path, source, advice):
    with pytest.raises(InputError, match=advice):
        build_config({"sources": {"s": source}}, tmp_path)


def test_gitlab_without_a_key_warns_of_duplicates_until_one_brings_them(start, monkeypatch):
    rig = start("gitlab", api_key_env="TOKEN")
    monkeypatch.delenv("TOKEN", raising=False)
    close(rig.bugs[1], at("2020-02-01"), "DUPLICATE")
    for _ in range(2):
        rig.mine.refresh()
        assert "closed as duplicates" in rig.mine.manifest["warnings"][0]
    monkeypatch.setenv("TOKEN", "made-up-token")
    rig.mine.refresh()
    assert (rig.mine.bugs.outcome["1"], rig.mine.manifest["warnings"]) == ("duplicate", [])


def test_github_is_asked_for_a_version_whose_end_is_explained(start):
    rig = start("github")
    rig.fail(lambda reply: json_reply({"message": "Gone"}, 410))
    error = rig.ingest().error
    assert rig.requests[0].headers["X-GitHub-Api-Version"] in error
    assert "retired" not in error


def test_githubs_list_of_assignees_stands_in_for_the_single_one(start):
    rig, ann = start("github", 3), {"login": "ann"}
    rig.tracker.extra = {1: {"assignee": ann}, 2: {"assignees": [ann]}, 3: {"assignees": []}}
    rig.mine.refresh()
    assert rig.mine.bugs.assignee["1"] == rig.mine.bugs.assignee["2"]
    assert rig.mine.bugs.assignee.isna().tolist() == [False, False, True]


def test_an_issue_that_was_transferred_has_vanished(start):
    rig = start("github")
    rig.ingest()
    answer, new_home = rig.tracker, "/repos/acme/else/issues/2"
    answer.unindexed = {2}
    moved = json_reply({}, 301, {"Location": new_home})
    rig.tracker = lambda r: moved if r.path.endswith("frob/issues/2") else answer(r)
    rig.mine.refresh(full=True)
    assert (rig.requests[-1].path, rig.vanished()) == (new_home, {"2"})


def test_one_seconds_changes_are_all_read_although_a_proxy_strips_the_links(start):
    rig = tied(start("github", 130), cap=100)
    rig.fail(lambda reply: replace(reply, headers={}))
    rig.mine.refresh()
    assert len(rig.mine.bugs) == 130
