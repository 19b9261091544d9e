"""The items in a JSON file: one document, several end to end, or one on each line."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from pipeline.sources.files.faults import EXPORT_AGAIN, NotAnExportError
from pipeline.sources.records import Page, Reject

# Decimals stay text, so that version 2.10 does.
_DECODER = json.JSONDecoder(parse_float=str, parse_constant=lambda _: None, strict=False)
_BETWEEN = re.compile(r"[\s,\ufeff\x1a\x1e]*")
_LISTS = ("bugs", "issues", "items", "nodes", "edges", "records", "rows", "results", "data")
_WRAPPERS = ("data", "result", "repository", "project", "issues", "node")
_IDS = {"id", "key", "number", "iid", "bug_id"}
_MOST_WRAPPED = 8


@dataclass
class Items:
    values: list[Any] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    unit: str = "record"
    rejects: list[Reject] = field(default_factory=list)
    promised: int = 0  # the total that a page of search results states


def read_items(page: Page) -> Items:
    items = Items()
    documents = list(_documents(page, items.rejects))
    lines = []
    for line, document in documents:
        found = list(_unwrap(document, items, _MOST_WRAPPED))
        items.values += found
        lines += [line] * len(found)
    if len(documents) + len(items.rejects) > 1 and len(set(lines)) == len(lines):
        items.unit, items.numbers = "line", lines
    else:
        items.numbers = list(range(1, len(lines) + 1))
    return items


def _documents(page: Page, rejects: list[Reject]) -> Iterator[tuple[int, Any]]:
    text = page.body.decode()
    lines = re.split(r"\r*\n|\r", text) if _is_line_by_line(text) else [text]
    for number, line in enumerate(lines, 1):
        try:
            yield from _values(line, number)
        except (ValueError, RecursionError) as error:
            if len(lines) == 1:
                where = f" at line {error.lineno}" if hasattr(error, "lineno") else ""
                reason = f"its JSON is cut short or damaged{where}"
                raise NotAnExportError(page.name, reason, EXPORT_AGAIN) from None
            rejects.append(Reject(None, f"line {number}", "its JSON is cut short or damaged"))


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


def _unwrap(value: Any, items: Items, depth: int) -> Iterator[Any]:
    """The bugs inside arrays, replies and Perceval's envelopes."""
    inner = _inner(value, items) if depth and isinstance(value, dict) else None
    if inner is not None:
        yield from _unwrap(inner, items, depth - 1)
    elif depth and isinstance(value, list):
        for element in value:
            yield from _unwrap(element, items, depth - 1)
    else:
        yield value


def _inner(value: dict[str, Any], items: Items) -> Any:
    if "backend_name" in value:
        return value.get("data")
    if _IDS & value.keys() and "result" not in value and "bugs" not in value:
        return None
    for key in _LISTS:
        if isinstance(listed := value.get(key), list) and _are_objects(listed):
            total = value.get("total", value.get("total_count"))
            items.promised = max(items.promised, total if isinstance(total, int) else 0)
            faults = value.get("faults")  # Bugzilla's list of the ids that it would not give
            return listed + faults if isinstance(faults, list) else listed
    return next((value[key] for key in _WRAPPERS if _is_wrapper(value.get(key))), None)


def _are_objects(listed: list[Any]) -> bool:
    return not listed or any(isinstance(element, dict) for element in listed)


def _is_wrapper(value: Any) -> bool:
    return isinstance(value, dict) and bool(value.keys() & {*_LISTS, *_WRAPPERS, "createdAt"})
