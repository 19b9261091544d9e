"""Commands that look at a workspace, or tidy it."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from flows.commands.options import DEFAULT_CONFIG, AsJson, ConfigFile
from flows.terminal import print_json, print_table, say

_MOST_MONTHS_SHOWN = 24


def status(config: ConfigFile = DEFAULT_CONFIG, as_json: AsJson = False) -> None:
    """Show each source's freshness and last error.

    Exits with 0 if all is well, 3 if a source has failed or is stale or the latest snapshot is
    behind the tables, and 1 if there is no snapshot.
    """
    from pipeline.assess.inputs import gather_inputs
    from pipeline.config.loading import load_config
    from pipeline.snapshots import latest_snapshot

    settings = load_config(config)
    settings.workspace.check()
    inputs, latest = gather_inputs(settings), latest_snapshot(settings.workspace)
    shown = (
        {name: built["tables"] for name, built in latest.manifest["inputs"].items()}
        if latest
        else {}
    )
    is_behind = shown != {name: built["tables"] for name, built in inputs.manifests.items()}
    is_sound = not is_behind and not any(source.needs_attention for source in inputs.sources)
    if as_json:
        snapshot = latest and {"id": latest.id, "report": latest.report, "is_behind": is_behind}
        sources = [asdict(source) for source in inputs.sources]
        print_json(
            {
                "ok": bool(latest and is_sound),
                "snapshot": snapshot,
                "as_of": inputs.as_of,
                "sources": sources,
            }
        )
    else:
        print_table(
            ["Source", "Kind", "State", "Last success (UTC)", "Data until (UTC)"],
            (
                [
                    source.name,
                    source.kind + (", simulated" if source.simulated else ""),
                    source.state,
                    *(
                        time and time[:16].replace("T", " ")
                        for time in (source.last_success, source.observed_until)
                    ),
                ]
                for source in inputs.sources
            ),
        )
        say(
            "".join(
                f"\n{source.name}: {source.error}\n" for source in inputs.sources if source.error
            )
        )
        if inputs.as_of:
            say(f"The tables are wound back to {inputs.as_of}; a refresh or a rebuild undoes that.")
        say(
            f"Latest snapshot: {latest.id}\nReport: {latest.report}"
            if latest
            else "No snapshot yet."
        )
        if is_behind or not latest:
            say(
                "Run `bugtide refresh` to publish the tables as they are now."
                if latest
                else "Run `bugtide refresh`."
            )
    raise typer.Exit(1 if not latest else 0 if is_sound else 3)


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
    from pipeline.verify import find_damage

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
    from pipeline.snapshots import find_snapshot, snapshot_at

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
    say(f"From {old.id} to {new.id}" + (":" if any(changes.values()) else " nothing changed."))
    for kind, section in (("Source", "sources"), ("Study", "studies")):
        for name, change in changes[section].items():
            say(f"\n{kind} {_moves({name: change})}")
    for project in changes["projects"]:
        _show_project_change(project)


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    config: ConfigFile = DEFAULT_CONFIG,
    titles: Annotated[
        bool, typer.Option(help="Titles are free text; addresses in them are masked.")
    ] = True,
    as_json: AsJson = False,
) -> None:
    """Write a self-contained research data set."""
    from pipeline.config.loading import load_config
    from pipeline.publish.export import export_data_set

    rows = export_data_set(load_config(config).workspace, folder, titles=titles)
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
    from pipeline.snapshots import prune_snapshots

    workspace = load_config(config).workspace
    with workspace.locked():
        removed = prune_snapshots(workspace, keep)
    if as_json:
        print_json({"removed": removed})
    else:
        say(f"Snapshots removed: {len(removed)}.")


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
