"""The documents in a JSON file: one, several end to end, or one on each line."""

import json
import re
from collections.abc import Iterator
from typing import Any

from pipeline.formats.faults import EXPORT_AGAIN, NotAnExportError

DAMAGED = "its JSON is cut short or damaged"
# Decimals stay text, so that version 2.10 does.
_DECODER = json.JSONDecoder(parse_float=str, parse_constant=lambda _: None, strict=False)
_BETWEEN = re.compile(r"[\s,\ufeff\x1a\x1e]*")


def read_documents(body: bytes, name: str) -> tuple[list[tuple[int, Any]], list[int]]:
    """Each document with its line; and, where each line is one, the lines that are damaged."""
    text = body.decode()
    lines = re.split(r"\r*\n|\r", text) if _is_line_by_line(text) else [text]
    documents: list[tuple[int, Any]] = []
    damaged = []
    for number, line in enumerate(lines, 1):
        try:
            documents.extend(_values(line, number))
        except (ValueError, RecursionError) as error:
            if len(lines) == 1:
                where = f" at line {error.lineno}" if hasattr(error, "lineno") else ""
                raise NotAnExportError(name, DAMAGED + where, EXPORT_AGAIN) from None
            damaged.append(number)
    return documents, damaged


def read_document(body: bytes) -> Any:
    """None unless the bytes are exactly one document, in UTF-8."""
    try:
        return _DECODER.decode(body.decode().removeprefix("\ufeff"))
    except (ValueError, RecursionError):
        return None


def _is_line_by_line(text: str) -> bool:
    """Whether one of the first two lines is a whole object, and no array encloses them."""
    first_two = re.match(r"\s*(\{[^\r\n]*)[\r\n]\s*([^\s][^\r\n]*)", text)
    for line in first_two.groups() if first_two else ():
        try:
            if isinstance(_DECODER.decode(line), dict):
                return not first_two or not first_two[1].rstrip().endswith("[")
        except (ValueError, RecursionError):
            continue
    return False


def _values(text: str, line: int) -> Iterator[tuple[int, Any]]:
    counted = end = 0
    while (gap := _BETWEEN.match(text, end)) and gap.end() < len(text):
        line += text.count("\n", counted, gap.end())
        counted = gap.end()
        value, end = _DECODER.raw_decode(text, counted)
        yield line, value
