"""Finding and reading snapshots."""

import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa

from pipeline.errors import BugtideError, InputError
from pipeline.tables.core import MONTHLY
from pipeline.tables.declaration import Table
from pipeline.workspace.layout import Workspace, check_format
from pipeline.workspace.sealing import check_folder
from pipeline.workspace.storage import partial_path, read_json, write_json

# The time of publishing, so that names sort by age, and the start of the inputs' fingerprint.
SNAPSHOT_ID = re.compile(r"\d{8}T\d{6}Z-[0-9a-f]{8}")


def table_path(folder: Path, table: Table) -> Path:
    return folder / f"{table.name}.parquet"


def monthly_path(folder: Path, source: str) -> Path:
    return folder / MONTHLY.name / f"source={source}" / "part-0.parquet"


@dataclass(frozen=True)
class Snapshot:
    path: Path

    @property
    def id(self) -> str:
        return str(self.manifest["id"])

    @property
    def report(self) -> Path:
        return self.path / "report.html"

    @cached_property
    def manifest(self) -> dict[str, Any]:
        manifest: dict[str, Any] = read_json(self.path / "manifest.json")
        check_format(manifest, self.path / "manifest.json")
        return manifest

    @cached_property
    def summary(self) -> dict[str, Any]:
        summary: dict[str, Any] = read_json(self.path / "summary.json")
        return summary

    def write_summary(self, summary: dict[str, Any], *, indented: bool) -> None:
        """It must hold only what JSON gives back, since it is kept rather than read again."""
        write_json(self.path / "summary.json", summary, indented=indented)
        vars(self)["summary"] = summary

    def refuse_damage(self) -> None:
        for damage in check_folder(self.path):
            raise BugtideError(f"{damage.path} {damage.fault}. `bugtide rebuild` publishes anew.")

    def table(
        self, table: Table, columns: list[str] | None = None, coded: Sequence[str] = ()
    ) -> pa.Table:
        """A table or a column that is newer than the snapshot comes back empty."""
        path = table_path(self.path, table)
        if not path.exists() and path.name not in self.manifest["files"]:
            return table.from_rows([]).select(columns or table.schema.names)
        return table.read(path, columns, coded)

    def monthly_sources(self) -> list[str]:
        folders = (self.path / MONTHLY.name).glob("source=*")
        return sorted(folder.name.removeprefix("source=") for folder in folders)

    def monthly(
        self, source: str, columns: list[str] | None = None, coded: Sequence[str] = ()
    ) -> pa.Table:
        """One source's `monthly` table, sorted by project and month."""
        return MONTHLY.read(monthly_path(self.path, source), columns, coded)


def all_snapshots(workspace: Workspace) -> list[Snapshot]:
    """Oldest first."""
    folders = sorted(workspace.snapshots.glob("*"))
    return [Snapshot(folder) for folder in folders if SNAPSHOT_ID.fullmatch(folder.name)]


def latest_snapshot(workspace: Workspace) -> Snapshot | None:
    pointer = workspace.snapshots / "LATEST"
    name = pointer.read_text(errors="replace").strip() if pointer.is_file() else ""
    exists = SNAPSHOT_ID.fullmatch(name) and (workspace.snapshots / name).is_dir()
    return Snapshot(workspace.snapshots / name) if exists else None


def sound_latest(workspace: Workspace) -> Snapshot | None:
    """The latest snapshot, unless it is damaged and so cannot be built upon."""
    latest = latest_snapshot(workspace)
    return latest if latest and not check_folder(latest.path) else None


def find_snapshot(workspace: Workspace, name: str) -> Snapshot:
    """By `latest`, `previous`, an id, or the start of just one id."""
    workspace.check()
    snapshots, latest = all_snapshots(workspace), latest_snapshot(workspace)
    if name.lower() in ("latest", "previous"):
        upto = snapshots[: snapshots.index(latest) + 1] if latest else []
        found = upto[-1:] if name.lower() == "latest" else upto[-2:-1]
    else:
        found = [snapshot for snapshot in snapshots if snapshot.path.name.startswith(name)]
    if len(found) != 1:
        newest = ", ".join(snapshot.path.name for snapshot in snapshots[-3:])
        advice = f"The newest are {newest}." if newest else "Run `bugtide refresh` to publish one."
        raise InputError(f"{name!r} does not name one snapshot in {workspace.snapshots}. {advice}")
    return found[0]


def snapshot_at(folder: Path) -> Snapshot:
    """The snapshot in `folder`, or the latest if that is a workspace."""
    if (folder / "summary.json").exists():
        return Snapshot(folder)
    if not Workspace(folder).marker.exists():
        raise InputError(f"{folder} is neither a snapshot nor a workspace. Name one of those.")
    return find_snapshot(Workspace(folder), "latest")


def prune_snapshots(workspace: Workspace, keep: int) -> list[str]:
    """Remove all but the newest `keep` snapshots and the latest, and return the ids removed."""
    latest = latest_snapshot(workspace)
    old = [snapshot.path for snapshot in all_snapshots(workspace)[:-keep] if snapshot != latest]
    for path in old:
        # Renamed first, so that a kill cannot leave half a snapshot under its name.
        shutil.rmtree(path.rename(partial_path(path)))
    return [path.name for path in old]
