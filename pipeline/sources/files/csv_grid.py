"""Delimited text as a grid.

One regular expression, run by Arrow over all lines, finds those that are not a plain whole row.
Only these few are looked at in Python; Arrow's CSV reader then gets nothing but sound rows, so
each row's line is known and none can swallow another.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from pipeline.sources.files.columns import MOST_TITLE_ROWS, Columns, find_header
from pipeline.sources.files.grid import Grid, OddRow, grid_of_rows
from pipeline.sources.files.splitting import DELIMITERS, Splitter, with_plain_line_ends
from pipeline.sources.records import Page

_BLANK = rb'[\s",;|+=-]*'  # also the rules that psql draws
_BLANK_LINES = re.compile(rb"(?:%b\n)?" % _BLANK)
_LONGEST_HEADER = 2**20
_WIDEST_FOR_ARROW = 150  # beyond this RE2 gives up its fast automaton
_SAMPLE_ROWS = 20
_BLOCK = 2**20
_STEP = 2**24


def read_grid(text: bytes, page: Page, tracker: str | None) -> Grid:
    text = with_plain_line_ends(text)
    (splitter, start), columns = find_header(_first_rows(text), page, tracker)
    lines = _Lines(text)
    first = lines.index_at(splitter.split(text, start).end)
    width = _width(lines, splitter, first, columns)
    sorting = _sort_lines(lines, splitter, first, width)

    cells = _read_sound_rows(lines, sorting, splitter, width, columns.used)
    numbers = np.flatnonzero(sorting.starts_row) + 1
    if sorting.mended:
        mended = grid_of_rows(columns, sorting.mended, "line")
        numbers = np.concatenate([numbers, mended.numbers])
        cells = {
            place: pa.chunked_array(column.chunks + mended.cells[place].chunks, pa.string())
            for place, column in cells.items()
        }
    titles = [
        (index + 1, splitter.split(text, *lines.span(index)).cells)
        for index in np.flatnonzero(~lines.blank[: lines.index_at(start)]).tolist()
    ]
    return Grid(
        columns,
        cells,
        numbers,
        lambda number: splitter.split(text, lines.span(number - 1)[0]).cells,
        titles=titles,
        odd=sorting.odd,
        warnings=[
            f"{page.name}, line {line}: a quoted cell runs over lines that look like rows of "
            "their own. If they are, mend the quotes: they were not counted."
            for line in sorting.suspect[:3]
        ],
    )


def _first_rows(text: bytes) -> Iterator[tuple[tuple[Splitter, int], list[str]]]:
    splitters = [Splitter(delimiter) for delimiter in DELIMITERS]
    start = 0
    for _ in range(MOST_TITLE_ROWS):
        if blank := _BLANK_LINES.match(text, start):
            start = blank.end()
        end = text.find(b"\n", start) + 1 or len(text)
        line = text[start : min(end, start + _LONGEST_HEADER)]
        for splitter in sorted(splitters, key=lambda each: -line.count(each.delimiter)):
            if splitter.delimiter in line:
                yield (splitter, start), splitter.split(text, start, start + _LONGEST_HEADER).cells
        start = end


class _Lines:
    """The physical lines, each with its line end, as a view of the text."""

    def __init__(self, text: bytes) -> None:
        self.text = text
        octets = np.frombuffer(text, np.uint8)
        ends = [
            np.flatnonzero(octets[at : at + _STEP] == ord("\n")) + at + 1
            for at in range(0, len(text), _STEP)
        ]
        unended = np.array([] if text.endswith(b"\n") else [len(text)], np.int64)
        self.offsets = np.concatenate([np.zeros(1, np.int64), *ends, unended])
        buffers = [None, pa.py_buffer(self.offsets), pa.py_buffer(text)]
        self.array = pa.Array.from_buffers(pa.large_binary(), len(self.offsets) - 1, buffers)
        self.blank = self.matching(_BLANK)

    def matching(self, pattern: bytes) -> np.ndarray:
        found = pc.match_substring_regex(self.array, b"^(?:%b)\r?\n?$" % pattern)
        matches: np.ndarray = found.to_numpy(zero_copy_only=False)
        return matches

    def span(self, index: int) -> tuple[int, int]:
        return int(self.offsets[index]), int(self.offsets[index + 1])

    def index_at(self, position: int) -> int:
        return int(self.offsets.searchsorted(position))


def _width(lines: _Lines, splitter: Splitter, first: int, columns: Columns) -> int:
    """The header's, unless only the header or only the rows end in spare delimiters."""
    named = max(place for place, cell in enumerate(columns.header, 1) if cell.strip())

    def rows() -> Iterator[list[str]]:
        position = int(lines.offsets[first])
        while position < len(lines.text):
            cells, position, _ = splitter.split(lines.text, position)
            if len(cells) >= named:
                yield cells

    sample = list(islice(rows(), _SAMPLE_ROWS))
    if len({len(cells) for cells in sample}) == 1 and not any(
        "".join(cells[len(columns.header) :]).strip() for cells in sample
    ):
        return len(sample[0])
    return len(columns.header)


