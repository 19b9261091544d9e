"""Commands that look at a workspace, or tidy it."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import bugtide
from bugtide.commands.diff_view import show_changes
from bugtide.commands.options import DEFAULT_CONFIG, AsJson, ConfigFile
from bugtide.terminal import print_json, say


def status(config: ConfigFile = DEFAULT_CONFIG, as_json: AsJson = False) -> None:
    """Show each source's freshness and last error.

    Exits with 0 if all is well, 3 if a source has failed or is stale or the latest snapshot is
    behind the tables, and 1 if there is no snapshot.
    """
    from bugtide.commands.status_view import show_status
    from pipeline.config.loading import load_config
    from pipeline.workspace.freshness import workspace_status

    found = workspace_status(load_config(config))
    if as_json:
        print_json(asdict(found))
    else:
        show_status(found)
    raise typer.Exit(0 if found.ok else 3 if found.snapshot else 1)


def check(config: ConfigFile = DEFAULT_CONFIG, as_json: AsJson = False) -> None:
    """Hold the latest snapshot against the config's checks. Exits with 4 if one does not hold."""
    results = bugtide.Workspace(config).check()
    if as_json:
        print_json([asdict(result) for result in results])
    else:
        for result in sorted(results, key=lambda result: not result.holds):
            say(f"{'holds' if result.holds else 'FAILS'}  {result.name}: {result.message}")
    raise typer.Exit(0 if all(result.holds for result in results) else 4)


def verify(
    path: Annotated[
        Path | None,
        typer.Argument(metavar="[DIR]", help="A workspace, snapshot or export; else the config's."),
    ] = None,
    config: ConfigFile = DEFAULT_CONFIG,
    as_json: AsJson = False,
) -> None:
    """Find damaged or missing files. Exits with 1 if there are any."""
    from pipeline.config.loading import load_config
    from pipeline.workspace.verify import find_damage

    folder = path or load_config(config).data_dir
    damage = find_damage(folder)
    if as_json:
        print_json({"ok": not damage, "damage": [asdict(found) for found in damage]})
    elif damage:
        say("\n".join(f"{found.path} {found.fault}. {found.remedy}" for found in damage))
    else:
        say(f"Every file in {folder} matches its checksum.")
    raise typer.Exit(1 if damage else 0)


def diff(
    before: Annotated[
        str, typer.Argument(metavar="A", help="A snapshot's id or folder.")
    ] = "previous",
    after: Annotated[str, typer.Argument(metavar="B", help="Another; `latest` too.")] = "latest",
    config: ConfigFile = DEFAULT_CONFIG,
    as_json: AsJson = False,
) -> None:
    """Say what changed between two snapshots."""
    from pipeline.config.loading import load_config
    from pipeline.publish.changes import compare
    from pipeline.workspace.snapshots import find_snapshot, snapshot_at

    old, new = (
        snapshot_at(Path(name))
        if Path(name).is_dir()
        else find_snapshot(load_config(config).workspace, name)
        for name in (before, after)
    )
    for snapshot in (old, new):
        snapshot.refuse_damage()
    changes = compare(old, new)
    if as_json:
        print_json({"before": old.id, "after": new.id, **changes})
        return
    show_changes(old.id, new.id, changes)


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    config: ConfigFile = DEFAULT_CONFIG,
    titles: Annotated[
        bool, typer.Option(help="Titles are free text; addresses in them are masked.")
    ] = True,
    as_json: AsJson = False,
) -> None:
    """Write a self-contained research data set."""
    rows = bugtide.Workspace(config).export(folder, titles=titles)
    if as_json:
        print_json({"folder": folder, "rows": rows})
    else:
        say(
            f"Wrote {len(rows)} tables, with {rows['bugs']:,} bugs, to {folder} as Parquet and CSV."
        )


def prune(
    keep: Annotated[int, typer.Option(min=1, metavar="N", help="How many of the newest to keep.")],
    config: ConfigFile = DEFAULT_CONFIG,
    as_json: AsJson = False,
) -> None:
    """Remove old snapshots. The raw archive is never touched."""
    from pipeline.config.loading import load_config
    from pipeline.workspace.snapshots import prune_snapshots

    workspace = load_config(config).workspace
    with workspace.locked():
        removed = prune_snapshots(workspace, keep)
    if as_json:
        print_json({"removed": removed})
    else:
        say(f"Snapshots removed: {len(removed)}.")
