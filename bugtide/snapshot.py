"""A published snapshot, for Python."""

from pathlib import Path
from typing import Any

import pandas as pd

from bugtide.frames import read_frame, unknown_table
from pipeline.workspace import snapshots


class Snapshot:
    """The results of one run, which never change. `Workspace.snapshot` finds them."""

    def __init__(self, folder: str | Path) -> None:
        """Open a snapshot's folder, or the latest snapshot of a workspace's folder."""
        self._stored = snapshots.snapshot_at(Path(folder).absolute())
        self._id = self._stored.id  # which refuses a newer format

    @property
    def id(self) -> str:
        """The UTC time of publishing, and the start of its inputs' checksum."""
        return self._id

    @property
    def path(self) -> Path:
        """Its folder."""
        return self._stored.path

    @property
    def report(self) -> Path:
        """The report: one HTML file that opens from disk."""
        return self._stored.report

    @property
    def summary(self) -> dict[str, Any]:
        """The headline of every source, project and study, as in summary.json."""
        return self._stored.summary

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return sorted(["monthly", *(path.stem for path in self.path.glob("*.parquet"))])

    def table(self, name: str) -> pd.DataFrame:
        """A result table, such as `outlooks`. The data dictionary explains the columns."""
        if name not in self.tables:
            raise unknown_table(name, self.tables, "The bugs are in `workspace.table('bugs')`.")
        return read_frame(self.path / (name if name == "monthly" else f"{name}.parquet"))

    def __repr__(self) -> str:
        simulated = ", of simulated bugs" if self.summary["simulated"] else ""
        return f"<bugtide.Snapshot {self.id}{simulated}>"

    def _repr_html_(self) -> str:
        from bugtide.notebook import headline_html

        return headline_html(self.id, self.summary)
