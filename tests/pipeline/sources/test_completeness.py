"""A walk gives every bug that lasts through it, or says that it could not."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from tests.pipeline.sources.test_random_edits import SEEDS
from tests.trackers.base import json_reply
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
        rig.tracker.filters_by_shown_time = chance.random() < 0.5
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
        if not is_doubted(rig):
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


def is_doubted(rig):
    return "could not be proved complete" in str(rig.mine.manifest["warnings"])


def misleading(start, name, cap, late):
    """Every search by change shows its overlap again, yet skips the bugs behind the late ones."""
    rig = start(name, 40, retries=0)
    rig.tracker.cap, rig.tracker.filters_by_shown_time = cap, True
    edit_behind_the_index(rig, in_list_order(rig)[late])
    return rig


@by_change
@pytest.mark.parametrize(("cap", "late"), [(8, slice(4, 20)), (1, slice(4, 7))], ids=str)
def test_what_a_misleading_order_hides_is_found_by_filing(start, name, cap, late):
    rig = misleading(start, name, cap, late)
    rig.mine.refresh()
    assert (rig.mined(), is_doubted(rig)) == (rig.truth(), False)


@pytest.mark.parametrize("name", ["jira-server", "gitlab"])
@pytest.mark.parametrize("meanwhile", ["filed", "deleted"])
def test_a_change_during_the_walk_does_not_make_up_for_a_lost_bug(start, name, meanwhile):
    rig = start(name, 40)
    rig.tracker.cap, rig.tracker.filters_by_shown_time = 8, True
    for number, bug in rig.bugs.items():
        bug.updated_at = rig.tracker.lagging[number] = at("2021-01-01") + timedelta(hours=number)
    # The first page ends on two times that hide the ninth bug alone, and leave no disorder.
    rig.bugs[7].updated_at = rig.bugs[8].updated_at = at("2021-01-01T09:30")

    def change_after_the_first_page(reply):
        if b"fault 8" in reply.body:
            rig.fault = lambda reply: reply
            rig.file() if meanwhile == "filed" else rig.bugs.pop(1)
        return reply

    rig.fault = change_after_the_first_page
    rig.mine.refresh()
    assert rig.truth().keys() <= rig.mined().keys()


def is_by_filing(request):
    return "created" in request.value("sort") + request.value("jql")


@pytest.mark.parametrize("name", ["github", "jira-cloud"])
def test_the_list_by_filing_resumes_at_its_page(start, name):
    rig = misleading(start, name, 8, slice(4, 20))
    outage = json_reply({}, 503)
    rig.fault = lambda reply: outage if sum(map(is_by_filing, rig.requests)) > 2 else reply
    assert rig.mine.attempt().error
    stopped_at = rig.requests[-1].query
    rig.heal()
    rig.requests.clear()
    rig.mine.refresh()
    assert next(filter(is_by_filing, rig.requests)).query == stopped_at
    assert rig.mined() == rig.truth()


@pytest.mark.parametrize("name", ["github", "jira-cloud"])
@pytest.mark.parametrize("late", [[], [3]])
def test_without_a_list_by_filing_only_disorder_is_doubted(start, name, late):
    rig = start(name, 30)
    rig.tracker.cap = 8
    edit_behind_the_index(rig, late)
    rig.fault = lambda reply: json_reply({}, 400) if is_by_filing(rig.requests[-1]) else reply
    rig.mine.refresh()
    assert (rig.mined(), is_doubted(rig)) == (rig.truth(), bool(late))


@by_change
def test_a_bulk_edit_is_read_although_its_pages_never_stop_shifting(start, name):
    rig = start(name, 90)
    rig.tracker.cap = 30
    for bug in rig.bugs.values():
        bug.updated_at = at("2024-03-01")
    rig.before_request = lambda: rig.edit(in_list_order(rig)[0])
    rig.mine.refresh()
    assert (rig.mined().keys(), is_doubted(rig)) == (rig.truth().keys(), False)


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
    rig = start("gitlab", 20)
    overcounting(rig, 1)
    rig.mine.refresh()
    assert is_doubted(rig)
    rig.heal()
    rig.mine.refresh()
    assert not is_doubted(rig)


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
