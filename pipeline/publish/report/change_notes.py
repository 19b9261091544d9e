"""What changed since the last snapshot, in words."""

from collections import Counter
from typing import Any

from pipeline.config.sections import COMBINED
from pipeline.publish.report import wording
from pipeline.publish.report.context import Row
from pipeline.publish.report.wording import counted, listing, month_name_of, whole

_FIGURES = {
    "recent_trend": "recent trend",
    "trend": "whole trend",
    "forecast": "forecast",
    "reported": "reports",
    "backlog": "open bugs",
    "median_days_to_fix": "days to fix",
    "best_model": "best curve",
}
_COUNTS = {"reported": "Reports", "opened": "Counted bugs", "closed": "Closed", "moved": "Moved"}
_NEW_STATES = {
    None: "was removed",
    "ok": "is up to date",
    "retired": "was retired",
    "failed": "has failed",
    "stale": "has gone stale",
    "never-fetched": "has no data",
}


def describe_change(change: Row) -> tuple[str, str]:
    """A project's change, as a few words and as sentences."""
    if change["change"] == "added":
        return "New in this snapshot", ""
    figures, revised = change["figures"], change["revised_months"]
    lead = "Revised" if revised else "Updated"
    if "counted" in figures:
        gain = figures["counted"]["after"] - figures["counted"]["before"]
        lead = counted(abs(gain), f"{'more' if gain > 0 else 'fewer'} counted bug")
    moves = "; ".join(
        f"{name} {_value(figures[key]['before'])} → {_value(figures[key]['after'])}"
        for key, name in _FIGURES.items()
        if key in figures
    )
    notes = [wording.sentence(moves)] if moves else []
    if revised:
        notes.append(f"Past months revised: {listing([_month(row) for row in revised], 3)}.")
    return lead, " ".join(notes)


def revisions(change: Row | None) -> list[tuple[str, str, int, int]]:
    """Month, count, before and after, for each revised count of a past month."""
    return [
        (_month(row), name, row[key]["before"], row[key]["after"])
        for row in (change["revised_months"] if change else [])
        for key, name in _COUNTS.items()
        if key in row
    ]


def overall_change(changes: Row | None) -> str:
    if changes is None:
        return ""
    projects = [project for project in changes["projects"] if project["source"] != COMBINED]
    kinds = Counter(project["change"] for project in projects)
    notes = [f"{counted(kinds[k], 'project')} {k}" for k in ("changed", "added") if kinds[k]]
    if removed := [project["project"] for project in projects if project["change"] == "removed"]:
        notes.append(f"{counted(len(removed), 'project')} removed ({listing(removed, 3)})")
    if revised := sum(bool(project["revised_months"]) for project in projects):
        notes.append(f"past months revised in {counted(revised, 'project')}")
    notes += [
        f"the source {name} {_NEW_STATES[move['after']] if move['before'] else 'is new'}"
        for name, move in changes["sources"].items()
    ]
    if studies := list(changes["studies"]):
        notes.append(f"findings changed for {listing(studies, 3)}")
    since = wording.time_name(changes["since"].partition("-")[0])
    return f"Since the snapshot of {since}: {'; '.join(notes) or 'no figure changed'}."


def _month(row: Row) -> str:
    return month_name_of(row["month"])


def _value(value: Any) -> str:
    if isinstance(value, int | float):
        return whole(value) if value == int(value) else f"{value:,.1f}"
    return "none" if value is None else str(value)
