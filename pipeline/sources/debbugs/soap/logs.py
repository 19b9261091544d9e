"""Replies to get_bug_log as events.

SOAP gives a bug's mails but not what debbugs made of them, so each command is read as debbugs
would read it, and is in doubt wherever it could have failed.
"""

from collections.abc import Iterator
from contextlib import suppress

from debian_inspector.version import compare_versions

from pipeline.sources.debbugs.events import Certainty, Event, action_event, month
from pipeline.sources.debbugs.revision import as_changes
from pipeline.sources.debbugs.soap.mails import Command, Mail, read_mails
from pipeline.sources.records import Page, Parsed

LOG = "debbugs/log"

# In these years `reopen` could leave no mail in the log of a bug with a fixed version.
_UNSEEN_FROM, _UNSEEN_UNTIL = month(2009, 7), month(2012, 6)
_BY_CERTAINTY: list[Certainty] = ["sure", "likely", "even", "unlikely"]
_UNKNOWN_BUG = 0


def parse_log(page: Page) -> Parsed:
    """The page's context names the bug, and the bugs merged with it."""
    bug_id = page.context["bug_id"]
    partners = set(map(int, page.context.get("merged_with", ())))
    events = _Reader(int(bug_id), partners).events(list(read_mails(page.body)))
    return Parsed(histories={bug_id: as_changes(events)})


def _clonings(bug: int, mails: list[Mail]) -> list[tuple[Command, int]]:
    """The commands that made the bug and its ancestors, oldest first, each with the clone's number.

    A clone's log begins as its parent's, in which nothing can have named the clone yet.
    """
    unaware = next((place for place, mail in enumerate(mails) if mail.names(bug)), len(mails))
    for place in reversed(range(1, unaware)):
        for command in reversed(mails[place].commands):
            if command.verb == "clone" and 0 < command.bugs[0] < bug:
                return [*_clonings(command.bugs[0], mails[:place]), (command, bug)]
    return []


class _Reader:
    def __init__(self, bug: int, partners: set[int]) -> None:
        self._bug, self._partners = bug, partners
        self._group: set[int] = set()
        self._fixed_in: set[str] = set()
        self._closed_at = 0
        self._aliases: dict[int, Certainty] = {}  # what -1 and the like mean in the present mail

    def events(self, mails: list[Mail]) -> Iterator[Event]:
        clonings = _clonings(self._bug, mails)
        if clonings:
            self._bug = clonings[0][0].bugs[0]
        for place, mail in enumerate(mails):
            is_ours = mail.bug == self._bug or place == 0
            self._aliases = {-1: "sure"} if is_ours and mail.has_control_lines else {}
            if event := action_event(mail.internal_action, mail.at, self._bug):
                yield event._replace(certainty="undated")
            if mail.is_done_mail:
                yield from self._closing(Event(mail.at, "done-mail"), mail.version)
            elif mail.also_done & {self._bug, *self._group}:
                yield from self._closing(Event(mail.at, "done-mail", "likely"), mail.version)
            for command in mail.commands:
                if clonings and command is clonings[0][0]:
                    self._bug, self._group = clonings.pop(0)[1], set()
                    made = [alias for c in mail.commands if c.verb == "clone" for alias in c.bugs]
                    made = [alias for alias in made if alias < 0]
                    # Nothing says which of several clones this one is.
                    self._aliases = dict.fromkeys(made, "sure" if len(made) == 1 else "even")
                    yield Event(mail.at, "clone")
                else:
                    yield from self._command(command, mail)
        if mails:
            yield Event(mails[-1].at, "last-mail")

    def _command(self, command: Command, mail: Mail) -> Iterator[Event]:
        bugs = [mail.bug if bug == -1 and mail.bug else bug for bug in command.bugs]
        concerns = [self._concerns(bug) for bug in bugs]
        if command.verb == "clone" or not any(concerns):
            return
        best = min(filter(None, concerns), key=_BY_CERTAINTY.index)
        certainty = max(best, command.certainty, key=_BY_CERTAINTY.index)
        bugs = [self._bug if bug in self._aliases else max(bug, _UNKNOWN_BUG) for bug in bugs]
        if command.verb == "close":
            yield from self._closing(Event(mail.at, "close", certainty), command.versions)
        elif command.verb == "reopen" or (command.verb == "found" and not command.versions):
            self._fixed_in.clear()
            yield Event(mail.at, "reopen", certainty)
        elif command.verb == "found":
            guess: Certainty = "likely" if self._outlives_fix(command.versions) else "unlikely"
            yield Event(mail.at, "reopen", max(guess, certainty, key=_BY_CERTAINTY.index))
        elif best == "unlikely":
            return
        elif command.verb in ("merge", "forcemerge"):
            yield self._merge(command.verb, mail.at, bugs, certainty)
        elif command.verb == "unmerge":
            # A partner that leaves may have brought others, which no command here has named.
            stay = (self._group | {_UNKNOWN_BUG}) - {bugs[0]}
            self._group = set() if bugs[0] == self._bug else stay
            yield Event(mail.at, "unmerge", bugs=(bugs[0],))
        elif command.verb == "fixed":
            self._fixed_in |= command.versions
        else:  # notfixed, or reassign, which clears them all
            self._fixed_in -= command.versions or self._fixed_in

    def _concerns(self, bug: int) -> Certainty | None:
        """A command to a merged partner acts on the whole group, part of which may be unknown."""
        if bug == self._bug or (bug in self._group and bug in self._partners):
            return "sure"
        if bug in self._aliases or not self._group:
            return self._aliases.get(bug)
        return "likely" if bug in self._group or bug in self._partners else "unlikely"

    def _merge(self, verb: str, at: int, bugs: list[int], certainty: Certainty) -> Event:
        self._group |= set(bugs) - {self._bug}
        if verb == "merge":
            return Event(at, "merge", "likely", tuple(bugs))
        if certainty == "sure" and not self._group <= self._partners:
            certainty = "likely"  # it was refused, or undone later
        return Event(at, "forcemerge", certainty, tuple(bugs), (bugs[0],))

    def _closing(self, closing: Event, versions: frozenset[str]) -> Iterator[Event]:
        if self._fixed_in and self._closed_at < _UNSEEN_UNTIL and closing.at > _UNSEEN_FROM:
            yield Event(closing.at, "reopen", "unlikely")
        self._fixed_in |= versions
        self._closed_at = closing.at
        yield closing

    def _outlives_fix(self, found: frozenset[str]) -> bool:
        """Whether `found` would reopen the bug: no fixed version is higher."""
        self._fixed_in -= found
        with suppress(ValueError):
            return any(
                all(compare_versions(version, fixed) >= 0 for fixed in self._fixed_in)
                for version in found
            )
        return False
