"""How much a saved file holds. Only a source's files together tell whether that is all."""

from dataclasses import replace

import pyarrow.compute as pc

from pipeline.sources.records import Fact, Page, Parsed
from pipeline.sources.registry import tracker_named
from pipeline.sources.tabular.account import lack
from pipeline.sources.tabular.fields import with_plain_names
from pipeline.sources.tabular.rows import name_project

_MOST_PROJECTS = 50
_OF_EXTENT = ("search-total", "cut-list", "next-page")


def finished(parsed: Parsed, page: Page, *, is_export: bool = True) -> Parsed:
    """With its projects named, and with facts on its size and on the fields that it lacks."""
    records = name_project(with_plain_names(parsed.records), page.options.project)
    parsed = replace(parsed, records=records)
    return replace(parsed, facts=_facts(parsed, is_export=is_export))


def _facts(parsed: Parsed, *, is_export: bool) -> list[Fact]:
    records = parsed.records
    if not len(records):
        return list(parsed.facts)
    totals = [fact.value["total"] for fact in parsed.facts if fact.kind == "search-total"]
    facts = [fact for fact in parsed.facts if fact.kind not in _OF_EXTENT]
    tracker, projects = records["tracker"][0].as_py(), pc.unique(records["project"])
    is_named = len(projects) <= _MOST_PROJECTS and all(projects.to_pylist())
    extent = {
        "tracker": tracker,
        "rows": len(records) + len(parsed.rejects) if is_export else None,
        "rejected": len(parsed.rejects),
        "is_cut": any(fact.kind == "cut-list" for fact in parsed.facts),
        "goes_on": any(fact.kind == "next-page" for fact in parsed.facts),
        "total": max(totals, default=None),
        "projects": sorted(projects.to_pylist()) if is_named else None,
    }
    layout = tracker_named(tracker).exports.layout
    if layout and not any(fact.kind == "columns" for fact in facts):
        # An API leaves out what it was not asked for. No closing time may just mean all open.
        present = {name for name in records.column_names if records[name].null_count < len(records)}
        facts += lack(layout.expected, {*present, "closed_at"}, ())
    return [*facts, Fact("extent", extent)]
