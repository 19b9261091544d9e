"""What changed between two snapshots, for the terminal."""

from typing import Any

from bugtide.terminal import say

_MOST_MONTHS_SHOWN = 24


def show_changes(before: str, after: str, changes: dict[str, Any]) -> None:
    say(f"From {before} to {after}" + (":" if any(changes.values()) else " nothing changed."))
    for kind, section in (("Source", "sources"), ("Study", "studies")):
        for name, change in changes[section].items():
            say(
                f"\n{kind} {name}"
                + "".join(f"\n  {side}: {value or '-'}" for side, value in change.items())
            )
    for project in changes["projects"]:
        _show_project_change(project)


def _moves(changes: dict[str, Any]) -> str:
    def shown(value: object) -> str:
        return (
            "none"
            if value is None
            else f"{value:,}"
            if isinstance(value, int | float)
            else str(value)
        )

    return ", ".join(
        f"{name.replace('_', ' ')} {shown(change['before'])} -> {shown(change['after'])}"
        for name, change in changes.items()
        if name != "month"
    )


def _show_project_change(project: dict[str, Any]) -> None:
    say(f"\n{project['source']}/{project['project']} ({project['change']})")
    if project["figures"]:
        say(f"  {_moves(project['figures'])}")
    for word in ("revised", "new"):
        months = project[f"{word}_months"]
        for month in months[:_MOST_MONTHS_SHOWN]:
            say(f"  {word} {month['month']}: {_moves(month)}")
        if len(months) > _MOST_MONTHS_SHOWN:
            say(f"  and {len(months) - _MOST_MONTHS_SHOWN} more {word} months; --json lists all")