@dataclass
class _Sorting:
    starts_row: np.ndarray  # for each line, whether a sound row starts on it
    kept: np.ndarray  # whether it is part of a sound row
    mended: dict[int, list[str]] = field(default_factory=dict)
    odd: list[OddRow] = field(default_factory=list)
    suspect: list[int] = field(default_factory=list)


def _sort_lines(lines: _Lines, splitter: Splitter, first: int, width: int) -> _Sorting:
    pattern = splitter.row_pattern(width)
    sound_row = re.compile(pattern + rb"\r?(?:\n|\Z)")
    whole = lines.matching(pattern) if width <= _WIDEST_FOR_ARROW else np.zeros_like(lines.blank)
    whole &= ~lines.blank
    whole[:first] = False
    sorting = _Sorting(whole.copy(), whole.copy())
    resume = first
    for index in np.flatnonzero(~whole & ~lines.blank).tolist():
        if index < resume:
            continue
        start, stop = lines.span(index)
        if sound := sound_row.match(lines.text, start):
            resume = lines.index_at(sound.end())
            sorting.kept[index:resume] = True
            sorting.starts_row[index:resume] = False
            sorting.starts_row[index] = True
            if _holds_rows(lines, splitter, index, resume, width):
                sorting.suspect.append(index + 1)
            continue
        row = splitter.split(lines.text, start)
        if row.unclosed or whole[index : lines.index_at(row.end)].any():
            row = splitter.split(lines.text, start, stop)
        resume = lines.index_at(row.end)
        if row.unclosed:
            sorting.odd.append(OddRow(index + 1, row.cells, "a quote is opened and never closed"))
        elif len(row.cells) == width:
            sorting.mended[index + 1] = row.cells
        else:
            fault = f"it has {len(row.cells)} cells where the header has {width}"
            sorting.odd.append(OddRow(index + 1, row.cells, fault))
    return sorting


def _holds_rows(lines: _Lines, splitter: Splitter, first: int, stop: int, width: int) -> bool:
    """Two stray quotes make valid CSV of the rows between them. Then every line is a full row."""
    return stop - first > 1 and all(
        lines.blank[index] or lines.text.count(splitter.delimiter, *lines.span(index)) >= width - 1
        for index in range(first, stop)
    )


def _read_sound_rows(
    lines: _Lines, sorting: _Sorting, splitter: Splitter, width: int, used: list[int]
) -> dict[int, pa.ChunkedArray]:
    kept = np.flatnonzero(sorting.kept)
    if not len(kept):
        return {place: pa.chunked_array([], pa.string()) for place in used}
    start, stop = lines.span(kept[0])[0], lines.span(kept[-1])[1]
    if kept[-1] - kept[0] + 1 == len(kept):
        sound = pa.py_buffer(lines.text)[start:stop]
    else:
        size = int(np.diff(lines.offsets)[kept].sum())
        sound = lines.array.filter(sorting.kept).buffers()[2][:size]
    longest = int(np.diff(lines.offsets[:-1][sorting.starts_row], append=stop).max())
    table = csv.read_csv(
        pa.BufferReader(sound),
        csv.ReadOptions(
            column_names=[str(place) for place in range(width)],
            block_size=max(_BLOCK, longest + 1),
        ),
        csv.ParseOptions(
            delimiter=splitter.delimiter.decode(),
            newlines_in_values=len(kept) > sorting.starts_row.sum() or b"\r" in lines.text,
        ),
        csv.ConvertOptions(
            column_types={str(place): pa.string() for place in used},
            include_columns=[str(place) for place in used],
            check_utf8=False,
        ),
    )
    return {place: table[str(place)] for place in used}
