"""Undo what exporting and spreadsheets do to a cell, and give each tracker's columns their due."""

import re
import unicodedata
from collections.abc import Callable
from functools import reduce

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources.debbugs.statuses import source_packages, versions
from pipeline.sources.files.grid import Grid

Fields = dict[str, pa.ChunkedArray]

_LISTS = {"component": ", ", "version": ", ", "labels": "\n"}  # Jira repeats these columns
_NULLS = pa.array(["NULL", "\\N", "#N/A"])
_ARTEFACT_STARTS = pa.array([b"'", b"="])


def read_fields(grid: Grid) -> Fields:
    """The text of each field that the table has."""
    tidied = {place: _tidy(column) for place, column in grid.cells.items()}
    fields = {}
    for name, places in grid.columns.places.items():
        column = _join([tidied[place] for place in places], _LISTS.get(name))
        if name == "title":
            fields[name] = _replace(_replace(column, "\r\n", "\n"), "\r", "\n")
        else:
            fields[name] = _where(pc.is_in(column, _NULLS), column, lambda _: "")
    ids = fields["bug_id"]
    unusual = pc.or_(pc.invert(pc.ascii_is_decimal(ids)), pc.starts_with(ids, "0"))
    if pc.any(unusual).as_py():
        fields["bug_id"] = _where(pc.match_substring_regex(ids, r"^[#\d]"), ids, plain_id, unusual)
    for name in fields.keys() & {"project", "component"}:
        accented = pc.invert(pc.string_is_ascii(fields[name]))
        fields[name] = _where(accented, fields[name], _composed)
    if adapt := _ADAPTERS.get(grid.columns.layout.tracker):
        adapt(fields)
    return fields


def plain_id(text: str) -> str:
    """`0001234`, `#1234`, `1234.0` and `1,234` are bug 1234."""
    number = re.fullmatch(r"#?(\d+|\d{1,3}(?:[, '\xa0\u202f]\d{3})+)(?:[.,]00?)?", text)
    return (re.sub(r"\D", "", number[1]).lstrip("0") or "0") if number else text


def _tidy(column: pa.ChunkedArray) -> pa.ChunkedArray:
    # Trimming also removes the blank or tab that guards a leading = + - or @.
    column = pc.utf8_trim_whitespace(column)
    guarded = pc.is_in(pc.binary_slice(column.cast(pa.binary()), 0, 1), _ARTEFACT_STARTS)
    return _where(guarded, column, _unguarded)


def _unguarded(text: str) -> str:
    """Spreadsheets are kept from computing with '=1+1 and from rounding with ="2.10"."""
    return re.sub(r"""^'(?=[=+@-])|^="([^"]*)"$""", r"\1", text)


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _where(
    chosen: pa.ChunkedArray,
    column: pa.ChunkedArray,
    change: Callable[[str], str],
    also: pa.ChunkedArray | None = None,
) -> pa.ChunkedArray:
    """Change the chosen cells, calling `change` once for each distinct one."""
    chosen = chosen if also is None else pc.and_(chosen, also)
    if not pc.any(chosen).as_py():
        return column
    distinct = pc.unique(column.filter(chosen))
    changed = pa.array(map(change, distinct.to_pylist()), pa.string())
    return pc.coalesce(pc.take(changed, pc.index_in(column, distinct)), column)


def _each(column: pa.ChunkedArray, change: Callable[[str], str]) -> pa.ChunkedArray:
    return _where(pc.not_equal(column, ""), column, change)


def _replace(column: pa.ChunkedArray, old: str, new: str) -> pa.ChunkedArray:
    # Searching the raw bytes is many times faster than replacing cell by cell.
    texts = (chunk.buffers()[2] for chunk in column.chunks)
    if any(text and old.encode() in text.to_pybytes() for text in texts):
        return pc.replace_substring(column, old, new)
    return column


def _join(columns: list[pa.ChunkedArray], separator: str | None) -> pa.ChunkedArray:
    """Repeated columns as a list, or without a separator the first that is filled."""

    def pair(left: pa.ChunkedArray, right: pa.ChunkedArray) -> pa.ChunkedArray:
        both = pc.binary_join_element_wise(left, right, separator) if separator else left
        adds_nothing = pc.or_(pc.equal(right, ""), pc.equal(right, left))
        return pc.if_else(pc.equal(left, ""), right, pc.if_else(adds_nothing, left, both))

    return reduce(pair, columns)


def _bugzilla(fields: Fields) -> None:
    if "resolution" in fields:
        unresolved = pc.equal(fields["resolution"], "---")
        fields["resolution"] = pc.if_else(unresolved, "", fields["resolution"])
    if "title" in fields:
        fields["title"] = _replace(fields["title"], "\uff3c", "\\")


def _jira(fields: Fields) -> None:
    if "status_category" in fields:
        category = pc.ascii_lower(fields["status_category"])
        known = pc.index_in(category, pa.array(["to do", "new", "in progress", "done"]))
        fields["is_open"] = pc.take(pa.array([True, True, True, False]), known)
    if "resolution" in fields:
        unresolved = pc.equal(fields["resolution"], "Unresolved")
        fields["resolution"] = pc.if_else(unresolved, "", fields["resolution"])
    if "stable_id" in fields:
        inner = fields["stable_id"]
        fields["stable_id"] = pc.if_else(pc.ascii_is_decimal(inner), inner, None)


def _debbugs(fields: Fields) -> None:
    named = [fields[name] for name in ("project", "component") if name in fields]
    if named:
        fields["project"] = _each(_join(named, None), lambda names: source_packages(names, ""))
    if "version" in fields:
        found = fields["version"]
        listed = pc.match_substring_regex(found, "[/,{]")
        fields["version"] = _where(listed, found, lambda text: versions(_items(text)))
    for name, separator in (("labels", "\n"), ("merged_with", " ")):
        if name in fields:
            fields[name] = _each(fields[name], _joiner(separator))
    if "archived" in fields:
        truths = pa.array(["1", "1.0", "t", "true", "yes"])
        fields["archived"] = pc.is_in(pc.ascii_lower(fields["archived"]), truths)
    if "status" in fields:
        states = pa.array(["done", "pending", "forwarded", "pending-fixed", "fixed", "open"])
        fields["is_open"] = pc.greater(pc.index_in(pc.ascii_lower(fields["status"]), states), 0)
    elif "closed_by" in fields:
        fields["is_open"] = pc.equal(fields["closed_by"], "")
    if {"fixed_in", "is_open"} <= fields.keys() and "resolution" not in fields:
        has_fix = pc.invert(pc.is_in(fields["fixed_in"], pa.array(["", "{}"])))
        fields["resolution"] = pc.if_else(pc.and_not(has_fix, fields["is_open"]), "fixed", "")


def _items(text: str) -> list[str]:
    """The items of `a b`, of `a, b` and of PostgreSQL's `{a,b}`."""
    return re.findall(r'[^\s,{}"]+', text)


def _joiner(separator: str) -> Callable[[str], str]:
    return lambda text: separator.join(_items(text))


def _generic(fields: Fields) -> None:
    if "labels" in fields:
        fields["labels"] = pc.replace_substring_regex(fields["labels"], r"\s*[,;\n]\s*", "\n")


_ADAPTERS = {"bugzilla": _bugzilla, "jira": _jira, "debbugs": _debbugs, "generic": _generic}
