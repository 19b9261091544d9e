"""The rule for events, through the spool's logs and SOAP's, against a model of debbugs."""

import json
import random
from datetime import timedelta

import pytest

from pipeline.sources.debbugs.partners import MergedLogs
from pipeline.sources.debbugs.replay import replay
from pipeline.sources.debbugs.revision import from_json
from pipeline.sources.debbugs.soap.logs import parse_log
from pipeline.sources.debbugs.spool.logs import read_events
from pipeline.sources.records import Page
from tests.trackers.debbugs_spool import Bts, soap_log
from tests.workspaces import at


def spool_events(bts, number):
    return read_events("".join(record for record, _ in bts.bugs[number].log).encode(), number)


def events_in_reply(body, number, partners=()):
    page = Page(body, context={"bug_id": str(number), "merged_with": list(partners)})
    return [from_json(json.loads(change.new)) for change in parse_log(page).histories[str(number)]]


def soap_events(bts, number):
    return events_in_reply(bts.soap_log(number), number, bts.bugs[number].merged)


def lives(bts, read, missing=()):
    logs = {number: read(bts, number) for number in bts.bugs if number not in missing}
    merged = MergedLogs(logs, {number: list(bug.merged) for number, bug in bts.bugs.items()})
    return {number: replay(merged.events(number)) for number in logs}


def random_history(seed):
    draw = random.Random(seed)
    bts = Bts(draw.choice(["2005-09-01", "2006-06-01", "2010-01-01", "2015-01-01"]))
    for _ in range(3):
        bts.file()
    for _ in range(draw.randint(2, 14)):
        one, other = draw.sample(sorted(bts.bugs), 2)
        version = draw.randint(1, 4)
        commands = [f"close {one}", f"close {one} {version}", f"reopen {one}", f"unmerge {one}"]
        commands += [f"found {one} {version}", f"merge {one} {other}"]
        commands += [f"forcemerge {one} {other}"] * (bts.now > at("2006-04-01"))
        if draw.random() < 0.3:
            bts.done(one, draw.choice([None, version]))
        elif draw.random() < 0.1 and not bts.bugs[one].merged:
            after = draw.choice(["close -1", "reopen -1", f"close {one}"])
            bts.control(f"clone {one} {draw.choice(['-1', '-1 -2'])}", after)
        else:
            bts.control(*draw.sample(commands, draw.choice([1, 1, 1, 2])))
        bts.now += timedelta(days=draw.choice([0] * 9 + [900]))
    return bts


@pytest.mark.parametrize(("read", "least_exact"), [(spool_events, 0.95), (soap_events, 0.7)])
def test_in_any_order_of_events_no_wrong_closing_is_called_exact(read, least_exact):
    exact = []
    for seed in range(700):
        bts = random_history(seed)
        for number, life in lives(bts, read).items():
            bug = bts.bugs[number]
            assert (life.cloned_at or bug.summary["Date"]) == bug.filed.timestamp(), (seed, number)
            if bug.closed:
                assert not life.is_exact or life.closed_at == bug.closed.timestamp(), (seed, number)
                exact.append(life.is_exact)
    assert sum(exact) > least_exact * len(exact) > 1000


def test_a_modern_spool_is_never_in_doubt():
    histories = [
        bts for seed in range(300) if (bts := random_history(seed)).bugs[101].filed.year > 2012
    ]
    for bts in histories:
        for number, life in lives(bts, spool_events).items():
            assert life.is_exact or not bts.bugs[number].closed
    assert len(histories) > 50


@pytest.mark.parametrize("read", [spool_events, soap_events])
def test_a_partner_whose_log_is_gone_may_have_closed_the_bug_unseen(read):
    bts = Bts("2010-01-01")
    first, second = bts.file(), bts.file()
    bts.control(f"merge {first} {second}")
    bts.done(second)
    closed = bts.now.timestamp()
    bts.done(first, 2)
    assert lives(bts, read)[first][1:3] == (closed, True)
    assert not lives(bts, read, missing=[second])[first].is_exact


def test_a_title_is_no_action():
    bts = Bts()
    bug = bts.file()
    bts.done(bug)
    closed = bts.now.timestamp()
    bts.control()
    bts._note(bts.bugs[bug], "Changed Bug title from Bug reopened to closed and reopened.")
    bts.done(bug, 2)
    assert lives(bts, spool_events)[bug][1:3] == (closed, True)


DONE = ("7-done", "Version: 1.2-1")


@pytest.mark.parametrize(
    ("mails", "closing", "is_exact"),
    [
        ([DONE, DONE], 1, True),
        ([("8-close", "")], 1, True),  # a merged partner
        ([("control", "close 70\nclose 9"), DONE], 2, True),
        ([("control", "thanks\nclose 7"), DONE], 2, True),
        ([("control", "close 7 as it works\ndone 7"), DONE], 2, True),
        ([("control", "package other\nclose 7"), DONE], 2, False),
        ([("control", "Hello\nhow\nare\nyou\nall\nclose 7"), DONE], 2, False),
        ([("7", "Control: close -1")], 1, True),
        ([("9", "Control: close -1\nControl: tags 7 patch"), DONE], 2, True),
        ([("7", "Hello\n\nControl: close -1"), DONE], 2, True),
        ([("7", "-----BEGIN PGP SIGNED MESSAGE-----\nHash: x\n\nControl: close -1")], 1, True),
        ([("7-done", "Control: reopen -1"), DONE], 1, True),
        ([DONE, ("control", "reopen 7"), ("control", "close #7 1.3")], 3, True),
        ([DONE, ("control", "reopen 7\nunarchive 7"), DONE], 1, False),
        ([DONE, ("7", "reopen 7\nthanks\n\nSent to control by Bcc."), DONE], 3, False),
        ([DONE, ("control", "found 7 1.2~rc1-1"), DONE], 1, False),
        ([DONE, ("control", "found 7 frob/1.10-1"), DONE], 3, False),
        ([DONE, ("7", "Control: found -1"), DONE], 3, True),
        ([DONE, ("control", "clone 5 -1\nblock 7 by -1")], 1, True),  # another bug's clone
        ([("7", "No sign of a closing.")], 1, False),
    ],
)
def test_which_mails_close_and_reopen(mails, closing, is_exact):
    reply = soap_log(
        (f"Received: (at {address}) by bugs.example.org; {day + 1} Mar 2018 10:00:00 +0000", text)
        for day, (address, text) in enumerate([("submit", ""), *mails])
    )
    life = replay(events_in_reply(reply, 7, [8]))
    assert life[:3] == (None, at(f"2018-03-0{closing + 1} 10:00").timestamp(), is_exact)


def test_in_2011_a_reopening_can_be_missing_from_soap():
    bts = Bts("2011-01-01")
    bug = bts.file()
    bts.done(bug, 1)
    bts.done(bug, 2)
    assert not lives(bts, soap_events)[bug].is_exact
    assert lives(bts, spool_events)[bug].is_exact
