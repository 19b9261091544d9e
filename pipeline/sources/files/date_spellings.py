"""Take apart dates that are not ISO 8601, a whole column at a time."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources.files.spellings import month_number

SECOND = 10**6
DAY = 86_400 * SECOND
NO_ZONE, UNKNOWN_ZONE = 10**6, 10**6 + 1  # in place of an offset in minutes

_DATE = (
    r"(?i)^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
    r"(?P<a>\d{1,4}|\pL{3,10})(?:st|nd|rd|th)?(?P<mark>[-/., 年]+)"
    r"(?P<b>\d\d?|\pL{3,10})(?:st|nd|rd|th)?[-/., 月]+(?P<c>\d{1,4})[.日]?"
    r"(?:(?:[T_, ]+| at )(?P<hour>\d\d?)[:.](?P<minute>\d\d)"
    r"(?:[:.](?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)? ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<zone>[a-z]{1,5}|(?:gmt|utc)?[+-]\d\d?(?::?\d\d)?)?(?: ?\([a-z ]+\)|\[[\w/]+\])?)?$"
)
# Spellings that become one of the above: odd blanks, 20230105T103111, and C's ctime.
_RESPELLINGS = [
    (r"[\s\x{a0}\x{202f}]+", " "),
    (r"^(\d{4})(\d\d)(\d\d)[T ]?(\d\d)(\d\d)(\d\d)", r"\1-\2-\3 \4:\5:\6"),
    (r"^(\d{4})(\d\d)(\d\d)( |T|$)", r"\1-\2-\3\4"),
    (r"^(?:\pL{3} )?(\pL{3} \d\d?) ([\d:]{5,8}(?: \S+)?) (\d{4})$", r"\1 \3 \2"),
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


def take_apart(texts: pa.Array, zone: ZoneInfo) -> Spelled:
    parts = pc.extract_regex(texts, _DATE)
    if parts.null_count:
        unmatched = pc.is_null(parts)
        others = texts.filter(unmatched)
        for pattern, replacement in _RESPELLINGS:
            others = pc.replace_substring_regex(others, pattern, replacement)
        positions = np.arange(len(texts))
        positions[unmatched.to_numpy(zero_copy_only=False)] = len(texts) + np.arange(len(others))
        parts = pa.concat_arrays([parts, pc.extract_regex(others, _DATE)]).take(positions)
    encoded = {
        part.name: pc.fill_null(values, "").dictionary_encode()
        for part, values in zip(parts.type, parts.flatten(), strict=True)
    }

    def each(name: str, meaning: Callable[[str], int]) -> np.ndarray:
        meanings = np.array(list(map(meaning, encoded[name].dictionary.to_pylist())), np.int64)
        found: np.ndarray = meanings[encoded[name].indices.to_numpy()]
        return found

    a, b, c, hour, minute, second = (
        each(name, _number) for name in ("a", "b", "c", "hour", "minute", "second")
    )
    a_named, b_named = (each(name, str.isalpha) == 1 for name in "ab")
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
        time=((hour * 60 + minute) * 60 + second) * SECOND + fraction,
        has_time=each("hour", len) > 0,
        offset=each("zone", lambda name: _offset(name.upper(), zone)),
        matched=on_the_clock & np.isin(year_digits, (2, 4)) & ~(a_named & b_named),
    )


def _number(part: str) -> int:
    return int(part) if part.isdecimal() else month_number(part)


def _offset(name: str, zone: ZoneInfo) -> int:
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
