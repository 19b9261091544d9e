"""A run that is killed, or has spent its budget, resumes and ends with the same tables."""

import json
import os
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import pytest

from pipeline.archive import journal, walk
from pipeline.archive.parsed import ParsedArchive
from pipeline.archive.state import archive_state
from pipeline.sources.client import Client
from pipeline.workspace import storage
from tests.trackers import faults
from tests.trackers.base import json_reply
from tests.trackers.rig import assert_same_tables

INGEST = """
import json, pathlib, sys
from pipeline.archive.ingest import ingest
from pipeline.config.loading import build_config
ingest(build_config({"sources": {"s": json.loads(sys.argv[2])}}, pathlib.Path(sys.argv[1])), "s")
"""


class Killed(BaseException):
    pass


def state_of(mine):
    archive = ParsedArchive(mine.config.workspace, "s", mine.config.sources["s"]).load()
    state = archive_state(archive, archive.journal.settled)
    bugs = state.bugs.drop_columns(["reporter", "assignee"]).sort_by("bug_id")
    return bugs.to_pylist(), state.changes.sort_by("bug_id").to_pylist(), state.rejects


def kill_at(step, patch):
    """Die at the `step`th request or write, leaving half a line as a real kill can."""
    steps = count(1)

    def mortal(function):
        def call(*arguments):
            if next(steps) != step:
                return function(*arguments)
            if function is storage.append_line:
                path, line = arguments
                path.parent.mkdir(parents=True, exist_ok=True)
                with path.open("ab") as file:
                    file.write(line[: len(line) // 2])
            patch.setattr(ParsedArchive, "save", lambda archive: None)  # a kill runs no `finally`
            raise Killed

        return call

    for owner, function in (
        *((Client, "_open"), (journal, "write_bytes"), (journal, "append_line")),
        *((walk, "append_line"), (walk.Walk, "discard")),
    ):
        patch.setattr(owner, function, mortal(getattr(owner, function)))


def test_a_kill_at_any_request_or_write_ends_in_the_same_state(start, name):
    rig = start(name, 4)
    rig.tracker.cap = 3
    rig.ingest()
    whole = state_of(rig.mine)

    for step in count(1):
        mine = rig.workspace(f"killed-{step}")
        with pytest.MonkeyPatch.context() as patch:
            kill_at(step, patch)
            try:
                rig.ingest(mine)
                break
            except Killed:
                pass
        assert rig.ingest(mine).error is None, step
        assert state_of(mine) == whole, step
    assert step > 10


def test_runs_that_each_spend_their_budget_add_up_to_one(start, name, monkeypatch):
    rig = start(name, 40, requests_per_hour=9)
    rig.tracker.cap = 3
    clock = [time.time()]
    monkeypatch.setattr(time, "time", lambda: clock[0])

    first = rig.mine.attempt()
    assert "budget of 9 requests an hour" in first.error
    assert (first.requests, first.transient, rig.mine.manifest) == (9, False, {})
    rig.wait(hours=1)
    rig.edit(1)  # the walk has passed it
    for _ in range(8):
        clock[0] += 3601
        if rig.mine.attempt().error is None:
            break
    assert rig.mined().keys() == rig.truth().keys()
    sent = [rig.tracker(request).body for request in rig.requests]
    assert sum(b"Simulated fault 5" in body for body in sent) <= 4  # pages of three overlap by two

    rig.workspace().refresh()
    assert rig.mined() == rig.truth()


@pytest.mark.parametrize("name", ["jira-server", "jira-cloud", "github", "gitlab"])
def test_a_walk_resumes_inside_one_seconds_changes(start, name):
    rig = start(name, 40, retries=0)
    rig.tracker.cap = 4
    for bug_id in rig.bugs:
        rig.edit(bug_id)
    rig.wait(days=1)
    for _ in range(8):  # two passes over ten pages, and no run gets through one
        rig.fail(faults.PASSING["504"], after=6)
        rig.ingest()
    rig.mine.attempt()
    assert rig.mined() == rig.truth()


def test_a_token_that_expired_during_the_break_is_no_failure(start):
    rig = start("jira-cloud", retries=0)
    rig.tracker.cap = 3
    for bug_id in rig.bugs:
        rig.edit(bug_id)
    rig.fail(faults.PASSING["504"], after=4)
    assert rig.ingest().error
    rig.fail(lambda _: json_reply({"errorMessages": ["The token has expired."]}, 400), times=1)
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_real_process_killed_in_mid_walk_resumes(start):
    rig = start("bugzilla-rest", 30)
    rig.tracker.cap = 5
    source = json.dumps({**rig.connector.source, "url": rig.url, "min_interval": 0})
    rig.before_request = lambda: len(rig.requests) == 6 and process.kill()
    command = [sys.executable, "-c", INGEST, str(rig.folder / "mine"), source]
    with subprocess.Popen(command, cwd=Path(__file__).parents[3]) as process:
        assert process.wait() == -9

    rig.heal()
    rig.mine.refresh()
    assert [request.value("v1") for request in rig.requests[7:10]] == ["20", "25", "30"]
    fresh = rig.workspace("fresh")
    fresh.refresh()
    assert_same_tables(rig.mine, fresh)
