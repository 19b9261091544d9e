"""What the first rows of a column say of it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from pipeline.formats.dates import Times
from pipeline.sources.words import SHARED, Words, fold

Rows = Sequence[Sequence[str | None]]

_EMPTY = {"", "-", "--", "---", "null", "none", "nan", "nat", "n/a", "<na>", "\\n"}
_ID = re.compile(r"#?(?:[A-Za-z][A-Za-z0-9_]*-)?\d{1,12}(?:\.0)?")
_KEY = re.compile(r"[A-Z][A-Z0-9_]*-\d+")
_WRITTEN_DATE = re.compile(r"\d[-/. 年]+\w+[-/. 月]+\d|\w{3}\.? \d\d?, \d{4}")
_LONGEST_DATE = 50
_SEVERE = {"blocker", "major", "minor", "trivial"}  # high and low grade effort and risk too


class Sample:
    def __init__(self, rows: Rows) -> None:
        self._rows = rows

    def filled(self, place: int) -> list[str]:
        cells = ((row[place] or "").strip() for row in self._rows if place < len(row))
        return [cell for cell in cells if cell.lower() not in _EMPTY]

    def is_full(self, place: int) -> bool:
        return _most(len(self.filled(place)), len(self._rows))

    def days(self, place: int) -> list[str]:
        """Enough of each date to tell whether two columns say the same."""
        return [cell[:10] for cell in self.filled(place)]

    def may_hold_dates(self, place: int) -> bool:
        """An empty column may. One that is all 1970 is a database's way to be no column at all."""
        cells = [cell[:_LONGEST_DATE] for cell in self.filled(place)]
        if not cells:
            return True
        times = Times(pa.chunked_array([cells]), ZoneInfo("UTC"))
        dated = ~times.unreadable
        if times.spelled is not None:
            dated[times.rows] |= times.spelled.matched
        is_epoch = all(cell == "0" or cell.startswith("1970-01-01") for cell in cells)
        return _most(int(np.sum(dated)), len(cells)) and not is_epoch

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

    def field_by_words(self, place: int) -> str | None:
        """The field whose words fill the column, if some of them belong to no other."""
        cells = [fold(cell[:_LONGEST_DATE]) for cell in self.filled(place)]
        words = _all_words()

        def speaks(known: Mapping[str, str], telling: Iterable[str]) -> bool:
            share = sum(cell in known for cell in cells)
            return _most(share, len(cells), 0.6) and bool(set(telling) & set(map(known.get, cells)))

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
