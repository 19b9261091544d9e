"""Replies to get_status as records."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Any

from pipeline.sources.debbugs.soap import children, result, text
from pipeline.sources.records import Page, Parsed, Record, UnreadableRecord, parse_items

STATUS = "debbugs/status"

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def parse_statuses(page: Page) -> Parsed:
    return parse_items(result(page.body), _record, lambda item: text(children(item)["key"]))


def source_packages(source: str, package: str) -> str:
    """The source packages of a bug, joined by ", ". Pseudo-packages stand for themselves."""
    names = re.findall(r"[^\s,()?]+", (source or package).lower())
    return ", ".join(dict.fromkeys(name.removeprefix("src:") for name in names))


def versions(found: Iterable[str]) -> str:
    """`frob/1.2-1` and `1.2-1` are one version."""
    return " ".join(dict.fromkeys(version.rpartition("/")[2] for version in found))


def _record(item: Any) -> Record:
    entry = children(item)
    fields = children(entry["value"])

    def field(name: str) -> str:
        return text(fields.get(name))

    def listed(name: str) -> list[str]:
        return [text(element) for element in fields.get(name, ())]

    opened_at = _time(field("date"), "date")
    if opened_at is None:
        raise UnreadableRecord("it has no arrival date")
    is_open = not text(fields["done"])
    return Record(
        bug_id=str(int(field("bug_num") or text(entry["key"]))),
        tracker="debbugs",
        project=source_packages(field("source"), field("package")),
        component=field("package"),
        version=versions(listed("found_versions")),
        title=field("subject"),
        opened_at=opened_at,
        updated_at=_time(field("log_modified") or field("last_modified"), "log_modified"),
        is_open=is_open,
        archived=field("archived") == "1",
        severity=field("severity"),
        status=field("pending"),
        resolution="fixed" if not is_open and listed("fixed_versions") else "",
        labels="\n".join(field("tags").split()),
        merged_with=field("mergedwith"),
        reporter=field("originator"),
        assignee=field("owner"),
    )


def _time(seconds: str, what: str) -> datetime | None:
    try:
        return _EPOCH + timedelta(seconds=int(seconds)) if seconds else None
    except (ValueError, OverflowError):
        raise UnreadableRecord(f"its {what} is not a time") from None
