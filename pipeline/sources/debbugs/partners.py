"""What a bug's log lacks, and the logs of the bugs merged with it tell."""

from collections.abc import Iterator, Mapping, Sequence

from pipeline.sources.debbugs.events import Event, month
from pipeline.sources.debbugs.replay import may_be_open

# From May 2006 to July 2012 a done mail left no trace in the logs of merged partners.
_SILENT_FROM, _SILENT_UNTIL = month(2006, 5), month(2013, 1)
_MERGES = ("merge", "forcemerge")
_SAME_MAIL = 60  # seconds that can pass between one command's records in two logs
_DEEPEST = 20  # masters of masters


def needs_partners(events: Sequence[Event]) -> bool:
    """Whether the logs of other bugs can change what these events mean."""
    return any(
        event.kind == "forcemerge" or (event.kind == "merge" and event.at < _SILENT_UNTIL)
        for event in events
    )


class MergedLogs:
    """The events of merged bugs, each completed from the others'."""

    def __init__(
        self, logs: Mapping[int, Sequence[Event]], merged_with: Mapping[int, Sequence[int]]
    ) -> None:
        self._logs, self._merged_with = logs, merged_with
        self._done_mails: dict[int, list[tuple[Event, frozenset[int]]]] = {}
        self._partners: dict[int, dict[int, int]] = {}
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
        joined = self._joined(bug)
        for missing in joined.keys() - self._logs.keys():
            yield Event(max(joined[missing], _SILENT_FROM), "close", "unlikely")
        groups = list(_groups(bug, self._logs[bug]))
        for partner in self._circle(bug) if joined else ():
            for mail, theirs in self._silent_mails(partner):
                ours = next(
                    (group for e, group in reversed(groups) if e.at <= mail.at), frozenset()
                )
                if bug in theirs and partner in ours:
                    yield mail
                elif (theirs | {partner}) & (ours | {bug}):
                    # SOAP shows neither a refused merge nor a partner's earlier partners.
                    yield mail._replace(certainty="even")

    def _joined(self, bug: int) -> dict[int, int]:
        """When each partner of the silent years was first merged with it."""
        if bug not in self._partners:
            merges = [e for e in self._logs[bug] if e.kind in _MERGES and e.at < _SILENT_UNTIL]
            self._partners[bug] = {other: e.at for e in reversed(merges) for other in e.bugs}
        return self._partners[bug]

    def _circle(self, bug: int) -> set[int]:
        """The bugs with a log that were ever merged with it, or with one of these."""
        circle, fresh = {bug}, {*self._joined(bug), *self._merged_with.get(bug, ())}
        while fresh := {other for other in fresh - circle if other in self._logs}:
            circle |= fresh
            fresh = set().union(*map(self._joined, fresh))
        return circle - {bug}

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
        before: frozenset[int] = frozenset()  # these surely share its state already
        is_sure = True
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
            is_sure = is_sure and (event.kind not in _MERGES or event.certainty == "sure")
            before = group if is_sure else frozenset()

    def _was_open(self, master: int, merge: Event, depth: int) -> set[bool]:
        if master not in self._logs or depth == _DEEPEST:
            return {True, False}
        events = self._with_silent(master)
        cut = next((n for n, event in enumerate(events) if _reaches(event, merge)), len(events))
        if (master, cut) not in self._open_before:
            self._open_before[master, cut] = {True, False}  # should two logs lead to each other
            before = self._settled(master, events[:cut], depth + 1)
            self._open_before[master, cut] = may_be_open(before)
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
