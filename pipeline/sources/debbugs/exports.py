"""Debian's saved files: extracts of UDD, SOAP replies and web pages."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.cells import change_each, change_where, join_columns
from pipeline.formats.faults import EXPORT_AGAIN, NotAnExportError
from pipeline.formats.html import refuse_cut_page
from pipeline.formats.safe_xml import local_name
from pipeline.sources.debbugs import soap
from pipeline.sources.debbugs.logs import parse_log
from pipeline.sources.debbugs.saved_pages import is_debian_page, read_debian_page
from pipeline.sources.debbugs.statuses import parse_statuses, source_packages, versions
from pipeline.sources.declaration import Exports
from pipeline.sources.records import Page, Parsed
from pipeline.sources.tabular.layouts import Fields, Layout, headers, signs


def _normalise(fields: Fields) -> None:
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


def _soap_reply(page: Page) -> Parsed:
    try:
        result = soap.result(page.body)
    except (ValueError, LookupError):
        reason = "it is a SOAP fault, a request or a damaged reply"
        raise NotAnExportError(page.name, reason, EXPORT_AGAIN) from None
    fields = {local_name(field) for item in result[:1] for field in item}
    if "value" in fields or not (len(result) or result.attrib or result.text):
        return parse_statuses(page)
    numbers = re.findall(r"\d+", page.name.rpartition("/")[2])
    if "header" in fields and numbers:
        # A log does not say whose it is.
        return parse_log(replace(page, context={"bug_id": numbers[-1]}))
    advice = "Save replies to get_status, and those to get_bug_log under the bug's number."
    raise NotAnExportError(page.name, "it is a SOAP reply without the details of any bug", advice)


def _web_page(root: Any, page: Page) -> Parsed | None:
    if not is_debian_page(root):
        return None
    refuse_cut_page(page.body, page.name)
    return read_debian_page(root, page)


# No done_date: UDD fills it with the epoch, since debbugs has no such field.
_LAYOUT = Layout(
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
        labels="tags",
        merged_with="merged_with",
        reporter="submitter, submitter_email",
        assignee="owner, owner_email",
    ),
    "Select the column arrival from UDD too",
    normalise=_normalise,
)

EXPORTS = Exports(layout=_LAYOUT, xml_roots={"Envelope": _soap_reply}, web_page=_web_page)
