"""Tables that people have saved from UDD."""

import re
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.cells import change_each, change_where, is_repeated, join_columns, may_hold
from pipeline.sources.debbugs.fields import resolution, versions
from pipeline.sources.debbugs.names import source_packages, sources_when_filed
from pipeline.sources.tabular.layouts import Fields, Layout, headers, signs

_FROM_SIDE_TABLES = ("project", "component", "version", "fixed_in", "labels", "merged_with")
_STATES = ("done", "pending", "forwarded", "pending-fixed", "fixed", "open")


def _normalise(fields: Fields) -> None:
    for name, column in fields.items():
        if name not in ("title", "bug_id", "opened_at") and may_hold(
            column, "None"
        ):  # as Python writes NULL
            fields[name] = pc.if_else(pc.equal(column, "None"), "", column)
    _fold_joins(fields)
    may_have_moved = {"project", "component", "version", "opened_at"} <= fields.keys()
    named = [fields[name] for name in ("project", "component") if name in fields]
    if named:
        fields["project"] = change_each(
            join_columns(named, None), lambda names: source_packages(names, "")
        )
    if may_have_moved and may_hold(fields["version"], "/"):
        fields["project"] = _before_moves(fields)
    if "version" in fields and may_hold(fields["version"], *"/,{"):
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
        state = pc.index_in(pc.ascii_lower(fields["status"]), pa.array(_STATES))
        fields["is_open"] = pc.greater(state, 0)
    elif "closed_by" in fields:
        fields["is_open"] = pc.equal(fields["closed_by"], "")
    if {"fixed_in", "is_open"} <= fields.keys() and "resolution" not in fields:
        fields["resolution"] = _resolutions(fields["fixed_in"], fields["is_open"])


def _fold_joins(fields: Fields) -> None:
    """A join gives a bug a row for each version, tag or partner. Each row gets them all."""
    lists = [name for name in _FROM_SIDE_TABLES if name in fields]
    ids = fields.get("bug_id")
    if ids is None or not lists or not is_repeated(ids).any():
        return
    # Rows with another last change are another export of the bug, and must not be mixed in.
    identity = [fields[name] for name in ("bug_id", "opened_at", "updated_at") if name in fields]
    bug = pc.binary_join_element_wise(*identity, "\0", null_handling="replace")
    rows = pa.table(
        {"bug": bug, **{n: pc.if_else(pc.equal(fields[n], ""), None, fields[n]) for n in lists}}
    )
    folded = rows.group_by("bug", use_threads=False).aggregate([(n, "distinct") for n in lists])
    places = pc.index_in(bug, folded["bug"])
    for name in lists:
        fields[name] = pc.binary_join(folded[f"{name}_distinct"], ", ").take(places)


def _before_moves(fields: Fields) -> pa.ChunkedArray:
    today, package, found = (fields[name] for name in ("project", "component", "version"))
    named = pc.struct_field(pc.extract_regex(found, r'(?P<source>[^\s,{"/]+)/'), "source")
    # The dates are still text, in any spelling that has the year.
    is_early = pc.match_substring_regex(fields["opened_at"], r"\b(?:19\d\d|200[0-6])\b")
    differs = pc.fill_null(pc.and_not(pc.not_equal(named, today), is_early), False)
    facts = pc.binary_join_element_wise(today, package, found, "\0")

    def when_filed(joined: str) -> str:
        source, binary, listed = joined.split("\0", 2)
        return sources_when_filed(source, binary, _items(listed))

    return pc.if_else(differs, change_where(differs, facts, when_filed), today)


def _resolutions(fixed_in: pa.ChunkedArray, is_open: pa.ChunkedArray) -> pa.ChunkedArray:
    has_version = pc.and_not(pc.invert(pc.is_in(fixed_in, pa.array(["", "{}"]))), is_open)
    may_be_removal = pc.match_substring(fixed_in, "+rm")
    ends = change_where(may_be_removal, fixed_in, lambda v: resolution(_items(v), is_open=False))
    return pc.if_else(has_version, pc.if_else(may_be_removal, ends, "fixed"), "")


def _items(text: str) -> list[str]:
    """The items of `a b`, of `a, b` and of PostgreSQL's `{a,b}`."""
    return re.findall(r'[^\s,{}"]+', text)


def _listed(separator: str, text: str) -> str:
    return separator.join(dict.fromkeys(_items(text)))


# No done_date: UDD fills it with the epoch, since debbugs has no such field.
LAYOUT = Layout(
    "debbugs",
    signs("arrival", "source, package + last_modified + id, bug"),
    headers(
        bug_id="id, bug, bug_num, bug_id",
        project="source",
        component="package",
        version="found_in, found_versions",
        fixed_in="fixed_in, fixed_versions",
        title="title, subject",
        opened_at="arrival",
        updated_at="last_modified, log_modified",
        closed_at="changelog_closed",
        closed_by="done",
        archived="archived",
        severity="severity",
        status="status",
        labels="tags, tag",
        merged_with="merged_with",
        reporter="submitter, submitter_email",
        assignee="owner, owner_email",
    ),
    "Select the column arrival from UDD too",
    normalise=_normalise,
    expected={"status": "status", "severity": "severity"},
)
