"""Sweeps, the shrinkage guard, and the archive that the walks leave."""

import shutil
from dataclasses import replace

import pyarrow as pa
import pytest

from pipeline.archive.journal import Journal
from pipeline.archive.people import People
from pipeline.archive.shrinkage import refuse_shrinkage
from pipeline.errors import SourceError
from pipeline.run import build_tables
from pipeline.workspace.health import read_health
from tests.trackers import faults
from tests.trackers.rig import CONNECTORS, files_in
from tests.workspaces import sample_bugs


def pages(rig):
    return sorted((rig.mine.config.workspace.raw / "s").rglob("*.gz"))


# Between them these store every format of page.
@pytest.mark.parametrize("name", [name for name in CONNECTORS if name != "jira-cloud"])
def test_the_archive_alone_rebuilds_the_tables(start, name):
    rig = start(name, 6)
    rig.ingest()
    rig.turn(1)
    rig.mine.refresh()
    workspace, asked = rig.mine.config.workspace, len(rig.requests)
    tables = files_in(workspace.tables)
    for folder in (workspace.tables, workspace.cache, workspace.state):
        shutil.rmtree(folder)
    build_tables(rig.mine.config, "s")
    assert (files_in(workspace.tables), len(rig.requests)) == (tables, asked)


def test_a_sweep_stores_only_the_pages_that_changed(start):
    rig = start("github", 20)
    rig.tracker.cap = 4
    rig.ingest()
    before = len(pages(rig))
    rig.bugs[1].title = "Changed without a trace"
    rig.mine.refresh(full=True)
    assert len(pages(rig)) == before + 1
    assert rig.mined() == rig.truth()


def test_a_sweep_falls_due_with_age(start):
    rig = start("github")
    rig.ingest()
    del rig.bugs[2]
    rig.mine.refresh()
    assert not rig.vanished()
    rig.workspace(sweep_days=1e-12).refresh()
    assert rig.vanished() == {"2"}


def test_adding_a_product_brings_its_old_bugs_and_dropping_one_is_no_shrinkage(start):
    bugs = sample_bugs(20)
    for bug in bugs[:10]:
        bug.project = "other"
    rig = start("bugzilla-rest", bugs)
    rig.ingest()
    rig.workspace(products=["frob", "other"]).refresh()
    assert len(rig.mined()) == 20
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


def test_a_quiet_month_is_observed_once_it_has_ended(start):
    rig = start("gitlab")
    rig.ingest()
    rig.wait(days=30)
    rig.mine.refresh()
    months = rig.mine.table("monthly")
    assert str(months[months.complete].month.max()) == "2024-06-01"


def test_a_reject_without_an_id_ends_with_the_next_sweep(start):
    rig = start("github", 3)
    rig.fail(lambda reply: replace(reply, body=reply.body.replace(b'"number": 1,', b"")))
    for full in (False, True):
        rig.mine.refresh(full=full)
        assert rig.mine.table("rejects").reason.tolist() == ["it lacks the field 'number'"]
    rig.heal()
    rig.mine.refresh(full=True)
    assert rig.mine.table("rejects").empty


@pytest.mark.parametrize(
    ("big", "small", "refused"),
    [(0, 20, False), (0, 21, True), (208, 0, False), (209, 0, True)],
)
def test_the_guard_allows_a_fifth_of_a_source_and_half_of_a_project(big, small, refused):
    held = pa.table(
        {"bug_id": [str(n) for n in range(1040)], "project": ["big"] * 1000 + ["small"] * 40}
    )
    vanished = {str(n) for n in [*range(big), *range(1000, 1000 + small)]}
    try:
        refuse_shrinkage(held, vanished, scope_changed=False)
    except SourceError:
        assert refused
    else:
        assert not refused


def test_a_failure_is_recorded_beside_the_last_success(start):
    rig = start("github", retries=0)
    success = rig.ingest().last_success
    rig.fail(faults.PASSING["504"])
    rig.ingest()
    health = read_health(rig.mine.config.workspace, "s")
    assert success
    assert (health.last_success, "HTTP 504" in health.error) == (success, True)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda journal, page: page.write_bytes(b"x"), "does not match its checksum"),
        (lambda journal, page: page.unlink(), "is missing"),
        (lambda journal, page: journal.write_bytes(b""), "has lost its end"),
        (
            lambda journal, page: journal.write_text(journal.read_text().replace("reply", "r", 1)),
            "damaged at line 1",
        ),
    ],
)
def test_a_damaged_archive_is_not_written_to(start, damage, words):
    rig = start("bugzilla-rest")
    rig.ingest()
    workspace = rig.mine.config.workspace
    shutil.rmtree(workspace.cache)
    damage(Journal(workspace.raw / "s").path, pages(rig)[0])
    before = files_in(workspace.raw)
    assert words in rig.ingest().error
    assert files_in(workspace.raw) == before


def test_people_hash_alike_only_under_one_key(start):
    rig = start("bugzilla-rest", 1)
    rig.mine.refresh()
    stranger, twin = rig.workspace("stranger"), rig.workspace("twin")
    twin.config.workspace.raw.mkdir(parents=True)
    shutil.copy(rig.mine.config.workspace.raw / "people.key", twin.config.workspace.raw)
    stranger.refresh()
    twin.refresh()
    reporter = rig.mine.bugs.reporter["1"]
    assert twin.bugs.reporter["1"] == reporter != stranger.bugs.reporter["1"]
    assert People(twin.config.workspace).hash("Rita <REPORTER@example.org>") == reporter
