"""Delimited text as a grid.

Arrow's CSV reader is fast, but it knows no line numbers and lets a stray quote swallow rows. So it
is trusted only where it finds exactly one row on each line. Otherwise a regular expression, run by
Arrow over all lines, picks out those that are not a plain whole row. Only these are looked at in
Python, and the reader gets the sound rows.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv

from pipeline.formats.grid import (
    MOST_TITLE_ROWS,
    SAMPLE_ROWS,
    Grid,
    H,
    Header,
    OddRow,
    grid_of_rows,
)
from pipeline.formats.lines import BLANK, Lines, count_line_ends
from pipeline.formats.splitting import DELIMITERS, Splitter, miscount, with_plain_line_ends

_BLANK_LINES = re.compile(rb"(?:%b\n)?" % BLANK)
_DATE = re.compile(rb'[ "]*\d{1,4}[-/.][^\s-]{1,12}[-/.]\d')
_LONGEST_HEADER = 2**20
_WIDEST_FOR_ARROW = 150  # beyond this RE2 gives up its fast automaton
_WIDTH_ROWS = 20
_BLOCK = 2**21


@dataclass(frozen=True)
class _Table:
    text: bytes
    start: int  # of the first row
    splitter: Splitter
    columns: Header
    width: int

    @property
    def sound_row(self) -> re.Pattern[bytes]:
        return re.compile(self.splitter.row_pattern(self.width) + rb"\r?(?:\n|\Z)")


@dataclass(frozen=True)
class Line:
    """Where a row that may be the header starts, and how it is split."""

    text: bytes
    splitter: Splitter
    start: int

    def rows(self) -> Iterator[list[str]]:
        position = self.start
        while position < len(self.text):
            cells, position, _ = self.splitter.split(self.text, position)
            yield cells

    def below(self) -> list[list[str]]:
        return [cells for cells in islice(self.rows(), 1, SAMPLE_ROWS) if "".join(cells).strip()]


@dataclass
class _Sorting:
    starts_row: np.ndarray  # for each line, whether a sound row starts on it
    kept: np.ndarray  # whether it is part of a sound row
    mended: dict[int, list[str]] = field(default_factory=dict)
    odd: list[OddRow] = field(default_factory=list)
    suspect: list[int] = field(default_factory=list)


def read_grid(
    text: bytes,
    name: str,
    find_header: Callable[[Iterable[tuple[Line, Sequence[str]]]], tuple[Line, H]],
) -> Grid[H]:
    """`find_header` picks one of the first rows, and returns the key that came with it."""
    text = with_plain_line_ends(text)
    header, columns = find_header(_first_rows(text))
    splitter, header_start = header.splitter, header.start
    start = splitter.split(text, header_start).end
    table = _Table(text, start, splitter, columns, _width(Line(text, splitter, start), columns))
    above = enumerate(text[:header_start].split(b"\n")[:-1], 1)
    titles = [(number, splitter.split(line).cells) for number, line in above if line.strip()]
    return replace(_read_trusting(table) or _read_warily(table, name), titles=titles)


def _first_rows(text: bytes) -> Iterator[tuple[Line, list[str]]]:
    splitters = [Splitter(delimiter) for delimiter in DELIMITERS]
    start = 0
    for _ in range(MOST_TITLE_ROWS):
        if blank := _BLANK_LINES.match(text, start):
            start = blank.end()
        end = text.find(b"\n", start) + 1 or len(text)
        line = text[start : min(end, start + _LONGEST_HEADER)]
        for splitter in sorted(splitters, key=lambda each: -line.count(each.delimiter)):
            if splitter.delimiter in line:
                cells = splitter.split(text, start, start + _LONGEST_HEADER).cells
                yield Line(text, splitter, start), cells
        start = end
    if not any(delimiter in text[:_LONGEST_HEADER] for delimiter in DELIMITERS):
        only_column = Line(text, splitters[0], 0)
        yield only_column, splitters[0].split(text, 0, _LONGEST_HEADER).cells


def _width(first: Line, columns: Header) -> int:
    """The header's, unless only the header or only the rows end in spare delimiters."""
    named = max(place for place, cell in enumerate(columns.header, 1) if cell.strip())
    sample = [cells for cells in islice(first.rows(), _WIDTH_ROWS) if len(cells) >= named]
    if len({len(cells) for cells in sample}) == 1 and not any(
        "".join(cells[len(columns.header) :]).strip() for cells in sample
    ):
        return len(sample[0])
    return len(columns.header)


