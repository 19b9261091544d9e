"""Find damaged or missing files in a workspace, a snapshot or an export.

A workspace's state/ and cache/ are left out: what is damaged there is noticed and made again.
"""

import os
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from pipeline.archive.journal import DamagedArchiveError, Journal
from pipeline.archive.people import key_path, read_key
from pipeline.errors import BugtideError, InputError
from pipeline.tables.core import CORE_TABLES
from pipeline.workspace.layout import Workspace
from pipeline.workspace.sealing import Damage, check_file, check_folder, read_sealed
from pipeline.workspace.snapshots import all_snapshots, latest_snapshot
from pipeline.workspace.storage import read_disposable_json

_REBUILD = "`bugtide rebuild` makes it again."
_RESTORE = "Restore it from a backup, or move its source's folder aside and refresh."
_REPUBLISH = "Restore or remove the snapshot; `bugtide rebuild` publishes a new one."


def find_damage(folder: Path) -> list[Damage]:
    workspace = Workspace(folder)
    if any(part.exists() for part in (workspace.marker, workspace.raw, workspace.snapshots)):
        marker = list(_marker(workspace))
        may_lock = not marker and os.access(folder, os.W_OK)
        with workspace.locked() if may_lock else nullcontext():
            return [*marker, *_archives(workspace), *_tables(workspace), *_snapshots(workspace)]
    if (folder / "datapackage.json").exists() or (folder / "SHA256SUMS").exists():
        return _advised(check_folder(folder), "Copy or export the data set again.")
    if (folder / "manifest.json").exists() or (folder / "summary.json").exists():
        return _advised(check_folder(folder), _REPUBLISH)
    raise InputError(f"{folder} is not a workspace, a snapshot or an export. Check the path.")


def _advised(damage: list[Damage], remedy: str) -> list[Damage]:
    return [replace(found, remedy=remedy) for found in damage]


def _lost(path: Path, remedy: str) -> Damage:
    return Damage(path, "is damaged" if path.exists() else "is missing", remedy)


def _marker(workspace: Workspace) -> Iterator[Damage]:
    if read_disposable_json(workspace.marker).get("format_version"):
        workspace.check()
    else:
        yield _lost(workspace.marker, "Without the file, the next run writes it again.")


def _built_sources(workspace: Workspace) -> list[str]:
    """Every source of which the tables or the latest snapshot bear a trace."""
    latest = latest_snapshot(workspace)
    published = read_sealed(latest.path / "manifest.json").get("inputs", {}) if latest else {}
    folders = {path.name.removeprefix("source=") for path in workspace.tables.glob("*/source=*")}
    manifests = {path.stem for path in workspace.tables_manifest("*").parent.glob("*.json")}
    return sorted({*published, *folders, *manifests})


def _archives(workspace: Workspace) -> Iterator[Damage]:
    folders = {path.name for path in workspace.raw.glob("*") if path.is_dir()}
    sources = sorted({*folders, *_built_sources(workspace)})
    try:
        if sources:
            read_key(workspace)
    except BugtideError:
        remedy = "Restore it from a backup, or empty the file to start a new key."
        yield _lost(key_path(workspace), remedy)
    for source in sources:
        try:
            journal = Journal(workspace.raw / source)
        except DamagedArchiveError:
            yield _lost(workspace.raw / source / "journal.jsonl", _RESTORE)
            continue
        for entry in journal.entries:
            if entry["kind"] == "page":
                page = journal.page_path(entry["seq"])
                yield from _advised(check_file(page, entry["packed_sha256"]), _RESTORE)
        used = read_sealed(workspace.tables_manifest(source)).get("inputs", {}).get("archive")
        if used and (
            used["entries"] > len(journal.entries)
            or journal.chain(used["entries"]) != used["checksum"]
        ):
            yield _lost(journal.path, _RESTORE)


def _tables(workspace: Workspace) -> Iterator[Damage]:
    for source in _built_sources(workspace):
        manifest = read_sealed(workspace.tables_manifest(source))
        if not manifest:
            yield _lost(workspace.tables_manifest(source), _REBUILD)
            continue
        for table in CORE_TABLES:
            path = workspace.partition(table.name, source)
            yield from _advised(check_file(path, manifest["tables"][table.name]), _REBUILD)
            for stray in sorted(set(path.parent.glob("[!._]*")) - {path}):
                yield Damage(stray, "is no part of the table, but would be read as one", "Move it.")


def _snapshots(workspace: Workspace) -> Iterator[Damage]:
    snapshots = all_snapshots(workspace)
    for snapshot in snapshots:
        yield from _advised(check_folder(snapshot.path), _REPUBLISH)
    pointer = workspace.snapshots / "LATEST"
    if (snapshots or pointer.exists()) and not latest_snapshot(workspace):
        fault = "names no snapshot that is there" if pointer.exists() else "is missing"
        yield Damage(pointer, fault, _REBUILD)
