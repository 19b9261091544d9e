"""The one rule for what events mean: when a bug was filed and closed, and how surely.

A log does not always say whether a command worked, so the replay follows every state that the bug
can be in. A closing is exact when only one time is left.
"""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from pipeline.sources.debbugs.events import Event
from pipeline.sources.records import Change

State = int | None  # when it was closed; None while it is open

_CLOSES = ("done-mail", "close")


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


def replay(events: Sequence[Event]) -> Life:
    """From one bug's events alone."""
    if len(events) == 1 and events[0][1:3] == ("done-mail", "sure"):  # most bugs
        return Life(None, events[0].at, True, ())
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


def may_be_open(events: Iterable[Event]) -> set[bool]:
    """Both answers, if the events leave it in doubt."""
    states: set[State] = {None}
    for event in events:
        states = _step(event, states, states)[0]
    return {state is None for state in states}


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
