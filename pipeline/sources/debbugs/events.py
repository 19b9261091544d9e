"""What can happen to a bug, as the spool, SOAP and saved pages each tell it."""

import re
from datetime import UTC, datetime
from email.utils import mktime_tz, parsedate_tz
from functools import lru_cache
from typing import Literal, NamedTuple

Kind = Literal[
    "done-mail",  # closes the bug and its merged partners, unless they are closed already
    "close",  # a command that does the same
    "close-open",  # a closing that debbugs records only for an open bug
    "reopen",
    "clone",  # the bug is made here; what came before is its parent's history
    "merge",
    "forcemerge",  # the bug takes the state of its master, and the log does not say which that was
    "unmerge",
    "last-mail",
]
# Whether it took effect. `undated` is sure, but its time is that of the record before it.
Certainty = Literal["sure", "undated", "likely", "even", "unlikely"]


class Event(NamedTuple):
    at: int  # Unix seconds
    kind: Kind
    certainty: Certainty = "sure"
    bugs: tuple[int, ...] = ()  # those merged, or the one that is unmerged
    masters: tuple[int, ...] = ()  # of a forcemerge: one of these


def month(year: int, number: int) -> int:
    return int(datetime(year, number, 1, tzinfo=UTC).timestamp())


# The server's stamp on a mail. The sender's Date header can say anything.
STAMP = r"Received: \(at ([^)\s]+)\) by [^;\n]+;[ \t]*([^\n]*)"
_USUAL_TIME = re.compile(r"(\d\d? \w{3} \d{4}) (\d\d):(\d\d):(\d\d) [+-]0000")
DONE_ADDRESS = r"(?:\d+-)?(?:done|close)"

# The wordings of debbugs since 1999. They match from the start, since an action can quote a title.
ACTION = (
    r"(?i)(?P<closed>Marked Bug as done|Bug closed\b)"
    r"|(?P<close>Bug marked as fixed in version \S+, send)"
    r"|(?P<reopened>Bug reopened"
    r"|(?:Bug )?(?:(?:no longer )?marked as f|did not alter f)[^<]* and reopened)"
    r"|(?P<found>(?-i:[Bb]ug marked as found in version) )"
    r"|Bug \d+ cloned as bugs? (?P<clones>[^<]+)"
    r"|(?P<forcibly>Forcibly )?Merged (?P<merged>\d[\d ]*)"
    r"|Disconnected #(?P<unmerged>\d+)"
)
# Until July 2007 `found` did not say whether it reopened the bug. Months are allowed for deploying.
_FOUND_TELLS_FROM = month(2007, 10)


def stamp_time(text: str) -> int | None:
    # Nearly all are in UTC and on a day met before, which spares most of the parsing.
    if usual := _USUAL_TIME.fullmatch(text):
        day, hours, minutes, seconds = usual.groups()
        midnight = _midnight(day)
        return midnight and midnight + 3600 * int(hours) + 60 * int(minutes) + int(seconds)
    return _any_time(text)


@lru_cache(2**14)
def _midnight(day: str) -> int | None:
    return _any_time(f"{day} 00:00:00 +0000")


def _any_time(text: str) -> int | None:
    try:
        parts = parsedate_tz(text)
        if parts is None or not 1970 < parts[0] < 9999:
            return None
        return mktime_tz((*parts[:9], parts[9] or 0))
    except (ValueError, OverflowError, IndexError):
        return None


def numbers(text: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"(?<!\d)\d{1,9}(?!\d)", text)))


def action_event(text: str, at: int, bug: int) -> Event | None:
    """What an action that debbugs wrote down means for `bug`. Failed commands leave none."""
    action = re.match(ACTION, text)
    match action and action.lastgroup:
        case "closed":
            return Event(at, "close-open")
        case "close":
            return Event(at, "close")
        case "reopened":
            return Event(at, "reopen")
        case "found" if at < _FOUND_TELLS_FROM:
            return Event(at, "reopen", "even")
        case "clones" if action and _is_among(bug, action["clones"]):
            return Event(at, "clone")
        case "merged" if action and action["forcibly"]:
            bugs = numbers(action["merged"])
            return Event(at, "forcemerge", "sure", bugs, bugs)
        case "merged" if action:
            return Event(at, "merge", "sure", numbers(action["merged"]))
        case "unmerged" if action:
            return Event(at, "unmerge", "sure", numbers(action["unmerged"]))
    return None


def _is_among(bug: int, clones: str) -> bool:
    """Clones are written `7`, `7, 8` or `7-9`, and their numbers are always consecutive."""
    made = numbers(clones)
    return bool(made) and min(made) <= bug <= max(made)
