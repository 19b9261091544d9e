"""`refresh --dry-run`, held against what the fetch then takes."""

from datetime import timedelta

import pytest

from pipeline.config.loading import load_config
from pipeline.dry_run import dry_run, duration
from tests.command import bugtide, write_config
from tests.trackers.base import json_reply
from tests.trackers.mantis_redmine import KEY
from tests.trackers.rig import CONNECTORS
from tests.workspaces import sample_bugs

TABLE = "id,opened_at\n1,2021-03-04\n2,2021-03-05\n3,never\n"


def tried(rig):
    return dry_run(rig.mine.config, ["s"])[0]


def test_a_few_requests_foretell_the_fetch_and_nothing_is_stored(start, name):
    settings = {"debbugs": {"logs_per_run": 5}, "bugzilla-pages": {"histories_per_run": 5}}
    rig = start(name, sample_bugs(420, step=timedelta(hours=5)), **settings.get(name, {}))
    finding = tried(rig)
    assert (finding.error, finding.bugs, finding.at_least) == (None, 420, False)
    assert len(rig.requests) <= 7
    assert not list(rig.folder.iterdir())
    assert finding.requests == pytest.approx(rig.ingest().requests, abs=3)


def test_a_wrong_name_fails_and_the_key_is_not_blamed(start, name, monkeypatch):
    monkeypatch.setenv("TEST_KEY", KEY)
    key, value = list(CONNECTORS[name].source.items())[1]
    wrong = {key: "acme/forb" if isinstance(value, str) else ["FORB"]}
    rig = start(name, api_key_env="TEST_KEY", **wrong)
    rig.tracker.required_key = KEY
    finding = tried(rig)
    assert key in finding.error
    assert finding.key == "unchecked"


@pytest.mark.parametrize("name", ["bugzilla-rest", "mantis", "redmine"])
def test_it_says_whether_the_key_works(start, name, monkeypatch):
    rig = start(name, api_key_env="TEST_KEY")
    assert "TEST_KEY is not set" in tried(rig).notes[0]
    monkeypatch.setenv("TEST_KEY", KEY)
    rig.tracker.required_key = KEY
    assert tried(rig).key == "works"
    rig.tracker.required_key = "another"
    assert (tried(rig).key, tried(rig).bugs) == ("refused", None)


@pytest.mark.parametrize("name", ["jira-cloud", "github", "gitlab"])
def test_a_refused_token_is_named(start, name, monkeypatch):
    monkeypatch.setenv("TEST_KEY", KEY)
    rig = start(name, api_key_env="TEST_KEY")
    rig.fail(lambda _: json_reply({"message": "Bad credentials"}, 401), times=1)
    assert tried(rig).key == "refused"


def test_a_capped_bugzilla_is_sized_by_offset_or_else_says_that_it_stopped(start):
    rig = start("bugzilla-rest", 300)
    rig.tracker.cap = 20
    assert (tried(rig).bugs, tried(rig).at_least) == (40, True)

    def by_offset(reply):  # the ids run from 1 without a gap
        row = int(rig.requests[-1].value("offset", "-1")) + 1
        return json_reply({"bugs": [{"id": row}] * (row <= 300)}) if row else reply

    rig.fail(by_offset)
    assert (tried(rig).bugs, tried(rig).at_least) == (pytest.approx(300, rel=0.07), False)


@pytest.mark.parametrize("name", ["mysql", "mantis"])
def test_a_long_list_without_a_total_is_sized_in_a_few_requests(start, name):
    rig = start(name, 900)
    rig.tracker.cap = 30
    assert tried(rig).bugs == pytest.approx(900, rel=0.07)
    assert len(rig.requests) <= 10


@pytest.mark.parametrize(
    ("requests", "pace", "limits", "seconds", "runs"),
    [
        (30, 2, (None, None), 60, 1),
        (800, 2, (800, 5000), 1600, 1),
        (801, 2, (800, 5000), 3600 + 2, 2),
        (1000, 5, (800, 5000), 5000, 1),  # the pace alone keeps it under 800 an hour
        (5100, 2, (800, 5000), 86400 + 200, 8),
    ],
)
def test_limits_add_their_pauses(requests, pace, limits, seconds, runs):
    assert duration(requests, pace, *limits) == (seconds, runs)


def test_the_command_tries_every_source_and_leaves_no_workspace(start, tmp_path):
    rig = start("redmine", 250)
    (tmp_path / "bugs.csv").write_text(TABLE)
    live = {"kind": "redmine", "url": rig.url, "min_interval": 30}
    sources = {
        "live": live,
        "saved": {"kind": "file", "path": "bugs.csv"},
        "wrong": {**live, "projects": ["forb"]},
        "gone": {**live, "retired": True},
    }
    config = write_config(tmp_path, sources)
    ran = bugtide("refresh", "--dry-run", "--json", "--config", config, status=2)
    rows = [(row["source"], row["ok"], row["bugs"]) for row in ran.json]
    assert rows == [("live", True, 250), ("saved", True, 2), ("wrong", False, None)]
    assert ran.json[0]["minutes"] == ran.json[0]["requests"] / 2
    assert ran.json[1]["notes"] == ["Records that cannot be read: 1."]

    shown = bugtide("refresh", "--dry-run", "--source", "live", "--config", config).out
    assert shown.splitlines()[-1].split() == ["live", "redmine", "none", "250", "6", "3", "min"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bugs.csv", "config.yaml"]


def test_a_spool_is_counted_and_udd_names_its_missing_variable(tmp_path, monkeypatch):
    monkeypatch.delenv("UDD_DSN", raising=False)
    for half, number in (("db-h", 1001), ("db-h", 1002), ("archive", 901)):
        folder = tmp_path / "spool" / half / f"{number % 100:02}"
        folder.mkdir(parents=True)
        (folder / f"{number}.summary").write_text("Package: frob\n")
    sources = {"copy": {"kind": "debbugs-spool", "path": "spool"}, "udd": {"kind": "udd"}}
    spool, udd = dry_run(load_config(write_config(tmp_path, sources)), list(sources))
    assert (spool.error, spool.bugs, spool.requests) == (None, 3, 0)
    assert "UDD_DSN" in udd.error
