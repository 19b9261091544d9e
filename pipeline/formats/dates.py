"""A file's columns of dates as UTC times."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.errors import InputError
from pipeline.formats.cells import tidy
from pipeline.formats.date_spellings import (
    DAY,
    NO_ZONE,
    SECOND,
    UNKNOWN_ZONE,
    Spelled,
    take_apart,
    zone_offset,
)

TIMESTAMP = pa.timestamp("us", tz="UTC")

_NO_DATE = pa.array(
    [
        *("", "-", "--", "---", "?", "\\n", "null", "none", "nil", "na", "n/a", "#n/a", "nan"),
        *("nat", "<na>", "0000-00-00", "0000-00-00 00:00:00"),
    ]
)
_PLAIN_TIME = re.compile(r"(\d{4}-\d\d-\d\d \d\d:\d\d(?::\d\d)?) ?([+-]\d{4}|[A-Z]*)")
_EPOCH = datetime(1970, 1, 1)
_MICROSECOND = timedelta(microseconds=1)
_FIRST, _LAST = ((datetime(year, 1, 2) - _EPOCH) // _MICROSECOND for year in (1, 9999))
_DAY = timedelta(days=1) // _MICROSECOND
_PLACEHOLDER_DAYS = [(day - _EPOCH).days for day in (datetime.min, datetime.max)]
_SPREADSHEET_EPOCH = 25_569  # the day that spreadsheets number 1970-01-01 with
_SET_ORDER = "Set `date_order` (--date-order) to day-first or month-first"


class Times:
    """One column. `unreadable` marks cells that hold something, but no date."""

    def __init__(self, texts: pa.ChunkedArray, zone: ZoneInfo) -> None:
        self.texts = texts
        self._zone = zone
        self._micros = np.zeros(len(texts), np.int64)
        self._valid = np.zeros(len(texts), bool)
        self._local = np.zeros(len(texts), bool)
        self.unreadable = np.zeros(len(texts), bool)
        self.unknown_zone = np.zeros(len(texts), bool)
        start = 0
        for chunk in texts.chunks:
            self._read_iso(chunk, slice(start, start + len(chunk)))
            start += len(chunk)
        self.rows = np.flatnonzero(self.unreadable)  # those that `spelled` describes
        self.spelled: Spelled | None = None
        if len(self.rows):
            others = tidy(texts.filter(self.unreadable)).combine_chunks()
            self.unreadable[self.rows[_mask(pc.is_in(pc.ascii_lower(others), _NO_DATE))]] = False
            self._read_numbers(others)
            self.spelled = take_apart(others, zone)

    def finish(self, *, month_first: bool) -> pa.Array:
        if spelled := self.spelled:
            micros, real = spelled.clock_times(month_first=month_first)
            self.unknown_zone[self.rows] = real & (spelled.offset == UNKNOWN_ZONE)
            real &= spelled.offset != UNKNOWN_ZONE
            zoneless = spelled.offset == NO_ZONE
            micros -= np.where(zoneless, 0, spelled.offset.astype(np.int64) * 60 * SECOND)
            self._store(self.rows[real], micros[real], (zoneless & spelled.has_time)[real])
        beyond = self._valid & ((self._micros < _FIRST) | (self._micros > _LAST))
        # Databases and Go write "no date" as the calendar's first or last day.
        self.unreadable |= beyond & ~np.isin(self._micros // _DAY, _PLACEHOLDER_DAYS)
        self._valid &= ~beyond
        local = self._local & self._valid
        if self._zone.key != "UTC" and local.any():
            self._micros[local] -= _offsets(self._micros[local], self._zone)
        return pa.array(self._micros, TIMESTAMP, mask=~self._valid)

    def _store(
        self, rows: np.ndarray | slice, micros: np.ndarray, local: np.ndarray | bool
    ) -> None:
        self._micros[rows], self._local[rows] = micros, local
        self._valid[rows], self.unreadable[rows] = True, False

    def _read_iso(self, chunk: pa.Array, rows: slice) -> None:
        """Chunk by chunk, so that one odd date sends only its neighbours the slower way."""
        lengths = pc.fill_null(pc.binary_length(chunk), 0).to_numpy()
        filled = lengths > 0
        self.unreadable[rows] = filled
        dates = chunk if filled.all() else chunk.filter(filled)
        places = rows if filled.all() else rows.start + np.flatnonzero(filled)
        for kind in (pa.timestamp("us"), TIMESTAMP):
            with suppress(pa.ArrowInvalid):
                dates[:1].cast(kind)  # a cast that fails is slow to give up
                micros = dates.cast(kind).cast(pa.int64()).to_numpy()
                # A bare day stays that day: moved to UTC, the 1st would fall in the month before.
                local = (lengths[filled] > len("2000-01-01")) & (kind.tz is None)
                self._store(places, micros, local)
                return

    def _read_numbers(self, texts: pa.Array) -> None:
        """Unix time from seconds to nanoseconds, and the day numbers of spreadsheets."""
        numeric = _mask(pc.match_substring_regex(texts, r"^\d{1,19}(?:[.,]\d+)?$"))
        if not numeric.any():
            return
        numbers = pc.replace_substring(texts.filter(numeric), ",", ".").cast("double").to_numpy()
        rows = self.rows[numeric]
        is_day = (numbers >= _SPREADSHEET_EPOCH) & (numbers < 80_000)
        seconds = np.select(
            [is_day, numbers >= 1e17, numbers >= 1e14, numbers >= 1e11],
            [
                np.round((numbers - _SPREADSHEET_EPOCH) * 86_400),
                *(numbers / 1000**n for n in (3, 2, 1)),
            ],
            numbers,
        )
        known = is_day | (numbers == 0) | ((seconds >= 1e8) & (seconds < 1e10))
        micros = np.round(seconds[known] * 1000).astype(np.int64) * 1000
        self._store(rows[known], micros, (is_day & (numbers % 1 > 0))[known])


def read_time(text: str | None, name: str, zone_name: str, order: str | None) -> datetime | None:
    """One time, for formats that are read bug by bug. None if it is unreadable."""
    if not text:
        return None
    zone = ZoneInfo(zone_name)
    # The commonest spelling is read directly: a folder may hold thousands of such files.
    if usual := _PLAIN_TIME.fullmatch(text):
        with suppress(ValueError, OverflowError):
            moment, offset = datetime.fromisoformat(usual[1]), zone_offset(usual[2], zone)
            stated = zone if offset == NO_ZONE else timezone(timedelta(minutes=offset))
            return moment.replace(tzinfo=stated).astimezone(UTC)
    times = Times(pa.chunked_array([[text]]), zone)
    month_first, _ = settle_order([times], name, order, lambda _: "a bug")
    found: datetime | None = times.finish(month_first=month_first)[0].as_py()
    return found


def settle_order(
    columns: Collection[Times],
    name: str,
    order: str | None,
    place: Callable[[int], str],
    usual: str | None = None,
) -> tuple[bool, list[str]]:
    """Whether the month comes first, judged from all of a file's dates; and any warning.

    `usual` is the order of the file's language, which holds unless a date contradicts it.
    """
    if order:
        return order == "month-first", []

    def example(test: Callable[[Spelled], np.ndarray]) -> tuple[str, str] | None:
        for times in columns:
            if (spelled := times.spelled) is not None:
                rows = times.rows[spelled.matched & spelled.swappable & test(spelled)]
                if len(rows):
                    return place(int(rows[0])), times.texts[rows[0]].as_py()
        return None

    def only_a_day(day: np.ndarray, month: np.ndarray) -> np.ndarray:
        return (day > 12) & (day <= 31) & (month >= 1) & (month <= 12)

    def either(date: Spelled) -> np.ndarray:
        lesser, greater = np.minimum(date.first, date.second), np.maximum(date.first, date.second)
        return (lesser >= 1) & (lesser < greater) & (greater <= 12)

    day_first = example(lambda date: only_a_day(date.first, date.second))
    month_first = example(lambda date: only_a_day(date.second, date.first))
    if not month_first and (found := example(lambda date: date.year_in_doubt)):
        raise InputError(
            f"{name}, {found[0]}: in {found[1]!r} the year could come first or last. "
            f"{_SET_ORDER} if it comes last; otherwise export with four-digit years."
        )
    if day_first and month_first:
        raise InputError(
            f"{name} has the day first in {day_first[0]} ({day_first[1]!r}) and the month "
            f"first in {month_first[0]} ({month_first[1]!r}). Export it again with dates as "
            f"YYYY-MM-DD. Or: {_SET_ORDER}, and rows that do not fit are rejected."
        )
    if day_first or month_first:
        return bool(month_first), []
    if usual:
        return usual == "month-first", []
    if found := example(lambda date: either(date) & ~date.dotted):
        raise InputError(
            f"{name}, {found[0]}: in {found[1]!r} day and month could be swapped, and no "
            f"other date in the file settles it. {_SET_ORDER}."
        )
    if example(either):
        return False, [
            f"{name}: dates with dots were read as day.month.year. If the month comes "
            "first, set `date_order` (--date-order) to month-first."
        ]
    return False, []


def _offsets(clock_times: np.ndarray, zone: ZoneInfo) -> np.ndarray:
    """Times in a daylight-saving gap or overlap take the offset from before the change.

    Arrow's own conversion would tie the result to the system's time-zone database.
    """

    def offsets_at(times: np.ndarray) -> np.ndarray:
        found = (zone.utcoffset(_EPOCH + time * _MICROSECOND) for time in times.tolist())
        return np.array([(offset or timedelta()) // _MICROSECOND for offset in found], np.int64)

    days = pa.array(clock_times // DAY).dictionary_encode()
    midnights, day_of = days.dictionary.to_numpy() * DAY, days.indices.to_numpy()
    early, late = offsets_at(midnights), offsets_at(midnights + DAY - 1)
    offsets: np.ndarray = early[day_of]
    changing = (early != late)[day_of]
    offsets[changing] = offsets_at(clock_times[changing])
    return offsets


def _mask(condition: pa.Array) -> np.ndarray:
    mask: np.ndarray = condition.to_numpy(zero_copy_only=False)
    return mask
