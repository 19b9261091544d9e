"""What the first rows of a column say of it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.dates import TIMESTAMP, Times
from pipeline.sources.words import SHARED, Words, fold

Rows = Sequence[Sequence[str | None]]

_EMPTY = {"", "-", "--", "---", "null", "none", "nan", "nat", "n/a", "<na>", "\\n"}
_ID = re.compile(r"#?(?:[A-Za-z][A-Za-z0-9_]*-)?\d{1,12}(?:\.0)?")
_KEY = re.compile(r"[A-Z][A-Z0-9_]*-\d+")
_WRITTEN_DATE = re.compile(r"\d[-/. 年]+\w+[-/. 月]+\d|\w{3}\.? \d\d?, \d{4}")
_LONGEST_DATE = 50
_EARLIEST = np.datetime64("1980")
_SOME_DATE = pa.scalar(datetime(2000, 1, 1, tzinfo=UTC), TIMESTAMP)
_NO_DATE = ("0000-", "0001-", "9999-")
_MOST = 0.6  # of a column's cells; the rest may be notes, totals and slips
_SEVERE = {"blocker", "major", "minor", "trivial"}  # high and low grade effort and risk too


class Sample:
    def __init__(self, rows: Rows) -> None:
        self._rows = rows

    def filled(self, place: int) -> list[str]:
        cells = ((row[place] or "").strip() for row in self._rows if place < len(row))
        return [cell for cell in cells if cell.lower() not in _EMPTY]

    def is_full(self, place: int) -> bool:
        return len(self.filled(place)) >= _MOST * len(self._rows)

    def say_the_same(self, place: int, other: int) -> bool:
        """Whether two columns of dates agree, but for spelling, precision and time zone."""
        one, two = (self._times(each) for each in (place, other))
        if len(one) != len(two) or not len(one):
            return len(one) == len(two)
        return _most(int(np.sum(np.abs(one - two) <= np.timedelta64(1, "D"))), len(one), 0.95)

    def may_hold_dates(self, place: int) -> bool:
        """An empty column may. Durations, and the 1970 that stands for no date, come too early."""
        times = self._times(place)
        return not len(times) or _most(int(np.sum(times > _EARLIEST)), len(times), _MOST)

    def _times(self, place: int) -> np.ndarray:
        cells = [cell[:_LONGEST_DATE] for cell in self.filled(place)]
        cells = [cell for cell in cells if not cell.startswith(_NO_DATE)]

        def read(*, month_first: bool) -> pa.Array:
            times = Times(pa.chunked_array([cells], pa.string()), ZoneInfo("UTC"))
            found = times.finish(month_first=month_first)
            return pc.if_else(times.unknown_zone, _SOME_DATE, found)

        either = pc.coalesce(read(month_first=False), read(month_first=True))
        return np.asarray(either.to_numpy(zero_copy_only=False))

    def shows_dates(self, place: int) -> bool:
        """Without a header's word for it, a number is not taken for a date."""
        cells = self.filled(place)
        written = sum(len(cell) < _LONGEST_DATE and looks_dated(cell) for cell in cells)
        return _most(written, len(cells)) and self.may_hold_dates(place)

    def is_distinct(self, place: int) -> bool:
        """Overlapping exports repeat some ids; a table of comments or changes repeats most."""
        cells = self.filled(place)
        return 2 * len(set(cells)) >= len(cells)

    def shows_ids(self, place: int, *, numbers: bool) -> bool:
        cells, form = self.filled(place), _ID if numbers else _KEY
        distinct = {cell for cell in cells if form.fullmatch(cell)}
        return _most(len(distinct), len(self._rows))

    def matches(self, place: int, pattern: str) -> bool:
        cells = self.filled(place)
        return _most(sum(bool(re.fullmatch(pattern, cell)) for cell in cells), len(cells))

    def ends_in_ids(self, place: int) -> bool:
        """Whether a column's links end in a number that their own row has too."""
        rows = [row for row in self._rows if place < len(row)]
        own = sum((row[place] or "").rpartition("/")[2] in row for row in rows if row[place])
        return _most(own, len(rows))

    def speaks_of(self, place: int, field: str) -> bool:
        """Whether its words are mostly known ones of a type or a severity."""
        known = _all_words().kinds if field == "kind" else _all_words().severities
        cells = [fold(cell[:_LONGEST_DATE]) for cell in self.filled(place)]
        return _most(sum(cell in known for cell in cells), len(cells), _MOST)

    def field_by_words(self, place: int) -> str | None:
        """The field whose words fill the column, if some of them belong to no other."""
        cells = [fold(cell[:_LONGEST_DATE]) for cell in self.filled(place)]
        words = _all_words()

        def speaks(known: Mapping[str, str], telling: Iterable[str]) -> bool:
            share = sum(cell in known for cell in cells)
            return _most(share, len(cells), _MOST) and bool(
                set(telling) & set(map(known.get, cells))
            )

        if speaks(words.statuses, ("open", "closed")) and self.is_full(place):
            return "status"
        if speaks(words.resolutions, ("duplicate", "invalid", "wontfix")):
            return "resolution"
        if speaks(words.kinds, ("bug",)):
            return "kind"
        if speaks(words.severities, ("critical", "minor")) and set(cells) & _SEVERE:
            return "severity"
        return None


def looks_dated(cell: str) -> bool:
    return bool(_WRITTEN_DATE.search(cell[:_LONGEST_DATE]))


def _most(some: int, of: int, share: float = 0.8) -> bool:
    return some > 0 and some >= share * of


@cache
def _all_words() -> Words:
    from pipeline.sources.registry import tracker_named  # whose declarations import this package

    return SHARED.adding([tracker_named("generic").words])
