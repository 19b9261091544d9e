"""Replies to get_bug_log as closings and reopenings.

A bug closes at the first close after its last reopening; further done mails only add versions.
"""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from debian_inspector.version import compare_versions

from pipeline.sources.debbugs.soap import children, result, text
from pipeline.sources.records import Change, Page, Parsed

LOG = "debbugs/log"

# The server's own stamp. The sender's Date header can say anything.
_RECEIVED = re.compile(r"^Received: \(at ([^)\s]+)\) by [^;]+;\s*(.+)", re.MULTILINE)
_COMMAND = re.compile(
    r"(close|done|reopen|found|fixed)\s+#?(-?\d+)\b[ \t]*(\S*)", flags=re.IGNORECASE
)
_LAST_LINE = re.compile(r"(stop|quit|thank(s|\s*you)?|kthxbye|-{2,})[\s.!,]*$", re.IGNORECASE)
_CONTROL = re.compile(r"^Control:[ \t]*(.+)", re.IGNORECASE | re.MULTILINE)
_VERSION = re.compile(r"^(?:Source-)?Version:[ \t]*(\S+)", re.IGNORECASE | re.MULTILINE)


def parse_log(page: Page) -> Parsed:
    """The page's context names the bug, and the bugs merged with it."""
    bug_id = page.context["bug_id"]
    group = {bug_id, *page.context.get("merged_with", ())}
    changes: list[Change] = []
    fixed_in: list[str] = []
    for at, command, version in _commands(page.body, group):
        is_closed = bool(changes) and changes[-1].new != ""
        if command in ("close", "done", "fixed") and version:
            fixed_in.append(version)
        if command in ("close", "done") and not is_closed:
            changes.append(Change(at, "resolution", "", "done"))
        elif command == "reopen" or (command == "found" and _outlives(version, fixed_in)):
            fixed_in = []
            if is_closed:
                changes.append(Change(at, "resolution", "done", ""))
    return Parsed(histories={bug_id: changes})


def _commands(body: bytes, group: set[str]) -> Iterator[tuple[datetime, str, str]]:
    """Each command that the log's mails give for this bug, with its time and version."""
    for message in result(body):
        fields = children(message)
        try:
            stamp = _RECEIVED.search(text(fields.get("header")))
            if not stamp:
                continue  # the note of archiving, which has no date
            at, mail = parsedate_to_datetime(stamp[2]), text(fields.get("body"))
        except ValueError:
            continue
        at = at.astimezone(UTC) if at.tzinfo else at.replace(tzinfo=UTC)
        number, _, suffix = stamp[1].partition("-")
        if suffix in ("done", "close") or stamp[1] in ("done", "close"):
            version = _VERSION.search(mail)
            yield at, "close", version[1] if version else ""
        # In a Control: line, -1 is the bug that the mail went to.
        ours = group | {"-1"} if number.isdecimal() else group
        for line in _control_lines(mail, to_control=stamp[1] == "control"):
            if (command := _COMMAND.match(line)) and command[2] in ours:
                yield at, command[1].lower(), command[3]


def _control_lines(mail: str, *, to_control: bool) -> Iterator[str]:
    if not to_control:
        yield from _CONTROL.findall(re.split(r"\n\s*\n", mail.lstrip(), maxsplit=1)[0])
        return
    for line in map(str.strip, mail.splitlines()):
        if _LAST_LINE.match(line):
            return
        yield line


def _outlives(found: str, fixed_in: list[str]) -> bool:
    """Whether `found` reopens the bug: it names no version, or none older than the fix."""
    if not found:
        return True
    try:
        return bool(fixed_in) and all(
            compare_versions(found.rpartition("/")[2], fixed.rpartition("/")[2]) >= 0
            for fixed in fixed_in
        )
    except ValueError:
        return False
