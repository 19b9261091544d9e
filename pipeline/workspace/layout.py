"""Where things live in a workspace, its format version and its lock."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from pipeline.errors import BugtideError, InputError
from pipeline.progress import log
from pipeline.workspace.storage import read_json, write_json
from pipeline.workspace.versions import FORMAT_VERSION


def check_format(described: Any, place: Path) -> None:
    """Refuse what a later bugtide wrote, rather than misread or overwrite it."""
    found = described.get("format_version") if isinstance(described, dict) else None
    if not isinstance(found, int):
        raise BugtideError(f"{place} is damaged: it states no format_version.")
    if found > FORMAT_VERSION:
        raise InputError(
            f"{place} has format version {found}, which is newer than this bugtide reads "
            f"({FORMAT_VERSION}). Upgrade bugtide; nothing was changed."
        )


@dataclass(frozen=True)
class Workspace:
    root: Path

    @property
    def marker(self) -> Path:
        return self.root / "workspace.json"

    @property
    def raw(self) -> Path:
        return self.root / "raw"

    @property
    def tables(self) -> Path:
        return self.root / "tables"

    @property
    def snapshots(self) -> Path:
        return self.root / "snapshots"

    @property
    def state(self) -> Path:
        """Sources' health, half-finished walks, and the checks that fail."""
        return self.root / "state"

    @property
    def cache(self) -> Path:
        """Work that can be done again; safe to delete between runs."""
        return self.root / "cache"

    def partition(self, table: str, source: str) -> Path:
        return self.tables / table / f"source={source}" / "part-0.parquet"

    def tables_manifest(self, source: str) -> Path:
        return self.tables / "_manifests" / f"{source}.json"

    def check(self) -> None:
        if self.root.exists() and not self.root.is_dir():
            raise InputError(f"{self.root} is a file. Name a folder for the workspace.")
        if self.marker.exists():
            check_format(read_json(self.marker), self.marker)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Create the workspace if need be, and keep other runs out until the block ends."""
        self.check()
        self.root.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.root / ".lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            log.warning("Another run is using %s; waiting for it to finish.", self.root)
            lock.acquire()
        try:
            if not self.marker.exists():
                write_json(self.marker, {"format_version": FORMAT_VERSION})
            yield
        finally:
            lock.release()
