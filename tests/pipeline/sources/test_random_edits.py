"""Whatever happens to a tracker, incremental refreshes end equal to one full fetch."""

import os
import random
from datetime import timedelta

import pytest

from tests.trackers import faults
from tests.trackers.rig import assert_same_tables
from tests.workspaces import at, sample_bugs

SEEDS = range(int(os.environ.get("BUGTIDE_TEST_SEEDS", "2")))
FAULTS = [*faults.PASSING.values(), *faults.PAGES.values(), faults.asks_to_wait(429, "3600")]


class Mischief:
    def __init__(self, rig, seed):
        self.rig, self.chance = rig, random.Random(seed)
        self.may_remove = 3 if seed % 2 else 0  # too few for the shrinkage guard
        self.removed = set()

    def change(self):
        rig, chance = self.rig, self.chance
        rig.wait(seconds=chance.choice([1, 1, 30, 4000]))
        some = chance.choice([bug.id for bug in rig.bugs.values() if bug.id > 1])
        what = chance.choice(["file", "edit", "turn", "turn", "mass edit", "move in", "remove"])
        if what == "file":
            rig.file()
        elif what == "turn":
            rig.turn(some)
        elif what == "mass edit":
            for bug_id in chance.sample(sorted(rig.bugs), 7):
                rig.edit(bug_id)
        elif what == "move in":
            rig.edit(some, project="frob")
        elif what == "remove" and len(self.removed) < self.may_remove:
            self.removed.add(rig.connector.bug_id(rig.bugs[some]).replace("OTHER", "FROB"))
            rig.bugs.pop(some) if chance.random() < 0.5 else rig.edit(some, project="other")
        else:
            rig.edit(some)

    def troubled_refresh(self):
        rig, chance = self.rig, self.chance
        rig.heal()
        for _ in range(chance.randrange(6)):
            self.change()
        rig.wait(hours=chance.choice([0, 1, 100]))
        rig.tracker.cap = chance.choice([2, 3, 7, 1000])
        rig.before_request = lambda: chance.random() < 0.15 and self.change()
        if chance.random() < 0.6:
            times = chance.choice([1, 2, 1000])
            rig.fail(chance.choice(FAULTS), after=chance.randrange(9), times=times)
        if chance.random() < 0.15:
            rig.tracker.broken = {chance.choice(sorted(rig.bugs))}
        error = rig.ingest(full=chance.random() < 0.25).error
        assert "did not foresee" not in (error or "")


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", ["mysql", "github", "jira-server"])  # one for each way to page
def test_one_walk_gets_every_lasting_bug_however_the_pages_shift(start, name, seed):
    chance, bugs = random.Random(seed), sample_bugs(24)
    for bug in bugs:
        bug.updated_at = at("2024-03-01") + timedelta(seconds=chance.randrange(3))
    rig = start(name, bugs, retries=0)
    rig.tracker.cap = chance.choice([1, 2, 3, 5])
    rig.tracker.broken = set(chance.sample(range(1, 25), 2 * (seed % 2)))
    victims = chance.sample(range(1, 14), 8)

    def disturb():
        if victims and chance.random() < 0.3:
            chance.choice([rig.bugs.pop, rig.edit])(victims.pop())

    rig.before_request = disturb
    rig.mine.refresh()
    broken = {rig.connector.bug_id(bug) for bug in bugs if bug.id in rig.tracker.broken}
    assert rig.truth().keys() - broken <= rig.mined().keys()
    assert len(rig.mine.table("rejects")) >= len(broken & rig.truth().keys())


@pytest.mark.parametrize("seed", SEEDS)
def test_incremental_refreshes_end_equal_to_one_full_fetch(start, name, seed):
    bugs = sample_bugs(16)
    for bug in bugs[3::5]:
        bug.project = "other"
    rig = start(name, bugs, retries=1)
    mischief = Mischief(rig, seed)
    for _ in range(5):
        mischief.troubled_refresh()

    rig.heal()
    rig.tracker.cap = 1000
    rig.wait(hours=1)
    rig.mine.refresh()
    assert rig.truth().items() <= rig.mined().items()
    assert rig.vanished() <= mischief.removed
    if mischief.removed:
        rig.mine.refresh(full=True)  # only a sweep notices a deletion
    assert rig.mined() == rig.truth()
    fresh = rig.workspace("fresh")
    fresh.refresh()
    assert_same_tables(rig.mine, fresh)
