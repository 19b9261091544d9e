"""Finds the table in a text file or in each sheet of a workbook, with or without a header."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import Path

from pipeline.errors import InputError
from pipeline.formats.archives import only_file
from pipeline.formats.campaigns.table import NUMERIC, Row, Table, role_of
from pipeline.formats.spellings import FOOTER, fold
from pipeline.formats.splitting import DELIMITERS, Splitter, miscount, with_plain_line_ends
from pipeline.formats.text import decode_text
from pipeline.formats.unpacking import read_saved_file

_DATA_ROLES = {"gap", "moment", "failures", "cumulative", "indicator"}
_MOST_TITLE_ROWS = 50
_LONGEST_HEADER = 10_000
_MOST_ROWS = 100_000


class Sheet:
    """Only its first rows are read until the table is asked for."""

    def __init__(self, name: str, rows: Iterator[Row], has_semicolons: bool = False) -> None:
        self.name, self._has_semicolons = name, has_semicolons
        self._rows = (Row(place, _tidy(cells)) for place, cells in rows)
        self._head = list(islice(self._rows, _MOST_TITLE_ROWS))
        ranks = [_rank(row.cells) for row in self._head]
        self._start = ranks.index(max(ranks)) if any(ranks) else None
        is_named = self._start is not None and _is_header(self._head[self._start].cells)
        self.header = self._head[self._start or 0].cells if is_named else []

    @property
    def is_plain_counts(self) -> bool:
        return _is_plain(self.header)

    @property
    def titles(self) -> list[str]:
        return [" ".join(row.cells).strip() for row in self._head[: self._start] if row.cells]

    def table(self) -> Table | None:
        """None if there is neither a header nor a row of numbers."""
        if self._start is None:
            return None
        name, header = self.name, self.header
        rows = [*self._head[self._start + bool(header) :], *islice(self._rows, _MOST_ROWS)]
        if next(self._rows, None):
            raise InputError(f"{name} is over the limit of {_MOST_ROWS:,} rows. Count by periods.")
        rows = [row for row in rows if row.cells]
        while rows and _is_footer(rows[-1].cells):
            rows.pop()
        width = len(header or rows[0].cells)
        if width == 1:
            _refuse_holes(rows, name)
        rows = [row for row in rows if row.cells != header and row.cells[0][:2] != "# "]
        if not rows:
            raise InputError(f"{name} has a header but no rows. Add its failures or periods.")
        for place, cells in rows:
            if len(cells) > width:
                raise InputError(f"{name}, {place}: {miscount(len(cells), width)}. Mend the row.")
            cells += [""] * (width - len(cells))
        return Table(name, header, rows, self.titles, self._has_semicolons)


def open_sheets(path: Path, encoding: str | None) -> dict[str | None, Sheet]:
    """By title; a text file is one sheet without."""
    name = str(path)
    content = only_file(read_saved_file(path), name)
    if not content.startswith(b"PK\x03\x04"):
        return {None: _text_sheet(decode_text(content, name, encoding), name)}
    from pipeline.formats.workbook import read_titled_sheets

    return {
        title: Sheet(
            f"{name}, sheet {title}", (Row(f"row {n}", cells) for n, cells in rows.items())
        )
        for title, rows in read_titled_sheets(content, name).items()
    }


def _text_sheet(text: str, name: str) -> Sheet:
    """Split by the delimiter, or the blanks, that suit the header or the first numbers."""
    lines = with_plain_line_ends(text.encode()).rstrip().split(b"\n", 2 * _MOST_ROWS)
    # A semicolon wins ties, so that a lone column keeps its decimal commas.
    splitters = [Splitter(mark) for mark in sorted(DELIMITERS, key=lambda mark: mark != b";")]

    def split(line: bytes, by: Splitter | None) -> list[str]:
        return by.split(line).cells if by else line.decode(errors="replace").split()

    def fitness(trial: tuple[int, Splitter | None]) -> tuple[int, int, int]:
        number, by = trial
        cells = _tidy(split(lines[number][:_LONGEST_HEADER], by))
        # Split at blanks, a title such as "Failures of SYS1" would pass for a header.
        is_title = (
            not by
            and _is_header(cells)
            and (_is_plain(cells) or sum(map(bool, map(role_of, cells))) < 2)
        )
        return 0 if is_title else _rank(cells), -number, len(cells)

    numbers = range(min(len(lines), _MOST_TITLE_ROWS))
    first, chosen = max(((n, by) for n in numbers for by in (*splitters, None)), key=fitness)
    rows = (Row(f"line {n}", split(line, chosen)) for n, line in enumerate(lines, 1))
    return Sheet(name, rows, has_semicolons=b";" in lines[first])


def _rank(cells: list[str]) -> int:
    """The first row of the highest rank starts the table: a header, else numbers."""
    if _is_header(cells):
        return _LONGEST_HEADER if _is_plain(cells) else 1 + sum(map(bool, map(role_of, cells)))
    return int(any(cells) and all(NUMERIC.fullmatch(cell) for cell in cells if cell))


def _tidy(cells: list[str]) -> list[str]:
    cells = [cell.strip().strip("\0\ufeff\u200b") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_plain(cells: list[str]) -> bool:
    return "count" in map(fold, cells)


def _is_header(cells: list[str]) -> bool:
    is_named = bool(_DATA_ROLES.intersection(map(role_of, cells)))
    return _is_plain(cells) or (is_named and not any(map(NUMERIC.fullmatch, cells)))


def _is_footer(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    words = len(re.findall(r"[^\W\d]{2,}", " ".join(filled)))
    return (words > 2 and not any(map(NUMERIC.fullmatch, filled))) or bool(FOOTER.match(filled[0]))


def _refuse_holes(rows: list[Row], name: str) -> None:
    """In a lone column an empty row is a missing value, unless every other row is empty."""
    numbers = [int(row.place.split()[1]) for row in rows]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    for row, step in zip(rows[1:], steps, strict=True) if len(set(steps)) > 1 else ():
        if step > 1:
            raise InputError(f"{name}, before {row.place}: a row is empty. Fill it or delete it.")
