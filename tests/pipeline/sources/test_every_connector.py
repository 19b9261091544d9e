"""What every connector must do while the tracker changes under it."""

from datetime import timedelta

import pytest

from tests.trackers.rig import files_in
from tests.workspaces import at, sample_bugs


def changed_in_one_second(count):
    bugs = sample_bugs(count)
    for bug in bugs:
        bug.updated_at = at("2024-03-01 12:00:00")
    return bugs


def test_a_second_refresh_changes_nothing_and_costs_a_few_requests(start, name):
    rig = start(name)
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
    workspace = rig.mine.config.workspace
    before = files_in(workspace.raw) | files_in(workspace.tables)

    rig.wait(days=1)
    assert rig.mine.refresh().requests <= 5
    assert files_in(workspace.raw) | files_in(workspace.tables) == before
    assert all(r.headers["User-Agent"].startswith("bugtide/") for r in rig.requests)


def test_a_refresh_finds_filings_closings_reopenings_and_arrivals(start, name):
    bugs = sample_bugs(12)
    bugs[4].project = "other"
    rig = start(name, bugs)
    rig.ingest()
    rig.wait(days=3)
    rig.file()
    rig.turn(1)
    rig.turn(3)
    rig.edit(5, project="frob")
    rig.edit(7, title='=Größe "x", 日本語 <b>&')
    rig.wait(days=3)
    rig.edit(1)  # a later comment is no later closing

    rig.mine.refresh()
    assert rig.mined() == rig.truth()
    assert rig.mine.bugs.outcome.value_counts().to_dict() == {"open": 9, "fixed": 4}


@pytest.mark.parametrize("cap", [1, 3])
@pytest.mark.parametrize("bugs", [sample_bugs, changed_in_one_second])
def test_silently_capped_pages_lose_nothing(start, name, bugs, cap):
    rig = start(name, bugs(2 + 2 * cap))
    rig.tracker.cap = cap
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


@pytest.mark.parametrize("bugs", [sample_bugs, changed_in_one_second])
def test_changes_during_a_sweep_neither_lose_a_bug_nor_make_one_vanish(start, name, bugs):
    rig = start(name, bugs(20))
    rig.ingest()
    rig.tracker.cap = 4
    rig.wait(days=1)
    changes = [
        *(rig.file, lambda: rig.edit(1), lambda: rig.bugs.pop(2), lambda: rig.turn(4)),
        *(lambda: rig.bugs.pop(5), lambda: rig.edit(19), lambda: rig.bugs.pop(7)),
    ]
    rig.before_request = lambda: changes and changes.pop(0)()

    rig.mine.refresh(full=True)
    assert not changes
    assert {bug_id.removeprefix("FROB-") for bug_id in rig.vanished()} <= {"2", "5", "7"}
    rig.wait(days=1)
    rig.mine.refresh()
    assert rig.truth().items() <= rig.mined().items()


def test_a_bug_that_moves_or_is_deleted_keeps_a_marked_row_and_can_return(start, name):
    rig = start(name)
    rig.ingest()
    moved, deleted = (rig.connector.bug_id(rig.bugs[number]) for number in (4, 8))
    rig.wait(days=1)
    rig.edit(4, project="other")
    hidden = rig.bugs.pop(8)

    if rig.connector.notices_moves:
        rig.mine.refresh()
        assert moved in rig.vanished()
    rig.mine.refresh(full=True)
    assert rig.vanished() == {moved, deleted}
    assert rig.mine.table("monthly").opened.sum() == 10

    rig.bugs[8] = hidden
    rig.mine.refresh(full=True)
    assert rig.vanished() == {moved}


def test_a_record_that_breaks_its_page_costs_only_itself_until_it_is_mended(start, name):
    rig = start(name, 16)
    rig.tracker.broken = {1, 8, 16}
    broken = {rig.connector.bug_id(rig.bugs[number]) for number in (1, 8, 16)}

    rig.mine.refresh()
    assert rig.mined() == {key: bug for key, bug in rig.truth().items() if key not in broken}
    rejects = set(rig.mine.table("rejects").bug_id)
    assert rejects == broken if rig.connector.names_broken else len(rejects) == 3

    archive = files_in(rig.mine.config.workspace.raw)
    assert rig.ingest().error is None
    assert files_in(rig.mine.config.workspace.raw) == archive

    rig.heal()
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
    assert rig.mine.table("rejects").empty


def test_a_held_bug_that_breaks_has_not_vanished(start, name):
    rig = start(name, 6)
    rig.ingest()
    rig.tracker.broken = {4}
    rig.mine.refresh(full=True)
    assert rig.mined() == rig.truth()
    assert rig.mine.table("rejects").empty
    assert rig.mine.manifest["funnel"]["fetched"] == 6
    assert "can no longer deliver: 1." in " ".join(rig.mine.manifest["warnings"])


def test_far_fewer_bugs_are_not_published_as_a_fall(start, name):
    rig = start(name)
    rig.ingest()
    before = rig.truth()
    for number in range(1, 9):
        del rig.bugs[number]

    health = rig.mine.attempt(full=True)
    assert "no longer lists 8 of the 12 bugs" in health.error
    assert "--full --accept-shrinkage" in health.error
    assert rig.mined() == before

    rig.mine.refresh(full=True, accept_shrinkage=True)
    assert rig.mined() == rig.truth()


def test_lost_access_is_not_taken_for_quiet_months(start, name):
    rig = start(name)
    rig.ingest()
    rig.bugs.clear()
    rig.wait(weeks=12)

    assert "no longer lists 12 of the 12 bugs" in rig.mine.attempt().error
    assert str(rig.mine.table("monthly").month.max()) == "2024-06-01"


def test_a_few_changes_among_many_bugs_cost_a_few_requests(start, name):
    bugs = sample_bugs(1000, step=timedelta(hours=5))
    settings = {"debbugs": {"closing_times": False}, "bugzilla-pages": {"histories_per_run": 0}}
    rig = start(name, bugs, **settings.get(name, {}))
    assert rig.ingest().requests <= 15

    rig.wait(days=1)
    for number in (10, 500, 990):
        rig.turn(number)
    assert rig.mine.refresh().requests <= 7
    assert (rig.mine.bugs.outcome == "fixed").sum() == 333 + 2 - 1
