"""Take apart dates that are not ISO 8601, a whole column at a time."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.spellings import month_number

SECOND = 10**6
DAY = 86_400 * SECOND
NO_ZONE, UNKNOWN_ZONE = 10**6, 10**6 + 1  # in place of an offset in minutes

_DATE = (
    r"(?i)^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
    r"(?P<a>\d{1,4}|[^\d\s./,:-]{3,10})(?:st|nd|rd|th)?(?P<mark>[-/., 年]+)"
    r"(?P<b>\d\d?月|\d\d?|[^\d\s./,:-]{2,10})(?:st|nd|rd|th)?[-/., 月]+(?P<c>\d{1,4})[.日]?"
    r"(?:(?:[T_, ]+| at )(?P<hour>\d\d?))?$"
)
_AFTER_HOUR = (
    r"(?i)^(?:(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|uhr)? ?(?P<zone>[a-z]{1,5}|(?:gmt|utc)?[+-]\d\d?(?::?\d\d)?)?"
    r"(?: ?\([a-z ]+\)|\[[\w/]+\])?)?$"
)
# Spellings that become one of the above: odd blanks, other languages' words between the parts
# and for the halves of the day, 10.31.11, 20230105T103111, and C's ctime.
_RESPELLINGS = [
    (r"[\s\x{a0}\x{202f}]+", " "),
    (r"(?i)(?: de| ?г\.| à| um| às| alle| a las| в)(,? |$)", r"\1"),
    (r"日(\S)", r"日 \1"),
    (r"(上午|下午|午前|午後) ?(\d[\d:]+)", r"\2 \1"),
    (r"(?i)(?:上午|午前|vorm\.|ДП|a\. m\.)$", "AM"),
    (r"(?i)(?:下午|午後|nachm\.|ПП|p\. m\.)$", "PM"),
    (r"^\pL{2,10}\.?, (\d)", r"\1"),
    (r"(\d [0-2]?\d)\.(\d\d)\.(\d\d)$", r"\1:\2:\3"),
    (r"(\d [0-2]?\d)[.h](\d\d)$", r"\1:\2"),
    (r"^(\d{4})(\d\d)(\d\d)[T ]?(\d\d)(\d\d)(\d\d)", r"\1-\2-\3 \4:\5:\6"),
    (r"^(\d{4})(\d\d)(\d\d)( |T|$)", r"\1-\2-\3\4"),
    (r"^(?:[A-Za-z]{3} )?([A-Za-z]{3} \d\d?) ([\d:]{5,8}(?: \S+)?) (\d{4})$", r"\1 \3 \2"),
]
# Hours from UTC. CST and IST are left out: each names zones half a world apart.
_ABBREVIATIONS = {
    **dict.fromkeys(("Z", "UT", "UTC", "GMT", "WET"), 0),
    **{"BST": 1, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9, "KST": 9},
    **{"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
    **{"AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
}


@dataclass(frozen=True)
class Spelled:
    """The parts of each date. `first` and `second` are day and month where `swappable` is not."""

    year: np.ndarray
    first: np.ndarray
    second: np.ndarray
    swappable: np.ndarray
    dotted: np.ndarray
    year_in_doubt: np.ndarray  # 14-03-22
    time: np.ndarray  # microseconds since midnight
    has_time: np.ndarray
    offset: np.ndarray
    matched: np.ndarray

    def clock_times(self, *, month_first: bool) -> tuple[np.ndarray, np.ndarray]:
        """Microseconds since 1970 on the writer's clock, and which of them are real dates."""
        swap = self.swappable & month_first
        day = np.where(swap, self.second, self.first)
        month = np.where(swap, self.first, self.second)
        months = ((self.year - 1970) * 12 + month - 1).astype("datetime64[M]")
        days = months.astype("datetime64[D]") + (day - 1)
        real = self.matched & (month >= 1) & (month <= 12) & (days.astype(months.dtype) == months)
        return days.astype(np.int64) * DAY + self.time, real