def _read_trusting(table: _Table) -> Grid | None:
    """A large file whose first rows are sound and whose every line is one row; else None."""
    text, stop = table.text, len(table.text)
    if stop < _BLOCK or table.width > _WIDEST_FOR_ARROW:
        return None
    while text[stop - 1] in b"\r\n":
        stop -= 1
    opening = text[table.start : text.rfind(b"\n", 0, table.start + 2**16) + 1]
    last = text[text.rfind(b"\n", 0, stop) + 1 : stop]
    if not Lines(opening + last).matching(table.splitter.row_pattern(table.width)).all():
        return None
    content = pa.py_buffer(text)[table.start : stop]
    try:
        cells = _read_cells(content, table, _BLOCK, multiline=False)
    except pa.ArrowInvalid:
        return None
    count = count_line_ends(content) + 1
    if any(len(column) != count for column in cells.values()):
        return None
    first = text.count(b"\n", 0, table.start) + 1
    lines = cache(lambda: Lines(text))
    return Grid(
        table.columns,
        cells,
        np.arange(first, first + count),
        lambda number: table.splitter.split(text, lines().span(number - 1)[0]).cells,
    )


def _read_warily(table: _Table, name: str) -> Grid:
    lines = Lines(table.text)
    sorting = _sort_lines(lines, table)
    numbers = np.flatnonzero(sorting.starts_row) + 1
    mended = grid_of_rows(table.columns, sorting.mended, "line")
    cells = mended.cells
    if len(numbers):
        longest = int(np.diff(lines.offsets[numbers - 1], append=len(table.text)).max())
        sound = _read_cells(
            lines.joined(sorting.kept), table, max(_BLOCK, longest + 1), multiline=True
        )
        cells = {
            place: pa.chunked_array([*column.chunks, *filter(len, cells[place].chunks)])
            for place, column in sound.items()
        }
    return Grid(
        table.columns,
        cells,
        np.concatenate([numbers, mended.numbers]),
        lambda number: table.splitter.split(table.text, lines.span(number - 1)[0]).cells,
        odd=sorting.odd,
        warnings=[
            f"{name}, line {line}: a quoted cell runs over lines that look like rows of their "
            "own. If they are, mend the quotes: they were not counted."
            for line in sorting.suspect[:3]
        ],
    )


def _sort_lines(lines: Lines, table: _Table) -> _Sorting:
    splitter, width, sound_row = table.splitter, table.width, table.sound_row
    blank = lines.matching(BLANK)
    whole = np.zeros_like(blank)
    if width <= _WIDEST_FOR_ARROW:
        whole = lines.matching(splitter.row_pattern(width)) & ~blank
    resume = lines.index_at(table.start)
    whole[:resume] = False
    sorting = _Sorting(whole.copy(), whole.copy())
    for index in np.flatnonzero(~whole & ~blank).tolist():
        if index < resume:
            continue
        start, stop = lines.span(index)
        if sound := sound_row.match(lines.text, start):
            resume = lines.index_at(sound.end())
            sorting.kept[index:resume] = True
            sorting.starts_row[index:resume] = False
            sorting.starts_row[index] = True
            if _holds_rows(sound[0], table):
                sorting.suspect.append(index + 1)
            continue
        row = splitter.split(lines.text, start)
        swallows = whole[index : lines.index_at(row.end)].any() or _holds_rows(
            lines.text[start : row.end], table
        )
        if row.unclosed or swallows:
            row = splitter.split(lines.text, start, stop)
        resume = lines.index_at(row.end)
        if len(row.cells) == 1 and not row.unclosed:  # a spreadsheet took the row for one cell
            row = row._replace(cells=splitter.split(row.cells[0].encode()).cells)
        if row.unclosed:
            sorting.odd.append(OddRow(index + 1, row.cells, "a quote is opened and never closed"))
        elif len(row.cells) == width:
            sorting.mended[index + 1] = row.cells
        else:
            sorting.odd.append(OddRow(index + 1, row.cells, miscount(len(row.cells), width)))
    return sorting


def _holds_rows(row: bytes, table: _Table) -> bool:
    """Two stray quotes make valid CSV of the rows between them. Then every line is a full row."""
    lines = [line for line in row.split(b"\n") if line.strip()]
    cells = min(table.width, len(table.columns.header))
    full = (line.count(table.splitter.delimiter) >= cells - 1 for line in lines)
    if len(lines) < 2 or not all(full):
        return False
    # A sentence can have as many commas as a row, but has no date where the rows have theirs.
    first, *later = (_date_places(line.split(table.splitter.delimiter)) for line in lines)
    return not first or any(first & places for places in later)


def _date_places(cells: list[bytes]) -> set[int]:
    """Counted from both ends, since a cell between may hold a delimiter."""
    dated = [place for place, cell in enumerate(cells) if _DATE.match(cell)]
    return {*dated, *(place - len(cells) for place in dated)}


def _read_cells(
    content: pa.Buffer, table: _Table, block_size: int, *, multiline: bool
) -> dict[int, pa.ChunkedArray]:
    used = [str(place) for place in table.columns.used]
    read = csv.read_csv(
        pa.BufferReader(content),
        csv.ReadOptions(column_names=list(map(str, range(table.width))), block_size=block_size),
        csv.ParseOptions(delimiter=table.splitter.delimiter.decode(), newlines_in_values=multiline),
        csv.ConvertOptions(
            column_types=dict.fromkeys(used, pa.string()), include_columns=used, check_utf8=False
        ),
    )
    return {int(place): read[place] for place in used}
