"""Each tracker's habits in its tables, brought to the form that its live replies take."""

import re
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources.debbugs.statuses import source_packages, versions
from pipeline.sources.files.cells import (
    LISTS,
    Fields,
    change_each,
    change_where,
    join_columns,
    replace_part,
)


def apply_conventions(fields: Fields, tracker: str) -> None:
    adapters = {"bugzilla": _bugzilla, "jira": _jira, "debbugs": _debbugs, "generic": _generic}
    if tracker in adapters:
        adapters[tracker](fields)


def _bugzilla(fields: Fields) -> None:
    if "resolution" in fields:
        unresolved = pc.equal(fields["resolution"], "---")
        fields["resolution"] = pc.if_else(unresolved, "", fields["resolution"])
    if "title" in fields:
        fields["title"] = replace_part(fields["title"], "\uff3c", "\\")


def _jira(fields: Fields) -> None:
    for name in fields.keys() & LISTS.keys():
        several = pc.match_substring(fields[name], LISTS[name])
        fields[name] = change_where(several, fields[name], partial(_sorted, LISTS[name]))
    if "status_category" in fields:
        category = pc.ascii_lower(fields["status_category"])
        known = pc.index_in(category, pa.array(["to do", "new", "in progress", "done"]))
        fields["is_open"] = pc.take(pa.array([True, True, True, False]), known)
    if "resolution" in fields:
        unresolved = pc.equal(fields["resolution"], "Unresolved")
        fields["resolution"] = pc.if_else(unresolved, "", fields["resolution"])
    if "stable_id" in fields:
        inner = pc.replace_substring_regex(fields["stable_id"], r"\.0$", "")
        fields["stable_id"] = pc.if_else(pc.ascii_is_decimal(inner), inner, None)


def _sorted(separator: str, listed: str) -> str:
    return separator.join(sorted(listed.split(separator)))


def _debbugs(fields: Fields) -> None:
    named = [fields[name] for name in ("project", "component") if name in fields]
    if named:
        fields["project"] = change_each(
            join_columns(named, None), lambda names: source_packages(names, "")
        )
    if "version" in fields:
        found = fields["version"]
        listed = pc.match_substring_regex(found, "[/,{]")
        fields["version"] = change_where(listed, found, lambda text: versions(_items(text)))
    for name, separator in (("labels", "\n"), ("merged_with", " ")):
        if name in fields:
            fields[name] = change_each(fields[name], partial(_listed, separator))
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


def _listed(separator: str, text: str) -> str:
    return separator.join(_items(text))


def _generic(fields: Fields) -> None:
    if "labels" in fields:
        fields["labels"] = pc.replace_substring_regex(fields["labels"], r"\s*[,;\n]\s*", "\n")
