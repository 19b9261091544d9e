"""Replies to get_status as records."""

from typing import Any

from pipeline.sources.debbugs.fields import resolution, unix_time, versions
from pipeline.sources.debbugs.names import source_packages, sources_found_in
from pipeline.sources.debbugs.soap.calls import children, result, text
from pipeline.sources.records import Page, Parsed, Record, UnreadableRecord, parse_items

STATUS = "debbugs/status"


def parse_statuses(page: Page) -> Parsed:
    return parse_items(result(page.body), _record, lambda item: text(children(item)["key"]))


def _record(item: Any) -> Record:
    entry = children(item)
    fields = children(entry["value"])

    def field(name: str) -> str:
        return text(fields.get(name))

    def listed(name: str) -> list[str]:
        return [text(element) for element in fields.get(name, ())]

    opened_at = unix_time(field("date"), "date")
    if opened_at is None:
        raise UnreadableRecord("it has no arrival date")
    is_open = not text(fields["done"])
    return Record(
        bug_id=str(int(field("bug_num") or text(entry["key"]))),
        tracker="debbugs",
        project=_sources(field("source"), field("package"), listed("found_versions")),
        component=field("package"),
        version=versions(listed("found_versions")),
        title=field("subject"),
        opened_at=opened_at,
        updated_at=unix_time(field("log_modified") or field("last_modified"), "log_modified"),
        is_open=is_open,
        archived=field("archived") == "1",
        severity=field("severity"),
        status=field("pending"),
        resolution=resolution(listed("fixed_versions"), is_open=is_open),
        labels="\n".join(field("tags").split()),
        merged_with=field("mergedwith"),
        reporter=field("originator"),
        assignee=field("owner"),
    )


def _sources(source: str, package: str, found: list[str]) -> str:
    """`source` lists every source that ever built the binary, and a version tells which did."""
    ever = source_packages(source, package)
    named = sources_found_in(package, found)
    return next((name for name in named if not source or name in ever.split(", ")), ever)
