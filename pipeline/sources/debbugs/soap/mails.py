"""The mails in a reply to get_bug_log, and the commands that debbugs would find in them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

from pipeline.sources.debbugs.events import (
    DONE_ADDRESS,
    STAMP,
    Certainty,
    month,
    numbers,
    stamp_time,
)
from pipeline.sources.debbugs.soap.calls import children, result, text

_BUG = r"\s+#?-?\d{1,9}"
_VERSIONS = r"\s+[\w:.+~/-]+(?:\s*,\s*[\w:.+~/-]+)*"
# What may follow each command: its bugs, and the rest. Anything else is no command.
_GRAMMAR = {
    verb: re.compile(rf"({bugs})({rest})")
    for verb, (bugs, rest) in {
        "close": (_BUG, r"(?:\s+\d.*)?"),
        "reopen": (_BUG, r"(?:\s+.+)?"),
        "found": (_BUG, f"(?:{_VERSIONS})?"),
        "fixed": (_BUG, _VERSIONS),
        "notfixed": (_BUG, _VERSIONS),
        "reassign": (_BUG, r"\s+.+"),
        "merge": (f"(?:{_BUG}){{2,}}", ""),
        "forcemerge": (f"(?:{_BUG}){{2,}}", ""),
        "unmerge": (_BUG, ""),
        "clone": (f"(?:{_BUG}){{2,}}", ""),
    }.items()
}
_WITH_VERSIONS = ("close", "found", "fixed", "notfixed")
_OTHER_COMMAND = re.compile(rf"#|(?:[a-z]+{_BUG}\b|user\s|package:?\s|limit:?\s)", re.IGNORECASE)
_LIMIT = re.compile(r"(?:package|limit):?\s", re.IGNORECASE)
_LAST_LINE = re.compile(r"(stop|quit|thank(s|\s*you)?|kthxbye|-{2,})[\s.!,]*$", re.IGNORECASE)
_PSEUDO_HEADER = re.compile(r"([\w-]+):\s*(\S.*)")
_SIGNED = re.compile(r"\A\s*-----BEGIN PGP SIGNED.*?\n\r?\n", re.DOTALL)
_INTERNAL_ACTION = re.compile(r"^# The action:\n# (.+)", re.MULTILINE)
_RECIPIENTS = re.compile(r"^(?:To|Cc):.*(?:\n[ \t].*)*", re.IGNORECASE | re.MULTILINE)
_MOST_UNKNOWN = 3  # debbugs gives up at five lines that are no commands, and once did at three
_CONTROL_LINES_FROM = month(2012, 9)


@dataclass(frozen=True)
class Command:
    verb: str
    bugs: tuple[int, ...]  # negative for a clone, or for the bug that the mail went to
    versions: frozenset[str]
    certainty: Certainty  # that debbugs carried it out


@dataclass(frozen=True)
class Mail:
    at: int
    bug: int | None = None  # that it was sent to
    is_done_mail: bool = False
    also_done: frozenset[int] = frozenset()  # bugs whose done address it was sent to as well
    version: frozenset[str] = frozenset()  # that a done mail gives as fixed
    commands: tuple[Command, ...] = ()
    has_control_lines: bool = False
    mentions: frozenset[int] = frozenset()  # bugs in any command, whatever it does
    internal_action: str = ""

    def names(self, bug: int) -> bool:
        return bug == self.bug or bug in self.mentions


def read_mails(body: bytes) -> Iterator[Mail]:
    at = 0
    for message in result(body):
        fields = children(message)
        try:
            header, content = text(fields.get("header")), text(fields.get("body"))
        except ValueError:
            continue
        stamp = re.search(f"^{STAMP}", header, re.MULTILINE)
        if stamp and (received := stamp_time(stamp[2])):
            at = received
            yield _mail(at, stamp[1].lower(), header, content)
        elif at and (action := _INTERNAL_ACTION.search(content)):
            yield Mail(at, internal_action=action[1])


def _mail(at: int, address: str, header: str, content: str) -> Mail:
    lines = [line.strip() for line in _SIGNED.sub("", content).lstrip("\ufeff \t\r\n").split("\n")]
    pseudo = [(p[1].lower(), p[2]) for p in takewhile(bool, map(_PSEUDO_HEADER.match, lines)) if p]
    is_done_mail = bool(re.fullmatch(DONE_ADDRESS, address))
    controls = [value for key, value in pseudo if key == "control"]
    if is_done_mail or address.endswith("forwarded") or address == "control":
        controls = []
    recipients = " ".join(_RECIPIENTS.findall(header)).lower()
    certainty: Certainty
    if controls:
        lines, certainty = controls, "sure" if at >= _CONTROL_LINES_FROM else "even"
    elif address == "control":
        certainty = "sure"
    else:
        # Of a mail that went to control as well, perhaps by Bcc, SOAP gives only one copy.
        is_copy = "control@" in recipients or (lines and _OTHER_COMMAND.match(lines[0]))
        lines, certainty = (
            lines if is_copy else [],
            "likely" if "control@" in recipients else "even",
        )
    lines = list(takewhile(lambda line: not _LAST_LINE.match(line), filter(None, lines)))
    return Mail(
        at,
        next(iter(numbers(address)), None),
        is_done_mail,
        frozenset(map(int, re.findall(r"\b(\d{1,9})-(?:done|close)@", recipients))),
        _versions(" ".join(value for key, value in pseudo if key in ("version", "source-version"))),
        tuple(_commands(lines, certainty)),
        bool(controls),
        frozenset(bug for line in lines if not line.startswith("#") for bug in numbers(line)),
    )


def _commands(lines: Iterable[str], certainty: Certainty) -> list[Command]:
    commands: list[Command] = []
    unknown = 0
    for line in lines:
        verb = line.split()[0].lower()
        if verb in _GRAMMAR and (parts := _GRAMMAR[verb].fullmatch(line, len(verb))):
            bugs = tuple(map(int, re.findall(r"-?\d+", parts[1])))
            versions = _versions(parts[2] if verb in _WITH_VERSIONS else "")
            commands.append(Command(verb, bugs, versions, certainty))
        elif verb == "unarchive":
            # What was asked of a bug before it came out of the archive has failed.
            commands = [
                replace(command, certainty="unlikely")
                if command.bugs[0] in numbers(line)
                else command
                for command in commands
            ]
        else:
            unknown += verb in _GRAMMAR or verb == "done" or not _OTHER_COMMAND.match(line)
            if _LIMIT.match(line) or unknown >= _MOST_UNKNOWN:
                certainty = "even"
    return commands


def _versions(listed: str) -> frozenset[str]:
    return frozenset(version.rpartition("/")[2] for version in listed.replace(",", " ").split())
