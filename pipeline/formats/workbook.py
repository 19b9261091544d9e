"""The sheets of an xlsx or ods workbook as rows of text."""

import io
import re
import warnings
import zipfile
import zlib
from datetime import datetime, time, timedelta
from typing import Any

import openpyxl

from pipeline.errors import InputError
from pipeline.formats.faults import EXPORT_AGAIN, NotAnExportError
from pipeline.formats.grid import MOST_CELLS, Sheet
from pipeline.formats.unpacking import check_unpacked_size
from pipeline.formats.xml_sheets import is_open_document, read_open_document

_MOST_ROWS = 1_048_576  # what a sheet can hold
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    LookupError,
    ValueError,
    TypeError,
    AttributeError,
    SyntaxError,
    RuntimeError,
)


def read_sheets(content: bytes, name: str) -> list[Sheet]:
    return list(read_titled_sheets(content, name).values())


def read_titled_sheets(content: bytes, name: str) -> dict[str, Sheet]:
    if is_open_document(content):
        return read_open_document(content, name)
    try:
        _check_archive(content, name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and other decoration
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            return {sheet.title: _rows(sheet, name) for sheet in book.worksheets}
    except _DAMAGE:
        reason = "it is a workbook that is cut short or damaged"
        raise NotAnExportError(name, reason, EXPORT_AGAIN) from None


def _check_archive(content: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            advice = "Unpack it and name the folder, or save a spreadsheet as xlsx or CSV."
            raise NotAnExportError(name, "it is a zip archive but no xlsx workbook", advice)
        # zipfile yields no more of a member than the size that is stated here.
        check_unpacked_size(sum(part.file_size for part in archive.infolist()), len(content), name)
        for part in archive.namelist():
            with archive.open(part) as stream:
                if part.endswith((".xml", ".rels")) and _has_doctype(stream.read(2**16)):
                    reason = "it declares XML entities, which no spreadsheet does"
                    raise NotAnExportError(name, reason, "Save it again as xlsx or CSV.")


def _has_doctype(head: bytes) -> bool:
    """Also true where the root does not begin within the head, so that nothing hides behind it."""
    head = head.replace(b"\0", b"")
    prolog = re.match(rb"(?:[^<]|<\?.*?\?>|<!--.*?-->)*+(<[^!?])?", head, re.DOTALL)
    return b"<" in head and not (prolog and prolog[1])


def _rows(sheet: Any, name: str) -> Sheet:
    sheet.reset_dimensions()  # some programs state too few rows
    rows, size = {}, 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        size += len(cells)
        if number > _MOST_ROWS or size > MOST_CELLS:
            raise InputError(
                f"{name} has a sheet beyond the limit of {_MOST_ROWS:,} rows or {MOST_CELLS:,} "
                "cells. Save it as CSV."
            )
        texts = [_text(cell) for cell in cells]
        if "".join(texts).strip():
            rows[number] = texts
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        is_day = value.time() == time() and "h" not in cell.number_format.lower()
        return str(value.date() if is_day else value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        # Version 2.10 is stored as 2.1; only its format remembers the zero.
        if decimals := re.fullmatch(r"[#,]*0\.(0+)", cell.number_format or ""):
            shown = f"{value:.{len(decimals[1])}f}"
            if float(shown) == value:
                return shown
        return f"{value:.15g}"
    return str(value).replace("_x000D_", "")
