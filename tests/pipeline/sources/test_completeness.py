"""A walk gives every bug that lasts through it, or says that it could not."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from tests.pipeline.sources.test_random_edits import SEEDS
from tests.workspaces import at, sample_bugs

by_change = pytest.mark.parametrize("name", ["jira-server", "jira-cloud", "github", "gitlab"])


def edit_behind_the_index(rig, bug_ids):
    for bug_id in bug_ids:
        rig.tracker.lagging.setdefault(bug_id, rig.bugs[bug_id].updated_at)
        rig.edit(bug_id)


def in_list_order(rig):
    return sorted(rig.bugs, key=lambda bug_id: (rig.bugs[bug_id].updated_at, bug_id))


class Unrest:
    """Between any two requests the index may lag or catch up, and bugs come, change and go."""

    def __init__(self, rig, chance):
        self.rig, self.chance, self.deleted = rig, chance, 0
        rig.tracker.lagging = {}  # not every tracker has an index to heed it
        rig.tracker.cap = chance.choice([3, 5, 8, 13])
        rig.before_request = self

    def __call__(self):
        rig, chance = self.rig, self.chance
        salt = chance.random()
        rig.tracker.tie_order = lambda bug: hash((salt, bug.id))
        rig.wait(seconds=chance.choice([0, 1, 5]))
        ids = in_list_order(rig)
        first = chance.randrange(len(ids))
        what = chance.choice(["lag", "catch up", "edit", "turn", "file", "delete", *[""] * 14])
        if what == "lag":
            edit_behind_the_index(rig, ids[first : first + chance.choice([1, 1, 2, 6])])
        elif what == "catch up":
            rig.tracker.lagging.clear()
        elif what == "file":
            rig.file()
        elif what == "delete" and self.deleted < 3:  # too few for the shrinkage guard
            self.deleted += 1
            del rig.bugs[ids[first]]
        elif what in ("edit", "turn"):
            getattr(rig, what)(ids[first])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tracker_that_lags_reorders_and_changes_during_the_walk(start, name, seed):
    chance, bugs = random.Random(seed), sample_bugs(36)
    for bug in chance.sample(bugs, 12):
        bug.updated_at = at("2020-04-01") + timedelta(days=chance.randrange(3))
    rig = start(name, bugs)
    Unrest(rig, chance)
    edit_behind_the_index(rig, chance.sample(sorted(rig.bugs), 5))

    for full in (False, False, True):
        before = rig.truth()
        if error := rig.mine.attempt(full=full).error:
            assert "Refresh again later" in error
            continue
        if "could not be proved complete" not in str(rig.mine.manifest["warnings"]):
            assert before.keys() & rig.truth().keys() <= rig.mined().keys()
        assert not rig.vanished() & rig.truth().keys()

    rig.heal()
    rig.tracker.lagging.clear()
    rig.mine.refresh()
    assert rig.truth().items() <= rig.mined().items()


@by_change
@pytest.mark.parametrize("catches_up", [False, True])
@pytest.mark.parametrize(
    "late", [slice(29, 30), slice(23, 30), slice(3, 48), slice(0, 30)], ids=str
)
def test_late_times_at_the_end_of_a_page_skip_nothing(start, name, late, catches_up):
    rig = start(name, 120)
    rig.tracker.cap = 30
    edit_behind_the_index(rig, in_list_order(rig)[late])

    def catch_up_once_they_were_sent(reply):
        if catches_up and b"!" in reply.body:
            rig.tracker.lagging.clear()
        return reply

    rig.fault = catch_up_once_they_were_sent
    assert rig.mine.refresh().requests < 25
    assert rig.mined() == rig.truth()


def overcounting(rig, by):
    def inflated(reply):
        return replace(reply, headers={**reply.headers, "X-Total": str(len(rig.bugs) + by)})

    rig.fail(inflated)


def test_a_total_that_is_not_reached_fails_the_walk(start):
    rig = start("gitlab", 20)
    overcounting(rig, 30)
    assert "counts 50 bugs, but two walks found only 20" in rig.mine.attempt().error
    assert not rig.mine.manifest
    rig.heal()
    rig.mine.refresh()


def test_a_total_that_is_just_missed_is_told_until_a_sweep_reaches_it(start):
    def is_told():
        return "could not be proved complete" in str(rig.mine.manifest["warnings"])

    rig = start("gitlab", 20)
    overcounting(rig, 1)
    rig.mine.refresh()
    assert is_told()
    rig.heal()
    rig.mine.refresh()
    assert not is_told()


def test_a_pages_last_row_alone_does_not_show_that_mysqls_changes_are_all_there(start):
    rig = start("mysql", 12)
    rig.ingest()
    rig.tracker.cap = 4
    for bug_id in range(1, 8):
        rig.wait(days=1)
        rig.edit(bug_id)
    rig.tracker.lagging[4], rig.bugs[4].updated_at = rig.bugs[4].updated_at, at("2020-03-01")
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


@by_change
def test_a_held_bug_that_only_the_index_lacks_has_not_vanished(start, name):
    rig = start(name)
    rig.ingest()
    rig.tracker.unindexed = {2, 3}
    deleted = rig.connector.bug_id(rig.bugs.pop(4))
    rig.mine.refresh(full=True)
    assert (rig.vanished(), rig.mined()) == ({deleted}, rig.truth())


def test_a_broken_record_does_not_hide_that_another_bug_has_gone(start, name):
    rig = start(name)
    rig.tracker.broken = {9}
    rig.ingest()
    deleted = rig.connector.bug_id(rig.bugs.pop(2))
    rig.mine.refresh(full=True)
    assert rig.vanished() == {deleted}
    assert len(rig.mine.table("rejects")) == 1


def test_a_held_bug_that_an_edit_breaks_is_counted_once_until_it_is_mended(start, name):
    rig = start(name)
    rig.ingest()
    before = rig.truth()
    rig.wait(days=1)
    rig.edit(4)
    rig.tracker.broken = {4}
    for _ in range(2):
        rig.mine.refresh()
        assert (rig.mined(), rig.mine.manifest["funnel"]["fetched"]) == (before, 12)
    rig.heal()
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
    assert "deliver" not in str(rig.mine.manifest["warnings"])
