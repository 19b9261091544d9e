"""The one rule for what events mean: when a bug was filed and closed, and how surely.

A log does not always say whether a command worked, so the replay follows every state that the bug
can be in. A closing is exact when only one time is left.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from pipeline.sources.debbugs.events import Event, month
from pipeline.sources.records import Change

State = int | None  # when it was closed; None while it is open

# From May 2006 to July 2012 a done mail left no trace in the logs of merged partners.
_SILENT_FROM, _SILENT_UNTIL = month(2006, 5), month(2013, 1)
_MERGES = ("merge", "forcemerge")
_CLOSES = ("done-mail", "close")
_SAME_MAIL = 60  # seconds that can pass between one command's records in two logs
_DEEPEST = 20  # masters of masters


class Life(NamedTuple):
    cloned_at: int | None
    closed_at: int | None  # if it is closed now; None if the events give no hint
    is_exact: bool
    turns: Sequence[int]  # closings and reopenings in turn; empty if any is in doubt

    def history(self, *, is_open: bool) -> list[Change]:
        """For a rebuild as of an earlier day, where the last closing alone would mislead."""
        agrees = len(self.turns) % 2 == 0 if is_open else len(self.turns) % 2 and self.is_exact
        if len(self.turns) < 2 or not agrees:
            return []
        states = (("", "done"), ("done", ""))
        return [
            Change(datetime.fromtimestamp(at, UTC), "resolution", *states[turn % 2])
            for turn, at in enumerate(self.turns)
        ]


def needs_partners(events: Sequence[Event]) -> bool:
    """Whether the logs of other bugs can change what these events mean."""
    return any(
        event.kind == "forcemerge" or (event.kind == "merge" and event.at < _SILENT_UNTIL)
        for event in events
    )


def replay(events: Sequence[Event]) -> Life:
    """From one bug's events alone."""
    cloned_at = last_mail = None
    possible: set[State] = {None}
    probable: set[State] = {None}
    turns: list[int] = []
    is_clear = True
    for event in events:
        if event.kind == "last-mail":
            last_mail = event.at
            continue
        if event.kind == "clone":
            cloned_at, turns, is_clear = event.at, [], True
        possible, probable = _step(event, possible, probable)
        is_clear = is_clear and len(probable) == 1
        if (None in probable) == len(turns) % 2:
            turns.append(event.at)
    possible.discard(None)
    closed_at = max(filter(None, probable), default=None)
    is_exact = possible == {closed_at} and not any(
        event.at == closed_at and event.certainty == "undated" for event in events
    )
    closed_at = closed_at or max(filter(None, possible), default=last_mail)
    return Life(cloned_at, closed_at, is_exact, turns if is_clear else ())


def _step(event: Event, possible: set[State], probable: set[State]) -> tuple[set[State], ...]:
    """The states that the bug can be in after `event`, and those that it is probably in."""
    may_be, is_probably = _after(event, possible), _after(event, probable)
    match event.certainty:
        case "likely":
            return may_be | possible, is_probably
        case "even":
            return may_be | possible, is_probably | probable
        case "unlikely":
            return may_be | possible, probable
    return may_be, is_probably


def _after(event: Event, states: set[State]) -> set[State]:
    if event.kind in _CLOSES:
        return {state or event.at for state in states}
    match event.kind:
        case "close-open":
            return {event.at}
        case "reopen":
            return {None}
        case "clone":
            return {state and event.at for state in states}
        case "forcemerge":
            return {None} | {state or event.at for state in states}
    return states


