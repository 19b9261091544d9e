"""The XML that Mantis's import and export plugin writes. It has exact times, but no history."""

from datetime import UTC, datetime
from typing import Any

from pipeline.formats.safe_xml import parse_saved_xml
from pipeline.sources.mantis.replies import RESOLVED
from pipeline.sources.records import Page, Parsed, Record, UnreadableRecord, parse_items

# By number, since the text is in the language of whoever exported it.
_STOCK = {
    "severity": {
        **{10: "feature", 20: "trivial", 30: "text", 40: "tweak", 50: "minor", 60: "major"},
        **{70: "crash", 80: "block"},
    },
    "status": {
        **{10: "new", 20: "feedback", 30: "acknowledged", 40: "confirmed", 50: "assigned"},
        **{80: "resolved", 90: "closed"},
    },
    "resolution": {
        **{10: "open", 20: "fixed", 30: "reopened", 40: "unable to duplicate", 50: "not fixable"},
        **{60: "duplicate", 70: "not a bug", 80: "suspended", 90: "wont fix"},
    },
}


def parse_export(page: Page) -> Parsed:
    issues = parse_saved_xml(page.body, page.name).iterfind("issue")
    return parse_items(issues, _record, lambda issue: _text(issue, "id"))


def _record(issue: Any) -> Record:
    status = _number(issue, "status")
    return Record(
        bug_id=(_text(issue, "id") or "").lstrip("0"),
        tracker="mantis",
        project=_text(issue, "project"),
        component=_text(issue, "category"),
        version=_text(issue, "version"),
        os=_text(issue, "os"),
        title=_text(issue, "summary"),
        opened_at=_time(issue, "date_submitted"),
        updated_at=_time(issue, "last_updated") if _text(issue, "last_updated") else None,
        is_open=None if status is None else status < RESOLVED,
        severity=_word(issue, "severity"),
        status=_word(issue, "status"),
        resolution=_word(issue, "resolution"),
        labels="\n".join(sorted(issue.xpath("tags/tag/name/text()"))) or None,
        reporter=_text(issue, "reporter"),
        assignee=_text(issue, "handler"),
    )


def _text(issue: Any, name: str) -> str | None:
    return (issue.findtext(name) or "").strip() or None


def _number(issue: Any, name: str) -> int | None:
    element = issue.find(name)
    return int(element.get("id")) if element is not None and element.get("id") else None


def _word(issue: Any, name: str) -> str | None:
    return _STOCK[name].get(_number(issue, name) or 0) or _text(issue, name)


def _time(issue: Any, name: str) -> datetime:
    seconds = _text(issue, name) or ""
    if not seconds.isdecimal() or len(seconds) > 11:
        raise UnreadableRecord(f"its {name} is missing or is not a Unix time")
    return datetime.fromtimestamp(int(seconds), UTC)
