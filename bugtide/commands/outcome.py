"""What a run prints at its end."""

from typing import Any

import typer

from bugtide.terminal import print_json, print_table, say
from bugtide.workspace import Run
from pipeline.publish.plain_text import funnel_row, number, span

_MOST_PROJECTS = 10  # of each source


def show_outcome(run: Run, *, as_json: bool) -> None:
    """Print it, and exit with 3 if a source failed."""
    snapshot = run.snapshot
    summary = snapshot.summary
    if as_json:
        about = {"snapshot": snapshot.id, "report": snapshot.report, "is_new": run.is_new}
        print_json({**about, "failures": run.failures, **summary})
    else:
        _show_summary(summary)
        say(f"{'Published' if run.is_new else 'Nothing changed since'} snapshot {snapshot.id}")
        say(f"Report: {snapshot.report}")
    if run.failures:
        raise typer.Exit(3)


def _show_summary(summary: dict[str, Any]) -> None:
    if summary["simulated"]:
        say("These results come from SIMULATED bugs.\n")
    if summary["as_of"]:
        say(f"As known before {summary['as_of']}.\n")
    print_table(
        ["Source", ">Fetched", ">Rejected", "Excluded", ">Counted"],
        map(funnel_row, summary["sources"]),
    )
    for source in summary["sources"]:
        if copies := source["merged_copies"]:
            say(f"{source['source']}: {copies:,} further rows were other copies of these bugs.")
    say()
    for source in dict.fromkeys(project["source"] for project in summary["projects"]):
        own = [project for project in summary["projects"] if project["source"] == source]
        _show_projects(source, sorted(own, key=lambda project: -project["counted"]), summary)
    if summary["projects"]:
        say(
            f"The trend is that of the last 3 years, and ranges are {summary['level']:.0%}. "
            "Against naive is the error of past forecasts over that of 'the same as last year': "
            "below 1 is better. A ~ marks a median from estimated closing times, which run late.\n"
        )
    for study in summary["studies"]:
        say(f"Study {study['study']} ({study['status']}): {study['finding'] or study['reason']}\n")


def _show_projects(source: str, projects: list[dict[str, Any]], summary: dict[str, Any]) -> None:
    starts = {project["forecast"]["first_month"] for project in projects} - {None}
    shared = starts.pop() if len(starts) == 1 else None
    ahead = f"from {shared[:7]}" if shared else "ahead"
    headings = [source, ">Counted", "Trend", f">{summary['horizon']} months {ahead}"]
    print_table(
        [*headings, ">Against naive", ">Days to fix", "Best curve?"],
        (_project_row(project, with_start=not shared) for project in projects[:_MOST_PROJECTS]),
    )
    if len(projects) > _MOST_PROJECTS:
        say(f"... and {len(projects) - _MOST_PROJECTS:,} smaller projects in the report.")
    say()


def _project_row(project: dict[str, Any], *, with_start: bool) -> list[str | None]:
    ahead, fix = project["forecast"], project["time_to_fix"] or {}
    days = number(fix.get("median_days")) if fix.get("status") == "ok" else None
    total = span(ahead["median"], ahead["lower"], ahead["upper"])
    return [
        project["project"],
        number(project["counted"]),
        project["recent_trend"],
        f"{total} from {ahead['first_month'][:7]}" if total and with_start else total,
        number(ahead["error_ratio"], 2),
        f"~{days}" if days and fix["quality"] == "estimated" else days,
        project["growth"]["best_model"],
    ]
