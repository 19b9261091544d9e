"""Saved JSON, handed item by item to the reader of the tracker that wrote it."""

import re
from collections import ChainMap, Counter
from dataclasses import replace
from typing import Any

from pipeline.formats.faults import NotAnExportError
from pipeline.formats.spellings import fold
from pipeline.sources.declaration import JsonItem
from pipeline.sources.files.json_envelopes import Items, read_items
from pipeline.sources.records import Fact, Page, Parsed, Reject, combine, search_total
from pipeline.sources.registry import trackers
from pipeline.sources.tabular.fields import plain_id
from pipeline.sources.tabular.json_rows import apply_columns, keys_of, read_flat

_STUB, _FLAT = -1, -2  # an error reply, and an object of no tracker
_ONE_BUG_IS_GONE = re.compile(
    r"not ?found|not exist|deleted|not authorized to access bug|NotPermitted|InvalidBugId",
    re.IGNORECASE,
)


def parse_json(page: Page) -> Parsed:
    return parse_unwrapped(read_items(page), page)


def parse_unwrapped(items: Items, page: Page) -> Parsed:
    shapes = [shape for tracker in trackers() for shape in tracker.exports.json_items]
    if len(items.values) == 1 and _kind(items.values[0], shapes) == _STUB:
        _refuse_error_reply(items.values[0], page)
    parts = [
        _read(shapes, kind, group, items.unit, page)
        for kind, group in _groups(items, shapes, page).items()
    ]
    facts = [search_total(items.promised)] if items.promised else []
    facts += [Fact("next-page", {})] if items.goes_on else []
    if items.rejects or facts:
        parts.append(Parsed(rejects=items.rejects, facts=facts))
    return combine(parts)


def _groups(items: Items, shapes: list[JsonItem], page: Page) -> dict[int, dict[int, Any]]:
    values = items.values
    for rewrite in (*(tracker.exports.json_rewrite for tracker in trackers()), _with_whole_ids):
        values = list(map(rewrite, values)) if rewrite else values
    kinds = [_kind(value, shapes) for value in values]
    # An item too damaged to show its kind is judged by the reader of its neighbours.
    tally = Counter(kind for kind in kinds if kind != _STUB)
    usual = next((kind for kind, _ in tally.most_common() if kind != _FLAT), _FLAT)
    if tally[_FLAT] > tally[usual] or {"bug_id", "opened_at"} <= _mapped(values[:1], page):
        kinds = [kind if kind == _STUB else _FLAT for kind in kinds]
        usual = _FLAT
    groups: dict[int, dict[int, Any]] = {}
    for number, value, kind in zip(items.numbers, values, kinds, strict=True):
        groups.setdefault(usual if kind == _FLAT else kind, {})[number] = value
    return groups


def _kind(item: Any, shapes: list[JsonItem]) -> int:
    """Its place among the shapes, or _STUB or _FLAT."""
    if not isinstance(item, dict):
        return _FLAT
    for place, shape in enumerate(shapes):
        if shape.matches(item):
            return place
    says_error = item.keys() & {"error", "errorMessages", "message", "faultCode"}
    return _STUB if says_error and len(item) <= 5 and not _has_date(item) else _FLAT


def _has_date(item: dict[str, Any]) -> bool:
    return any(isinstance(value, str) and re.match(r"\d{4}-\d\d", value) for value in item.values())


def _with_whole_ids(item: Any) -> Any:
    """A trip through a data frame turns id 12 into 12.0."""
    for key in ("id", "iid", "number") if isinstance(item, dict) else ():
        if isinstance(item.get(key), str):
            item[key] = plain_id(item[key])
    return item


def _mapped(values: list[Any], page: Page) -> set[str]:
    """The fields for which `columns` names a key of these items."""
    if not page.options.columns:
        return set()
    keys = {fold(key) for value in values for key in keys_of(value)}
    return {field for field, key in page.options.columns.items() if fold(key) in keys}


def _read(
    shapes: list[JsonItem], kind: int, group: dict[int, Any], unit: str, page: Page
) -> Parsed:
    if kind == _FLAT:
        return read_flat(group, unit, page)
    if kind == _STUB:
        return Parsed(rejects=[_stub(item, f"{unit} {at}") for at, item in group.items()])
    values, numbers = list(group.values()), list(group)
    parsed = shapes[kind].read(values, page)
    if shapes[kind].keys and _mapped(values, page):
        parsed = apply_columns(parsed, group, unit, page, shapes[kind].keys)
    elif page.options.columns:
        unused = "`columns` names no key of some JSON files, so their own keys were used."
        parsed = replace(parsed, warnings=[*parsed.warnings, unused])
    # The readers count records within what they were given.
    rejects = [
        reject._replace(place=f"{unit} {numbers[int(reject.place.split()[-1]) - 1]}")
        for reject in parsed.rejects
    ]
    return replace(parsed, rejects=rejects)


def _stub(item: dict[str, Any], place: str) -> Reject:
    causes = ChainMap(*(dict(tracker.exports.error_codes) for tracker in trackers()))
    cause = causes.get(str(item.get("code", item.get("faultCode"))))
    named = re.search(r"#(\d+)", _message(item))
    bug_id = str(item.get("id", named[1] if named else ""))
    reason = "it is the tracker's error reply" + (f": {cause}" if cause else "")
    return Reject(bug_id if bug_id.isdecimal() else None, place, reason)


def _refuse_error_reply(item: dict[str, Any], page: Page) -> None:
    """A stub for a private or missing bug is a reject. Any other error is no export at all."""
    if not _ONE_BUG_IS_GONE.search(_message(item)):
        advice = f"It says {_message(item)[:200]!r}. Mend that and save the bugs again."
        raise NotAnExportError(page.name, _stub(item, "").reason, advice)


def _message(item: dict[str, Any]) -> str:
    return str(item.get("message") or item.get("errorMessages") or item.get("error"))
