"""What `refresh --dry-run` prints."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

import typer

from bugtide.terminal import print_json, print_table, say

if TYPE_CHECKING:
    from pipeline.dry_run import Finding


def show_findings(findings: Sequence["Finding"], *, as_json: bool) -> None:
    """Exits with 1 if a source would fail, or with 2 if only for mistakes in the config."""
    if as_json:
        rows = [{"ok": not finding.error, **asdict(finding)} for finding in findings]
        print_json([{name: row[name] for name in row if name != "bad_input"} for row in rows])
    else:
        _print(findings)
    if failed := [finding for finding in findings if finding.error]:
        raise typer.Exit(2 if all(finding.bad_input for finding in failed) else 1)


def _print(findings: Sequence["Finding"]) -> None:
    say("A full fetch would take about this. Nothing was stored.\n")
    print_table(("source", "kind?", "key", ">bugs", ">requests", ">time"), map(_row, findings))
    for finding in findings:
        for text in [f"fails. {finding.error}"] if finding.error else finding.notes:
            say(f"\n{finding.source}: {text}")


def _row(finding: "Finding") -> list[str | None]:
    named = [finding.source, finding.kind, finding.key]
    if finding.minutes is None:
        return [*named, None, None, "fails"]
    over = "over " if finding.at_least else ""
    figures = (f"{finding.bugs:,}", f"{finding.requests:,}", _time(finding.minutes))
    return [*named, *(f"{over}{figure}" for figure in figures)]


def _time(minutes: float) -> str:
    if minutes < 120:
        return f"{max(minutes, 1):.0f} min"
    return f"{minutes / 60:.0f} hours" if minutes < 48 * 60 else f"{minutes / 1440:.0f} days"
