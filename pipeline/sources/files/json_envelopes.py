"""The items of a JSON file, taken out of the arrays and envelopes around them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from pipeline.formats.json_documents import DAMAGED, read_documents
from pipeline.sources.records import Page, Reject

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
    documents, damaged = read_documents(page.body, page.name)
    items = Items(rejects=[Reject(None, f"line {line}", DAMAGED) for line in damaged])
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
