"""A model of debbugs that writes a spool, in the ways of 2005, 2011 and today, and knows the truth.

Its records have the shapes of those that real debbugs wrote, and its rules are those of its source.
"""

import os
from dataclasses import dataclass, field, replace
from datetime import timedelta
from xml.sax.saxutils import escape

from tests.workspaces import at

BODY = "A private remark of the reporter."


@dataclass
class Bug:
    number: int
    summary: dict
    filed: object
    closed: object = None
    fixed: frozenset = frozenset()
    merged: frozenset = frozenset()
    log: list = field(default_factory=list)  # records, and the time of each


class Bts:
    """Versions are whole numbers. Each mail comes a day after the one before."""

    def __init__(self, start="2015-01-01"):
        self.now, self.bugs = at(start), {}

    def file(self, package="frob", **summary):
        self._receive("submit", f"Package: {package}")
        number = len(self.bugs) + 101
        fields = {"Package": package, "Subject": f"Simulated fault {number}"}
        fields |= {"Date": int(self.now.timestamp()), "Submitter": "Ada <ada@example.org>"}
        fields |= {key.replace("_", "-"): value for key, value in summary.items()}
        self.bugs[number] = Bug(number, fields, self.now)
        self._note(self.bugs[number], "Report forwarded")
        return number

    def done(self, number, version=None):
        self._receive(f"{number}-done", f"Version: {version}" if version else "")
        bug = self.bugs[number]
        if bug.closed and not version:
            bug.log.append((self._mail, self.now))
            return
        for each in self._group(number):
            self._close(each, version)
            if each is bug or not at("2006-05-01") <= self.now < at("2012-07-01"):
                self._note(each, "Reply sent")

    def control(self, *commands):
        self._receive("control", "\n".join([*commands, "thanks"]))
        self._clones = {}
        for command in commands:
            verb, *words = command.split()
            getattr(self, f"_{verb}_command")(*(self._clones.get(w) or int(w) for w in words))

    def _close_command(self, number, version=None):
        group = self._group(number)
        if version and self._is_modern:
            self._act(group, f"Marked as fixed in versions {version}.")
        if not group[0].closed and self._is_modern:
            self._act(group, "Marked Bug as done")
        elif not self._is_modern and (version or not group[0].closed):
            did = f"marked as fixed in version {version}" if version else "closed"
            self._act(group, f"Bug {did}, send any further explanations to ada@example.org")
        for bug in group:
            self._close(bug, version)

    def _reopen_command(self, number):
        group = self._group(number)
        if group[0].closed:
            self._act(group, "Bug reopened" + ", originator not changed." * (not self._is_modern))
            for bug in group:
                bug.closed, bug.fixed = None, frozenset()

    def _found_command(self, number, version):
        group, is_old = self._group(number), self.now < at("2007-07-01")
        fixed = group[0].fixed
        reopens = version in fixed if is_old else version >= max(fixed, default=0)
        ending = " and reopened." if reopens and group[0].closed and not is_old else "."
        marked = "Bug marked as found in version" if is_old else "Marked as found in versions"
        self._act(group, f"{marked} {version}{ending}")
        for bug in group:
            bug.closed, bug.fixed = None if reopens else bug.closed, fixed - {version}

    def _merge_command(self, first, second, wording="Merged"):
        group = list({bug.number: bug for n in (first, second) for bug in self._group(n)}.values())
        if len({bool(bug.closed) for bug in group}) == 1:
            numbers = frozenset(bug.number for bug in group)
            fixed = frozenset().union(*(bug.fixed for bug in group))
            self._act(group, f"{wording} {' '.join(map(str, sorted(numbers)))}")
            for bug in group:
                bug.merged, bug.fixed = numbers - {bug.number}, fixed

    def _forcemerge_command(self, master, other):
        group, is_closed = self._group(other), bool(self.bugs[master].closed)
        if self._is_modern and is_closed != bool(group[0].closed):
            self._act(group, "Marked Bug as done" if is_closed else "Bug reopened")
        for bug in group:
            bug.closed = (bug.closed or self.now) if is_closed else None
        self._merge_command(master, other, "Merged" if self._is_modern else "Forcibly Merged")

    def _unmerge_command(self, number):
        if self.bugs[number].merged:
            group = self._group(number)
            self._act(group, f"Disconnected #{number} from all other report(s).")
            for bug in group:
                bug.merged = frozenset() if bug.number == number else bug.merged - {number}

    def _clone_command(self, number, *aliases):
        parent, first = self.bugs[number], len(self.bugs) + 101
        made = range(first, first + len(aliases))
        named = f"bugs {first}-{made[-1]}" if len(made) > 1 else f"bug {first}"
        self._act([parent], f"Bug {number} cloned as {named}")
        for alias, clone in zip(aliases, made, strict=True):
            self._clones[str(alias)] = clone
            self.bugs[clone] = replace(
                parent,
                number=clone,
                filed=self.now,
                closed=parent.closed and self.now,
                log=list(parent.log),
            )

    @property
    def _is_modern(self):
        return self.now >= at("2012-02-01")

    def _group(self, number):
        return [self.bugs[each] for each in (number, *sorted(self.bugs[number].merged))]

    def _close(self, bug, version):
        bug.closed, bug.fixed = bug.closed or self.now, bug.fixed | {version} - {None}

    def _receive(self, address, text):
        self.now += timedelta(days=1)
        stamp = f"Received: (at {address}) by bugs.example.org; {self.now:%d %b %Y %T} +0000"
        self._mail = f"\x07\n{stamp}\nDate: 1 Jan 1999 00:00:00 +0000\n\n{text}\n\n{BODY}\n\x03\n"

    def _act(self, bugs, action):
        for bug in bugs:
            self._note(bug, action)

    def _note(self, bug, action):
        time = f"<!-- time:{int(self.now.timestamp())} -->\n" * (self.now >= at("2007-03-01"))
        sent = f"\x02\n-t\n\x05\n{self._mail[2:]}"  # which quotes the stamp
        records = (f"\x06\n{time}<strong>{action}</strong>\n\x03\n", sent, self._mail)
        bug.log += [(record, self.now) for record in records]

    def write(self, spool, numbers=None, half="db-h"):
        for bug in map(self.bugs.get, numbers or self.bugs):
            stem = spool / half / f"{bug.number % 100:02}" / str(bug.number)
            stem.parent.mkdir(parents=True, exist_ok=True)
            state = {
                "Format-Version": 3,
                "Done": "Mia <mia@example.org>" * bool(bug.closed),
                "Fixed-In": " ".join(map(str, sorted(bug.fixed))),
                "Merged-With": " ".join(map(str, sorted(bug.merged))),
            }
            summary = "".join(f"{k}: {v}\n" for k, v in (state | bug.summary).items() if v)
            for ending, text in ((".summary", summary), (".log", "".join(r for r, _ in bug.log))):
                stem.with_suffix(ending).write_text(text, "utf-8")
                os.utime(stem.with_suffix(ending), (0, bug.log[-1][1].timestamp()))
        (spool / "archive").mkdir(exist_ok=True)
        return spool

    def soap_log(self, number):
        """The reply to get_bug_log: each received mail once."""
        mails = dict.fromkeys(r[2:-2] for r, _ in self.bugs[number].log if r[0] == "\x07")
        return soap_log(mail.split("\n\n", 1) for mail in mails)


def soap_log(mails):
    items = "".join(
        f"<item><header>{escape(header)}</header><body>{escape(body)}</body></item>"
        for header, body in mails
    )
    return f"<Envelope><Body><reply><Array>{items}</Array></reply></Body></Envelope>".encode()
