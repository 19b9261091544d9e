"""What a run prints at its end."""

import shutil
import textwrap

import typer

from bugtide.terminal import print_json, print_table, say
from bugtide.workspace import Run
from pipeline.publish.plain_text import funnel_row
from pipeline.publish.report import overview, wording
from pipeline.publish.report.context import ReportContext, Row, read_context
from pipeline.publish.report.headline import headline
from pipeline.workspace.snapshots import Snapshot

_PIPE_WIDTH = 120
_MOST_LAYOUTS = 3  # of each source; the report has all
_MOST_SPELT_OUT = 3  # where others follow in a list
_MOST_LISTED = 10
_FOR_TRUE_STARTS = (
    "Estimated starts can make the wrong release the current one. For the true ones, add a table "
    "with the columns project, version and released_on to the saved files, or set `releases` in "
    "the config."
)
# A ? drops the column where the terminal is narrow.
_LISTED_COLUMNS = {
    "release": "{}",
    "trend": "{}",
    "forecast": ">{}",
    "fix": ">{}?",
    "counted": ">{}?",
}


def show_outcome(run: Run, *, as_json: bool) -> None:
    """Print it, and exit with 3 if a source failed."""
    snapshot = run.snapshot
    summary = snapshot.summary
    if as_json:
        about = {"snapshot": snapshot.id, "report": snapshot.report, "is_new": run.is_new}
        print_json({**about, "failures": run.failures, **summary})
    else:
        _show_summary(summary, read_context(summary, Snapshot(snapshot.path).manifest))
        say(f"{'Published' if run.is_new else 'Nothing changed since'} snapshot {snapshot.id}")
        say(f"Report: {snapshot.report}")
    if run.failures:
        raise typer.Exit(3)


def _show_summary(summary: Row, context: ReportContext) -> None:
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
        for layout in source.get("columns", [])[:_MOST_LAYOUTS]:
            _show_columns(layout)
    say()
    projects = summary["projects"]
    featured = overview.featured(projects)
    if len(featured) < len(projects):
        featured = featured[:_MOST_SPELT_OUT]
    for position in featured:
        _show_headline(projects[position], context, with_source=len(summary["sources"]) > 1)
    _show_list([projects[at] for at in overview.by_size(projects) if at not in featured], summary)
    if projects:
        say(
            f"Ranges are {summary['level']:.0%}. "
            "Reports measure use as well as quality, and use differs between releases.\n"
        )
    releases = (projects[position]["current_release"] or {} for position in featured)
    if any(release.get("start_basis") == "estimated" for release in releases):
        _say_beside("", _FOR_TRUE_STARTS)
        say()
    for study in summary["studies"]:
        say(f"Study {study['study']} ({study['status']}): {study['finding'] or study['reason']}\n")


def _show_columns(layout: Row) -> None:
    roles = ", ".join(
        role if role == header else f"{role}={header}" for role, header in layout["roles"].items()
    )
    say(f"\nColumns of {wording.file_names(layout)}: {roles}.")
    if layout["unused"]:
        say(f"Not used: {wording.listing(layout['unused'], 8, layout['unused_count'])}.")
    for role, effect in layout["missing"].items():
        if role not in layout["warned"]:
            say(f"No column for {role}: {effect}.")


def _show_headline(project: Row, context: ReportContext, *, with_source: bool) -> None:
    said = headline(project, context)
    say(f"{(project['source'] + '/') * with_source}{project['project']}: {said.basis}")
    facts = [*said.release, *said.project]
    width = max(len(fact.label) for fact in facts)
    for fact in facts:
        notices = f" [{fact.notices}]" if fact.notices else ""
        _say_beside(f"  {fact.label:{width}}  ", fact.lead + notices)
        if fact.needs_detail and fact.detail:
            _say_beside(" " * 6, fact.detail)
    say()


def _say_beside(margin: str, text: str) -> None:
    width = max(shutil.get_terminal_size((_PIPE_WIDTH, 0)).columns, len(margin) + 30)
    say(textwrap.fill(text, width, initial_indent=margin, subsequent_indent=" " * len(margin)))


def _show_list(projects: list[Row], summary: Row) -> None:
    if not (listed := projects[:_MOST_LISTED]):
        return
    columns = [c for c in overview.columns(listed, summary) if c.id in _LISTED_COLUMNS]
    print_table(
        ["Project", *(_LISTED_COLUMNS[column.id].format(column.heading) for column in columns)],
        ([row["project"], *(column.cell(row) for column in columns)] for row in listed),
    )
    if len(projects) > len(listed):
        say(f"... and {len(projects) - len(listed):,} smaller projects in the report.")
    say()
