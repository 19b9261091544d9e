"""What screening found, as rows of `notices` and as warnings."""

from collections.abc import Iterator, Sequence
from typing import Any

import pyarrow as pa

from models.disturbances import Disturbance
from pipeline.assess.days import date_of
from pipeline.assess.screening import Screened, ScreenedSource, during
from pipeline.config.sections import COMBINED
from pipeline.tables.answers import NOTICES

Row = dict[str, Any]

_MOST_WARNINGS = 5
_MOST_DAYS = 3
_EVERYTHING = "trend,forecast,time_to_fix,backlog"


def notice_table(sources: Sequence[ScreenedSource]) -> pa.Table:
    return NOTICES.from_rows(
        {**one.project.key, **row}
        for source in sources
        for one in source.projects
        for row in _rows(one)
    )


def notice_warnings(notices: pa.Table) -> list[str]:
    """One for each project and kind. A partial export is among its source's warnings already."""
    kinds: dict[tuple[str, str], list[Row]] = {}
    for row in sorted(notices.to_pylist(), key=lambda row: -(row["bugs"] or 0)):
        if row["kind"] != "partial-export" and row["source"] != COMBINED:
            kinds.setdefault((f"{row['source']}/{row['project']}", row["kind"]), []).append(row)
    warnings = []
    for (label, _), (largest, *others) in list(kinds.items())[:_MOST_WARNINGS]:
        days = [f"{row['first_day']} ({row['bugs']:,})" for row in others[:_MOST_DAYS]]
        days += ["other days"] * (len(others) > _MOST_DAYS)
        likewise = f" Likewise on {', '.join(days)}." if days else ""
        warnings.append(f"{label}: {largest['message']}{likewise}")
    if len(kinds) > _MOST_WARNINGS:
        warnings.append(f"The notices table has {len(kinds) - _MOST_WARNINGS:,} more, all smaller.")
    return warnings


def _rows(one: Screened) -> Iterator[Row]:
    for event in one.imports:
        yield _event(
            "import",
            event,
            "trend,forecast,time_to_fix",
            f"{event.bugs:,} reports were filed {_when(event)}, as by an import. They are left out "
            "of trends, forecasts, releases and times to fix.",
        )
    for event in one.bulk_edits:
        yield _event("bulk-edit", event, "time_to_fix,backlog", _bulk_edit(one, event))
    for event in one.silences:
        row = _event("silence", event, "trend,forecast", _silence(one, event))
        yield {**row, "last_day": date_of(event.end - 1e-6)}
    for notice in one.partial_exports:
        yield {"kind": "partial-export", "affects": _EVERYTHING, "message": notice["message"]}


def _event(kind: str, event: Disturbance, affects: str, message: str) -> Row:
    return {
        "kind": kind,
        "first_day": date_of(event.start),
        "last_day": date_of(event.end - 1),
        "bugs": event.bugs,
        "affects": affects,
        "message": message,
    }


def _when(event: Disturbance) -> str:
    first, last = date_of(event.start), date_of(event.end - 1)
    return f"on {first}" if first == last else f"from {first} to {last}"


def _bulk_edit(one: Screened, event: Disturbance) -> str:
    bugs, span = one.project.source_bugs, one.project.span
    if bugs.estimated[span][during(bugs.closed_on[span], [event])].mean() > 0.5:
        return (
            f"{event.bugs:,} closed reports last changed {_when(event)}, as by a bulk edit, which "
            "hides when they were closed. A source with true closing dates would show it."
        )
    return (
        f"{event.bugs:,} reports, most of them old, were closed {_when(event)}, as by a bulk edit. "
        "That day does not count as the time of a fix."
    )


def _silence(one: Screened, event: Disturbance) -> str:
    start, end = date_of(event.start), date_of(event.end)
    if event.end >= one.observed_until:
        cause = (
            f"Reports stop dead on {start}; about {event.bugs:,} more were due by {end}. It may "
            "have moved or, in a saved file, have been exported earlier."
        )
    else:
        cause = (
            f"Reports stop dead from {start} to {end}, when about {event.bugs:,} were due. Some "
            "may be missing."
        )
    return f"{cause} Those months are left out of trends and forecasts."
