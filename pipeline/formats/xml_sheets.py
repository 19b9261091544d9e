"""Spreadsheets that are plain XML inside: Excel 2003's, and OpenDocument's."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from pipeline.errors import InputError
from pipeline.formats.faults import EXPORT_AGAIN, NotAnExportError
from pipeline.formats.grid import MOST_CELLS, Sheet
from pipeline.formats.safe_xml import parse_saved_xml
from pipeline.formats.unpacking import check_unpacked_size

_MOST_COLUMNS = 16_384
_OPEN_DOCUMENT = b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet"


def read_excel_xml(content: bytes, name: str) -> list[Sheet]:
    tables = parse_saved_xml(content, name).iter("{*}Table")
    return [_sheet(_excel_rows(table), name) for table in tables]


def is_open_document(content: bytes) -> bool:
    return _OPEN_DOCUMENT in content[:200]


def read_open_document(content: bytes, name: str) -> dict[str, Sheet]:
    """By title."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = archive.getinfo("content.xml").file_size
            check_unpacked_size(size, len(content), name)
            with archive.open("content.xml") as stream:
                root = parse_saved_xml(stream.read(size), name)
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, RuntimeError):
        reason = "it is a workbook that is cut short or damaged"
        raise NotAnExportError(name, reason, EXPORT_AGAIN) from None
    sheets: dict[str, Sheet] = {}
    for number, table in enumerate(root.iter("{*}table"), 1):
        title = _attribute(table, "name")
        title = title if title and title not in sheets else f"{title}#{number}"
        sheets[title] = _sheet(_open_document_rows(table), name)
    return sheets


def _sheet(rows: Iterator[tuple[int, dict[int, str]]], name: str) -> Sheet:
    sheet, size = {}, 0
    for number, cells in rows:
        width = max(cells) + 1
        size += width + 50  # a row costs as much as many cells
        if size > MOST_CELLS or width > _MOST_COLUMNS:
            raise InputError(f"{name} has a sheet beyond the limit of cells. Save it as CSV.")
        sheet[number] = [cells.get(place, "") for place in range(width)]
    return sheet


def _excel_rows(table: Any) -> Iterator[tuple[int, dict[int, str]]]:
    number = 0
    for row in table.iterchildren("{*}Row"):
        number = _count(row, "Index", number + 1)
        cells, place = {}, 0
        for cell in row.iterchildren("{*}Cell"):
            place = _count(cell, "Index", place + 1)
            for data in cell.iterchildren("{*}Data"):
                if (text := "".join(data.itertext())).strip():
                    cells[place - 1] = text.removesuffix("T00:00:00.000")
            place += _count(cell, "MergeAcross", 0)
        if cells:
            yield number, cells


def _open_document_rows(table: Any) -> Iterator[tuple[int, dict[int, str]]]:
    number = 1
    for row in table.iter("{*}table-row"):
        cells: dict[int, str] = {}
        place = 0
        for cell in row:
            shown = "\n".join("".join(line.itertext()) for line in cell.iterchildren("{*}p"))
            text = _attribute(cell, "date-value") or shown
            repeats = min(_count(cell, "number-columns-repeated", 1), _MOST_COLUMNS + 1)
            if text.strip() and place <= _MOST_COLUMNS:
                cells |= dict.fromkeys(range(place, place + repeats), text)
            place += repeats
        repeats = _count(row, "number-rows-repeated", 1)
        yield from ((number + copy, cells) for copy in range(repeats if cells else 0))
        number += repeats


def _count(element: Any, name: str, default: int) -> int:
    stated = _attribute(element, name)
    return int(stated) if stated.isdecimal() and len(stated) < 10 and int(stated) else default


def _attribute(element: Any, name: str) -> str:
    return next((text for key, text in element.items() if key.endswith(f"}}{name}")), "")
