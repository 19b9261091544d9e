"""The rows of a COUNTS.csv, as text or as a workbook, without its titles, notes and totals."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pipeline.errors import InputError
from pipeline.formats.archives import only_file
from pipeline.formats.spellings import FOOTER, fold
from pipeline.formats.splitting import DELIMITERS, Splitter, miscount, with_plain_line_ends
from pipeline.formats.text import decode_text
from pipeline.formats.unpacking import read_saved_file

TOTAL = re.compile(r"(?:grand )?totals?:?|sum:?|summe|gesamt", re.IGNORECASE)
_FIELDS = ("series", "release", "month", "count", "length")
_MOST_TITLE_ROWS = 50


@dataclass(slots=True)
class _Row:
    place: str
    cells: list[str]
    fault: str | None = None


def read_columns(path: str | Path, encoding: str | None) -> tuple[list[str], dict[str, list[str]]]:
    """Each period's place in the file, and the cells of each known column that it has."""
    name = str(path)
    content = only_file(read_saved_file(path), name)
    if content.startswith(b"PK\x03\x04"):
        header, rows = _workbook_table(content, name)
    else:
        header, rows = _text_table(decode_text(content, name, encoding), name)
    columns = _columns(header, name)
    rows = _periods(rows, header, columns, name)
    cells = {field: [row.cells[column] for row in rows] for field, column in columns.items()}
    return [row.place for row in rows], cells


def _text_table(text: str, name: str) -> tuple[list[str], list[_Row]]:
    content = with_plain_line_ends(text.encode())
    splitters = [Splitter(delimiter) for delimiter in DELIMITERS]
    start = 0
    for _ in range(_MOST_TITLE_ROWS):
        splits = [(splitter, splitter.split(content, start)) for splitter in splitters]
        for splitter, header in splits:
            if _is_header(header.cells):
                return header.cells, list(_text_rows(content, header.end, splitter))
        start = content.find(b"\n", start) + 1 or len(content)
    raise _no_header(name, text.strip().partition("\n")[0].strip())


def _text_rows(content: bytes, start: int, splitter: Splitter) -> Iterator[_Row]:
    line = content.count(b"\n", 0, start) + 1
    if b'"' not in content:  # far quicker, and most files have no quote
        delimiter = splitter.delimiter.decode()
        for number, text in enumerate(content[start:].decode().split("\n"), line):
            yield _Row(f"line {number}", _tidy(text.split(delimiter)))
        return
    while start < len(content):
        cells, end, unclosed = splitter.split(content, start)
        fault = "a quote is opened and never closed" if unclosed else None
        yield _Row(f"line {line}", _tidy(cells), fault)
        line += content.count(b"\n", start, end)
        start = end


def _workbook_table(content: bytes, name: str) -> tuple[list[str], list[_Row]]:
    from pipeline.formats.workbook import read_sheets

    for sheet in read_sheets(content, name):
        for number, header in sheet.items():
            if _is_header(header):
                rows = (sheet.get(below, []) for below in range(number + 1, max(sheet) + 1))
                return header, [
                    _Row(f"row {below}", _tidy(cells) + [""] * len(header))
                    for below, cells in enumerate(rows, number + 1)
                ]
    raise _no_header(name, "")


def _tidy(cells: list[str]) -> list[str]:
    return [unicodedata.normalize("NFC", cell).strip().strip("\0") for cell in cells]


def _is_header(cells: list[str]) -> bool:
    return "count" in map(fold, cells)


def _no_header(name: str, first_line: str) -> InputError:
    found = f" It begins with {first_line[:80]!r}." if first_line else ""
    return InputError(
        f"{name} has no `count` column.{found} Give it a header such as series,month,count "
        "(only count is required) and one row for each period."
    )


def _columns(header: list[str], name: str) -> dict[str, int]:
    folded = [fold(cell) for cell in header]
    for field in _FIELDS:
        if folded.count(field) > 1:
            raise InputError(f"{name} has more than one `{field}` column. Keep one.")
    return {field: folded.index(field) for field in _FIELDS if field in folded}


def _periods(rows: list[_Row], header: list[str], columns: dict[str, int], name: str) -> list[_Row]:
    """The rows that are periods, without empty rows, repeated headers and footers."""
    folded = [fold(cell) for cell in header]
    place = columns["count"]
    rows = [
        row
        for row in rows
        if "".join(row.cells[place : place + 1]).isdecimal() or [*map(fold, row.cells)] != folded
    ]
    while rows and _is_footer(rows, columns):
        rows.pop()
    # With one column an empty row is an empty count, and skipping it would shift the rest.
    double_spaced = (
        len(rows) % 2 == 0 and len(rows) > 2 and not any(any(r.cells) for r in rows[::2])
    )
    if len(header) > 1 or double_spaced:
        rows = [row for row in rows if any(row.cells)]
    if not rows:
        raise InputError(f"{name} has a header but no counts. Add one row for each period.")
    last = max(columns.values())
    for row in rows:
        fault = row.fault
        if any(row.cells[len(header) :]) or len(row.cells) <= last:
            fault = fault or miscount(len(row.cells), len(header))
        if fault:
            raise InputError(f"{name}, {row.place}: {fault}. Mend the row.")
    return rows


def _is_footer(rows: list[_Row], columns: dict[str, int]) -> bool:
    """Whether the last row is empty, a note or a total. Whatever may be a period is kept."""
    cells = rows[-1].cells
    filled = [cell for cell in cells if cell]
    if not filled:
        return True
    given = {field: cells[place] for field, place in columns.items() if place < len(cells)}
    if "month" in columns and re.match(r"\d|\w+\W+\d+$", given.get("month", "")):
        return bool(FOOTER.match(given["month"])) or ("count" not in given and _is_note(cells))
    if "series" in columns and "month" not in columns and given.get("count", "").isdecimal():
        series = given.get("series", "")
        repeats = sum(series in row.cells for row in rows)
        return repeats == 1 and bool(TOTAL.fullmatch(series))
    return _is_note(cells)


def _is_note(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    sentence = len(filled) == 1 and len(re.findall(r"[^\W\d]{2,}", filled[0])) > 2
    return sentence or filled[0].startswith("# ") or bool(FOOTER.match(filled[0]))