class MergedLogs:
    """The events of merged bugs, each completed from the others'."""

    def __init__(
        self, logs: Mapping[int, Sequence[Event]], merged_with: Mapping[int, Sequence[int]]
    ) -> None:
        self._logs, self._merged_with = logs, merged_with
        self._done_mails: dict[int, list[tuple[Event, frozenset[int]]]] = {}
        self._heard: dict[int, list[Event]] = {}
        self._open_before: dict[tuple[int, int], set[bool]] = {}

    def events(self, bug: int) -> Sequence[Event]:
        own = self._logs[bug]
        return list(self._settled(bug, self._with_silent(bug), 0)) if needs_partners(own) else own

    def _with_silent(self, bug: int) -> list[Event]:
        """Its own events in their order, with its partners' done mails put in by time."""
        if bug not in self._heard:
            heard = sorted(set(self._silent_closings(bug)), reverse=True)
            events = self._heard[bug] = []
            for event in self._logs[bug]:
                while heard and heard[-1].at < event.at:
                    events.append(heard.pop())
                events.append(event)
            events += reversed(heard)
        return self._heard[bug]

    def _silent_closings(self, bug: int) -> Iterator[Event]:
        groups = list(_groups(bug, self._logs[bug]))
        merges = [e for e, _ in groups if e.kind in _MERGES and e.at < _SILENT_UNTIL]
        if not merges:
            return
        named = {partner for event in merges for partner in event.bugs}
        for partner in named.union(self._merged_with.get(bug, ())) - {bug}:
            if partner not in self._logs:
                if partner in named:
                    joined = next(event.at for event in merges if partner in event.bugs)
                    yield Event(max(joined, _SILENT_FROM), "close", "unlikely")
                continue
            for mail, theirs in self._silent_mails(partner):
                ours = next((group for e, group in reversed(groups) if e.at <= mail.at), ())
                if bug in theirs or partner in ours:
                    yield mail

    def _silent_mails(self, bug: int) -> list[tuple[Event, frozenset[int]]]:
        if bug not in self._done_mails:
            self._done_mails[bug] = [
                (event, group)
                for event, group in _groups(bug, self._logs[bug])
                if event.kind == "done-mail" and event.at < _SILENT_UNTIL and group
            ]
        return self._done_mails[bug]

    def _settled(self, bug: int, events: Sequence[Event], depth: int) -> Iterator[Event]:
        """With each forcemerge as what it did, where the master's log tells."""
        before: frozenset[int] = frozenset()
        for event, group in _groups(bug, events):
            if event.kind != "forcemerge":
                yield event
            elif masters := set(event.masters) - before - {bug}:
                states = {s for master in masters for s in self._was_open(master, event, depth)}
                certainty = event.certainty if len(masters) == len(event.masters) else "even"
                if len(states) > 1:
                    yield event
                else:
                    yield Event(event.at, "reopen" if True in states else "close", certainty)
            before = group

    def _was_open(self, master: int, merge: Event, depth: int) -> set[bool]:
        if master not in self._logs or depth == _DEEPEST:
            return {True, False}
        events = self._with_silent(master)
        cut = next((n for n, event in enumerate(events) if _reaches(event, merge)), len(events))
        if (master, cut) not in self._open_before:
            self._open_before[master, cut] = {True, False}  # should two logs lead to each other
            states: set[State] = {None}
            for event in self._settled(master, events[:cut], depth + 1):
                states = _step(event, states, states)[0]
            self._open_before[master, cut] = {state is None for state in states}
        return self._open_before[master, cut]


def _reaches(event: Event, merge: Event) -> bool:
    """Whether `event`, in another log, is `merge` itself or comes after it."""
    is_same = event.kind == "forcemerge" and set(event.bugs) == set(merge.bugs)
    return event.at >= merge.at - _SAME_MAIL if is_same else event.at > merge.at + _SAME_MAIL


def _groups(bug: int, events: Sequence[Event]) -> Iterator[tuple[Event, frozenset[int]]]:
    """Each event, and the bugs that `bug` is merged with after it."""
    group: frozenset[int] = frozenset()
    for event in events:
        if event.kind in _MERGES:
            group = group.union(event.bugs) - {bug}
        elif event.kind == "clone" or (event.kind == "unmerge" and bug in event.bugs):
            group = frozenset()
        elif event.kind == "unmerge":
            group = group.difference(event.bugs)
        yield event, group
