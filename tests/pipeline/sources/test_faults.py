"""Failing servers. The result is all the bugs, or a loud failure with the earlier data intact."""

import re
import socket
from dataclasses import replace

import pytest

from bugtide.demo.server import Response
from tests.trackers import faults
from tests.trackers.base import NOT_FOUND, json_reply
from tests.trackers.rig import CONNECTORS, files_in
from tests.workspaces import Mine


def test_passing_faults_are_ridden_out(start, name, waits):
    rig = start(name)
    rig.tracker.cap = 1
    pending = list(faults.PASSING.values())
    rig.fault = lambda reply: pending.pop()(reply) if pending and len(rig.requests) % 2 else reply

    rig.mine.refresh()
    assert not pending
    assert rig.mined() == rig.truth()
    assert {7, 11} <= set(waits)  # as Retry-After asked


def test_lasting_faults_fail_loudly_and_leave_the_tables(start, name):
    rig = start(name, retries=1)
    rig.tracker.cap = 4
    rig.mine.refresh()
    tables = files_in(rig.mine.config.workspace.tables)
    rig.wait(days=1)
    for number in rig.bugs:
        rig.edit(number)
    said = {
        **{status: f"HTTP {status}" for status in ("429", "503", "504", "500")},
        **dict.fromkeys(("reset", "truncated"), "broke off"),
        "empty": "cut or garbled",
        **{page: page for page in faults.PAGES},
    }

    for fault, words in said.items():
        rig.fail((faults.PASSING | faults.PAGES)[fault], after=3 if fault == "429" else 0)
        health = rig.ingest()
        assert words in health.error, fault
        assert health.transient == (fault in faults.PASSING), fault
    assert rig.mine.attempt().error
    assert files_in(rig.mine.config.workspace.tables) == tables

    rig.heal()
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


def test_a_stalled_body_times_out(start, name):
    rig = start(name, timeout=0.05, retries=0)
    rig.fail(faults.stalled)
    health = rig.ingest()
    assert "timed out (0.05 s)" in health.error
    assert health.transient


def test_an_outage_in_mid_walk_makes_no_rejects(start, name):
    rig = start(name, 6, retries=0)
    requests = rig.ingest(rig.workspace("whole")).requests
    for after in range(1, min(requests, 5)):
        mine = rig.workspace(f"after-{after}", retries=0)
        rig.fail(faults.PASSING["500"], after=after)
        rig.ingest(mine)
        journal = mine.config.workspace.raw / "s" / "journal.jsonl"
        assert not journal.exists() or b'"reject"' not in journal.read_bytes()


@pytest.mark.parametrize(
    "reply",
    [
        json_reply({"error": True, "message": "Database down", "errorMessages": ["Database down"]}),
        Response(b"Database down", "text/plain"),
    ],
    ids=["json", "text"],
)
def test_an_error_inside_a_200_is_not_no_bugs(start, name, reply):
    rig = start(name, retries=0)
    rig.fail(lambda _: reply)
    health = rig.mine.attempt()
    assert rig.url in health.error
    assert not rig.mine.manifest


def test_a_page_on_which_no_bug_can_be_read_is_not_a_fall(start, name):
    rig = start(name)
    rig.fail(lambda reply: replace(reply, body=re.sub(rb"2020-|15[789]\d{7}", b"?", reply.body)))
    assert "None of the 12 bugs" in rig.mine.attempt().error
    assert not rig.mine.manifest


def test_a_long_wait_ends_the_run_at_once(start, name, waits):
    rig = start(name)
    rig.fail(faults.asks_to_wait(503, "3600"))
    health = rig.ingest()
    assert "wait of 60 minutes" in health.error
    assert (health.requests, health.transient, waits) == (1, False, [])


def test_a_site_that_is_gone_says_what_to_do(start, name, tmp_path):
    rig = start(name)
    rig.fail(lambda _: NOT_FOUND)
    assert "`retired: true`" in rig.ingest().error

    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unanswered.getsockname()[1]}"
        error = Mine(tmp_path, {**CONNECTORS[name].source, "url": url}).attempt().error
    assert "cannot be reached" in error
    assert "`file` source" in error


@pytest.mark.parametrize("name", [name for name in CONNECTORS if name != "debbugs"])  # no pages
def test_a_page_that_repeats_for_ever_fails_loudly(start, name):
    rig = start(name)
    rig.tracker.cap = 3
    first = []

    def same_page(reply):
        if not first and b"Simulated" in reply.body:
            first.append(reply)
        return first[0] if first else reply

    rig.fault = same_page
    error = rig.mine.attempt().error
    assert "never end" in error or "would be lost" in error
    assert not rig.mine.manifest
    assert len(rig.requests) < 100
