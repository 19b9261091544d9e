from dataclasses import replace
from zoneinfo import ZoneInfo

import pytest

from tests.trackers.base import html_reply
from tests.workspaces import sample_bugs


def rewriting(old, new):
    return lambda reply: replace(reply, body=reply.body.replace(old, new))


def test_its_words_and_its_project(start):
    bugs = sample_bugs(4)
    for bug, severity in zip(bugs, ["S2 (Serious)", "1", "S5", "enhancement"], strict=True):
        bug.severity = severity
    rig = start("mysql", bugs, categories=[])
    rig.mine.refresh()
    table = rig.mine.bugs
    assert table.severity.tolist() == ["major", "critical", "normal", "feature"]
    assert table.outcome.tolist() == ["open", "open", "fixed", "open"]  # Verified is open
    assert table.closed_at_quality["3"] == "estimated"
    assert (set(table.project), set(table.component)) == ({"MySQL"}, {"frob"})

    named = rig.workspace(project="Server")
    named.refresh()
    assert set(named.bugs.project) == {"Server"}


def test_times_are_read_in_the_configured_zone(start):
    rig = start("mysql", timezone="America/Los_Angeles")
    rig.tracker.zone = ZoneInfo("America/Los_Angeles")
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


def test_no_change_is_missed_under_a_wrong_zone(start):
    rig = start("mysql")
    rig.tracker.zone, rig.tracker.cap = ZoneInfo("America/Los_Angeles"), 3

    def edit_behind_and_ahead_of_the_walk():
        if rig.requests[-1].value("begin") == "6":
            for number in (1, 2, 3, 4, 12):
                rig.wait(seconds=1)
                rig.edit(number)

    rig.before_request = edit_behind_and_ahead_of_the_walk
    rig.ingest()
    rig.heal()
    rig.mine.refresh()
    assert rig.mine.bugs.title.str.endswith("!").sum() == 5


def test_a_wrong_category_is_an_error(start):
    health = start("mysql", categories=["frob", "Server: Nothing"]).ingest()
    assert "no bug for 'Server: Nothing'" in health.error
    assert health.bad_input


def test_403_is_taken_for_a_rate_limit(start):
    rig = start("mysql")
    rig.fail(lambda _: html_reply("Forbidden", status=403), times=2)
    assert rig.ingest().error is None


def test_other_headers_fail_loudly(start):
    rig = start("mysql")
    rig.fail(rewriting(b"Entered", b"Date"))
    assert "no column 'entered'" in rig.ingest().error


@pytest.mark.parametrize(
    "quirk",
    [
        lambda reply: replace(reply, content_type="text/html"),
        lambda reply: reply if b"Simulated" in reply.body else replace(reply, body=b""),
        rewriting(b"Simulated fault 12", rb'"Simulated \"fault\""'),
        rewriting(b"Simulated fault 12", b'"Two\r\n99,lines"'),
        rewriting(b"Simulated fault 12", b"Simulated caf\xe9"),
    ],
    ids=["called html", "no header past the end", "backslashes", "two lines", "latin-1"],
)
def test_what_an_unrecorded_server_might_do_costs_no_bug(start, quirk):
    rig = start("mysql")
    rig.fail(quirk)
    rig.mine.refresh()
    assert rig.mined().keys() == rig.truth().keys()
    assert rig.mine.table("rejects").empty


def test_many_deletions_during_a_break_lose_no_other_bug(start):
    rig = start("mysql", 40, retries=0)
    rig.tracker.cap = 8
    rig.fail(lambda _: html_reply("Busy", status=504), after=4)
    assert rig.ingest().error
    rig.heal()
    for number in range(1, 15):
        del rig.bugs[number]
    rig.mine.refresh()
    assert rig.truth().items() <= rig.mined().items()
