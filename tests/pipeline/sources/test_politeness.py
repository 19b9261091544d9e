"""Pace, budgets and waits, on a clock that only sleeping moves."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from email.utils import format_datetime
from itertools import pairwise

import pytest

from pipeline.archive.ingest import ingest
from pipeline.config.loading import build_config
from pipeline.errors import PausedError
from pipeline.sources.budget import Budget
from pipeline.sources.bugzilla.source import BugzillaSource
from tests.trackers import faults
from tests.workspaces import at


class Clock:
    now = 1_700_000_000.0

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture
def clock(monkeypatch, waits):
    clock = Clock()
    monkeypatch.setattr(time, "time", lambda: clock.now)
    monkeypatch.setattr(time, "sleep", clock.sleep)
    return clock


def two_sources(rig, **settings):
    source = {**rig.connector.source, "url": rig.url, **settings}
    return build_config({"sources": {"a": source, "b": source}}, rig.folder)


def test_one_hosts_pace_holds_across_sources(start, clock):
    rig, times = start("bugzilla-rest"), []
    rig.before_request = lambda: times.append(clock.now)
    config = two_sources(rig)
    assert [ingest(config, source).error for source in "ab"] == [None, None]
    assert {later - earlier for earlier, later in pairwise(times)} == {5}


def test_one_hosts_budget_is_counted_across_sources_and_runs(start, clock):
    rig = start("bugzilla-rest")
    config = two_sources(rig, requests_per_day=6)
    assert ingest(config, "a").error is None
    for source in "ba":
        assert "budget of 6 requests a day for 127.0.0.1 is spent" in ingest(config, source).error
    assert len(rig.requests) == 6

    clock.sleep(24 * 3600)
    assert ingest(config, "b").error is None


def test_workspaces_share_a_hosts_budget_but_not_that_of_another_local_port(start, clock):
    rig = start("bugzilla-rest")
    first, second = (rig.workspace(name, requests_per_day=6) for name in "ab")
    assert rig.ingest(first).error is None
    assert "budget of 6" in rig.ingest(second).error
    assert len(rig.requests) == 6
    assert start("bugzilla-rest", requests_per_day=6).ingest().error is None


def test_threads_and_processes_together_spend_exactly_the_budget(tmp_path):
    spender = (
        "import sys, pathlib; from pipeline.sources.budget import Budget\n"
        "budget = Budget(pathlib.Path(sys.argv[1]), 0, 60, None)\n"
        "while True: budget.spend('https://one.example'); print(flush=True)"
    )

    def spend_all(workspace):
        spent = 0
        with suppress(PausedError):
            while spent <= 60:
                Budget(tmp_path / workspace, 0, 60, None).spend("http://one.example:8080")
                spent += 1
        return spent

    command = [sys.executable, "-c", spender, tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as other:
        first = other.stdout.readline()
        with ThreadPoolExecutor(3) as pool:
            by_threads = sum(pool.map(spend_all, "abc"))
        assert by_threads + (first + other.stdout.read()).count(b"\n") == 60


def test_without_a_state_folder_the_workspace_keeps_the_budget(start, clock, monkeypatch):
    rig = start("bugzilla-rest", requests_per_day=2)
    (rig.folder / "a-file").touch()
    monkeypatch.setenv("XDG_STATE_HOME", str(rig.folder / "a-file"))
    assert "budget of 2" in rig.ingest().error


def test_failed_requests_count_against_the_budget(start, clock):
    rig = start("github", requests_per_hour=3)
    rig.fail(faults.PASSING["504"])
    assert "budget of 3" in rig.ingest().error
    assert len(rig.requests) == 3


@pytest.mark.parametrize(
    ("settings", "limits"),
    [
        ({"url": "https://bugs.example.org"}, (800, 5000)),
        ({"url": "https://bugs.example.org", "min_interval": 0}, (None, None)),
        ({"url": "https://bz.apache.org/bugzilla", "min_interval": 0}, (800, 5000)),
    ],
)
def test_apaches_limits_are_the_default(settings, limits):
    assert BugzillaSource(kind="bugzilla", products="a", **settings).request_limits() == limits


def test_a_budget_frees_up_as_its_requests_age_and_spares_other_hosts(tmp_path, clock):
    budget = Budget(tmp_path, 600, per_hour=3, per_day=None)
    for _ in range(3):
        budget.spend("https://one.example")
    with pytest.raises(PausedError, match="after 2023-11-14 23:14 UTC"):  # an hour from the first
        budget.spend("https://one.example")
    budget.spend("https://two.example")
    clock.sleep(2401)
    budget.spend("https://one.example")
    with pytest.raises(PausedError):
        budget.spend("https://one.example")


def test_retry_after_may_be_a_date_on_the_trackers_clock(start, waits):
    rig = start("gitlab")
    until = format_datetime(at("2024-06-10 00:01:30"), usegmt=True)
    rig.fail(faults.asks_to_wait(503, until), times=1)
    assert rig.ingest().error is None
    assert waits == [90]


def test_retries_back_off_and_end(start, waits):
    rig = start("gitlab", retries=3)
    rig.fail(faults.PASSING["504"])
    assert rig.ingest().requests == 4
    assert waits == [waits[0], 2 * waits[0], 4 * waits[0]]


def test_the_user_agent_names_the_contact(start):
    rig = start("github")
    rig.ingest(rig.workspace(sections={"contact": "ops@example.org"}))
    assert "ops@example.org" in rig.requests[0].headers["User-Agent"]