class _Parts:
    """Dates cut at the first colon. Both halves repeat a lot, so each is matched only once."""

    def __init__(self, texts: pa.Array) -> None:
        halves = pc.split_pattern(texts, ":", max_splits=1)
        starts = halves.offsets.to_numpy()
        after = pa.array(starts[:-1] + 1, mask=np.diff(starts) < 2)
        self.matched = np.ones(len(texts), bool)
        self._groups: dict[str, tuple[pa.Array, np.ndarray]] = {}
        for places, pattern in ((starts[:-1], _DATE), (after, _AFTER_HOUR)):
            half = pc.fill_null(halves.values.take(places), "").dictionary_encode()
            found, rows = pc.extract_regex(half.dictionary, pattern), half.indices.to_numpy()
            self.matched &= pc.is_valid(found).to_numpy(zero_copy_only=False)[rows]
            for group, values in zip(found.type, found.flatten(), strict=True):
                self._groups[group.name] = pc.fill_null(values, "").dictionary_encode(), rows
        self.matched &= (self.each("hour", len) > 0) == (self.each("minute", len) > 0)

    def each(self, group: str, meaning: Callable[[str], int]) -> np.ndarray:
        words, rows = self._groups[group]
        meanings = np.array(list(map(meaning, words.dictionary.to_pylist())), np.int32)
        found: np.ndarray = meanings[words.indices.to_numpy()][rows]
        return found


def take_apart(texts: pa.Array, zone: ZoneInfo) -> Spelled:
    parts = _Parts(texts)
    others = respelled = texts.filter(~parts.matched)
    for pattern, replacement in _RESPELLINGS if len(others) else ():
        respelled = pc.replace_substring_regex(respelled, pattern, replacement)
    if respelled != others:
        parts = _Parts(pc.replace_with_mask(texts, pa.array(~parts.matched), respelled))
    each = parts.each
    a, b, c, hour, minute, second = (
        each(name, _number) for name in ("a", "b", "c", "hour", "minute", "second")
    )
    a_named, b_named = (each(name, str.isdecimal) == 0 for name in "ab")
    year_first = ~a_named & (each("a", len) == 4)
    year_digits = np.where(year_first, 4, each("c", len))
    year = np.where(year_first, a, c)
    year = np.where(year_digits == 2, year + np.where(year < 69, 2000, 1900), year)
    swappable = ~(year_first | a_named | b_named)
    half = each("half", lambda letter: ["", "a", "p"].index(letter.lower()))
    on_the_clock = (hour <= np.where(half, 12, 23)) & (minute < 60) & (second <= 60)
    hour = np.where(half, hour % 12 + 12 * (half - 1), hour)
    fraction = each("fraction", lambda digits: int(digits.ljust(6, "0")[:6]))
    return Spelled(
        year=year,
        first=np.select([year_first, a_named], [c, b], a),
        second=np.where(a_named, a, b),
        swappable=swappable,
        dotted=each("mark", lambda mark: "." in mark) == 1,
        year_in_doubt=swappable & (year_digits == 2) & (each("mark", "-".__eq__) == 1),
        time=((hour * 60 + minute) * 60 + second).astype(np.int64) * SECOND + fraction,
        has_time=each("hour", len) > 0,
        offset=each("zone", lambda name: zone_offset(name.upper(), zone)),
        matched=parts.matched & on_the_clock & np.isin(year_digits, (2, 4)) & ~(a_named & b_named),
    )


def _number(part: str) -> int:
    return int(part) if part.isdecimal() else month_number(part)


def zone_offset(name: str, zone: ZoneInfo) -> int:
    """Minutes east of UTC. The source's own zone has the first claim to an abbreviation."""
    if not name:
        return NO_ZONE
    if stated := re.search(r"([+-])(\d\d?):?(\d\d)?$", name):
        minutes = int(stated[2]) * 60 + int(stated[3] or 0)
        return int(f"{stated[1]}{minutes}") if minutes <= 15 * 60 else UNKNOWN_ZONE
    for month in (1, 7):
        moment = datetime(2020, month, 1)
        if zone.tzname(moment) == name:
            return (zone.utcoffset(moment) or timedelta()) // timedelta(minutes=1)
    return _ABBREVIATIONS[name] * 60 if name in _ABBREVIATIONS else UNKNOWN_ZONE
