"""The events in a bug's .log.

A log is a series of records, each from a line of one control byte to a line of 0x03. Mail can
quote anything, so only the server's own actions and its stamps on received mail are believed.
"""

import email
import re
from collections.abc import Iterator
from io import BufferedIOBase

from pipeline.sources.debbugs.events import (
    ACTION,
    DONE_ADDRESS,
    STAMP,
    Event,
    action_event,
    numbers,
    stamp_time,
)

BLOCK = 2**22  # a longer log is read in pieces
_RECORD_START = 2**17  # of a long log's records, more than any header or action needs
_END = b"\n\x03\n"
_ACTION_RECORD, _MAIL_RECORD, _END_BYTE, _NEWLINE = 6, 7, 3, 10

_ACTION = re.compile(ACTION.encode())
_STAMP = re.compile(rf"\x07\n(?:From .*\n)?{STAMP}".encode())
_DONE = re.compile(DONE_ADDRESS.encode(), re.IGNORECASE)
_TIME = re.compile(rb"<!-- time:(\d{1,10}) ")
_FORCEMERGE = re.compile(rb"^\s*forcemerge[ \t]+#?(\d[\d \t#]*)\r?$", re.IGNORECASE | re.MULTILINE)
_VERSION = re.compile(rb"^Version:[ \t]*(\S+)", re.IGNORECASE | re.MULTILINE)


def read_events(log: bytes, bug: int, *, is_closed: bool = True) -> list[Event]:
    events: list[Event] = []
    waiting: list[tuple[str, int | None]] = []  # an action comes before the mail that caused it
    dated = None
    for start, end in _records(log):
        if log[start] == _ACTION_RECORD:
            text = log.find(b"<strong>", start, end) + 8
            if text > 7 and (action := _ACTION.match(log, text, end)):
                time = _TIME.search(log, start, text)
                waiting.append((action[0].decode("latin-1"), int(time[1]) if time else None))
        elif stamp := _STAMP.match(log, start, end):
            is_done = _DONE.fullmatch(stamp[1])
            if waiting or is_done:
                at = _time(stamp)
                if waiting:
                    events += _actions(waiting, bug, at, _time(dated), log[start:end])
                    waiting = []
                if is_done and (at or _time(dated)):
                    events.append(
                        Event(at or _time(dated), "done-mail", "sure" if at else "undated")
                    )
            if stamp[2]:
                dated = stamp
    if waiting:
        events += _actions(waiting, bug, 0, _time(dated), b"")
    # Where no closing is found, the last mail stands in.
    if is_closed and not (events and events[-1].kind == "done-mail") and (at := _time(dated)):
        events.append(Event(at, "last-mail"))
    return events


def first_mail(log: bytes) -> tuple[int, str]:
    """When the report was received, or 0, and the version that it names."""
    for start, end in _records(log):
        if stamp := _STAMP.match(log, start, end):
            version = _VERSION.search(log, start, end)
            return _time(stamp), version[1].decode("latin-1") if version else ""
    return 0, ""


def record_starts(stream: BufferedIOBase, most_bytes: int) -> bytes:
    """A log of any length as a short one that has the same events. Raises past `most_bytes`."""
    kept, rest = [], b""
    for _ in range(0, most_bytes, BLOCK):
        block = stream.read(BLOCK)
        *records, rest = (rest + (block or _END)).split(_END)
        kept += [_start_of(record) for record in records if record[:1] in (b"\x06", b"\x07")]
        if not block:
            return _END.join([*kept, b""])
        if len(rest) > _RECORD_START + len(_END):
            rest = rest[:_RECORD_START] + rest[-len(_END) :]
    raise OverflowError


def _start_of(record: bytes) -> bytes:
    has_commands = record[0] == _ACTION_RECORD or b"(at control)" in record[:200]
    return record[: _RECORD_START if has_commands else 4096]


def _records(log: bytes) -> Iterator[tuple[int, int]]:
    """Where the actions and the received mails are. A search for one byte is by far the fastest."""
    start, size = 0, len(log)
    while start < size:
        end = log.find(_END_BYTE, start)
        while end >= 0 and log[end - 1 : end + 2] != _END:
            end = log.find(_END_BYTE, end + 1)
        if end < 0:
            end = size
        if log[start] >= _ACTION_RECORD:
            yield start, end
        start = end + 2


def _time(stamp: re.Match[bytes] | None) -> int:
    return (stamp and stamp_time(stamp[2].decode("latin-1"))) or 0


def _actions(
    actions: list[tuple[str, int | None]], bug: int, received: int, earlier: int, mail: bytes
) -> Iterator[Event]:
    for text, time in actions:
        at = time or received or earlier
        if event := action_event(text, at, bug) if at else None:
            if event.kind == "forcemerge":
                event = event._replace(masters=_masters(mail, event.bugs) or event.bugs)
            is_dated = time or received or event.certainty != "sure"
            yield event if is_dated else event._replace(certainty="undated")


def _masters(record: bytes, merged: tuple[int, ...]) -> tuple[int, ...]:
    """The action lists the bugs by number. Only the command shows whose state the others took."""
    parts = email.message_from_bytes(record[2:]).walk()
    texts = [part.get_payload(decode=True) for part in parts if not part.is_multipart()]
    text = next((text for text in texts if isinstance(text, bytes)), b"")
    commands = [numbers(command.decode()) for command in _FORCEMERGE.findall(text)]
    return tuple({bugs[0]: None for bugs in commands if bugs and set(bugs) <= set(merged)})
