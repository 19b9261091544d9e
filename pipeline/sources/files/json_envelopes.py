"""The items of a JSON file, taken out of the arrays and envelopes around them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from pipeline.formats.json_documents import DAMAGED, read_documents
from pipeline.sources.records import Page, Reject
from pipeline.sources.registry import trackers

_LISTS = (
    *("bugs", "issues", "items", "nodes", "edges", "records", "rows", "results", "data"),
    *("entries", "tickets", "value", "defects", "workItems"),
)
_TOTALS = ("total", "total_count", "total_size", "totalCount")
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
    goes_on: bool = False  # the last page says that there is another


def read_items(page: Page) -> Items:
    documents, damaged = read_documents(page.body, page.name)
    items = Items(rejects=[Reject(None, f"line {line}", DAMAGED) for line in damaged])
    lines = []
    for line, document in documents:
        found = list(_unwrap(_as_rows(document), items, _MOST_WRAPPED))
        items.values += found
        lines += [line] * len(found)
    if len(documents) + len(items.rejects) > 1 and len(set(lines)) == len(lines):
        items.unit, items.numbers = "line", lines
    else:
        items.numbers = list(range(1, len(lines) + 1))
    return items


def only_item(document: Any) -> dict[str, Any] | None:
    """The bug of a document that holds one, and is no page of a search."""
    found = list(_unwrap(document, items := Items(), _MOST_WRAPPED))
    is_one = len(found) == 1 and isinstance(found[0], dict) and items.promised <= 1
    return found[0] if is_one and not items.goes_on else None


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
    for unwrap in _own_envelopes():
        if (own := unwrap(value)) is not None:
            return own
    for key in _LISTS:
        if isinstance(listed := value.get(key), list) and _are_objects(listed):
            total = next((value[key] for key in _TOTALS if key in value), 0)
            if not total and value.get("count") != len(listed):  # else it counts just this page
                total = value.get("count")
            items.promised = max(items.promised, total if isinstance(total, int) else 0)
            items.goes_on = _has_next_page(value)
            faults = value.get("faults")  # Bugzilla's list of the ids that it would not give
            return listed + faults if isinstance(faults, list) else listed
    if len(value) == 1 and isinstance(only := value.get("issue", value.get("ticket")), dict):
        return only
    return next((value[key] for key in _WRAPPERS if _is_wrapper(value.get(key))), None)


def _has_next_page(page: dict[str, Any]) -> bool:
    """As Jira Cloud, Launchpad and GraphQL say it, which state no total."""
    info = page.get("pageInfo")
    is_told = isinstance(info, dict) and info.get("hasNextPage")
    return bool(is_told or page.get("nextPageToken") or page.get("next_collection_link"))


@cache
def _own_envelopes() -> list[Callable[[dict[str, Any]], list[Any] | None]]:
    return [unwrap for tracker in trackers() if (unwrap := tracker.exports.json_unwrap)]


def _as_rows(document: Any) -> Any:
    """pandas writes a table column by column, by its index, or with its header apart."""
    if not isinstance(document, dict) or len(document) < 2:
        return document
    header, rows = document.get("columns"), document.get("data")
    if isinstance(header, list) and isinstance(rows, list) and not _are_objects(rows):
        return [
            dict(zip(map(str, header), row, strict=False)) for row in rows if isinstance(row, list)
        ]
    first = next(iter(document.values()))
    if not all(isinstance(column, dict) and column for column in document.values()):
        return document
    if all(key.isdecimal() for key in document):
        return list(document.values())
    if all(key.isdecimal() for key in first):
        return [{name: column.get(key) for name, column in document.items()} for key in first]
    return document


def _are_objects(listed: list[Any]) -> bool:
    return not listed or any(isinstance(element, dict) for element in listed)


def _is_wrapper(value: Any) -> bool:
    return isinstance(value, dict) and bool(value.keys() & {*_LISTS, *_WRAPPERS, "createdAt"})
