"""What holds for a whole report: its settings, its time and its projects."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pyarrow.compute as pc

from pipeline.publish.report.wording import utc
from pipeline.tables.results import SERIES
from pipeline.workspace.snapshots import Snapshot

Row = dict[str, Any]

_DAYS_UNTIL_OLD = 62


@dataclass(frozen=True)
class ReportContext:
    snapshot_id: str
    horizon: int
    level: float
    target_intensity: float
    published: datetime
    source_states: dict[str, str]
    changes: dict[tuple[str, str], Row] | None  # None in a workspace's first snapshot

    def age_in_days(self, observed_until: str) -> int:
        return (self.published - utc(observed_until)).days

    def is_old(self, observed_until: str) -> bool:
        """Whether data that end then must not be spoken of as the present."""
        return self.age_in_days(observed_until) > _DAYS_UNTIL_OLD

    def change_of(self, project: Row) -> Row | None:
        return (self.changes or {}).get((project["source"], project["project"]))


def read_context(snapshot: Snapshot, manifest: Row, changes: Row | None) -> ReportContext:
    summary = snapshot.summary
    return ReportContext(
        manifest["id"],
        summary["horizon"],
        summary["level"],
        manifest["config"]["fitting"]["target_intensity"],
        utc(manifest["created_at"]),
        {source["source"]: source["state"] for source in summary["sources"]},
        {(row["source"], row["project"]): row for row in changes["projects"]} if changes else None,
    )


def read_projects(snapshot: Snapshot, recent_counts: np.ndarray) -> list[Row]:
    """The summary's projects, each with the `months` and the `recent_bugs` behind its trends."""
    series = snapshot.table(SERIES, ["source", "project", "scope", "months"])
    columns = series.filter(pc.field("scope") == "project").to_pydict().values()
    months = {(source, name): size for source, name, _, size in zip(*columns, strict=True)}
    return [
        {**project, "months": months[project["source"], project["project"]], "recent_bugs": bugs}
        for project, bugs in zip(
            snapshot.summary["projects"], recent_counts.sum(axis=1).tolist(), strict=True
        )
    ]
