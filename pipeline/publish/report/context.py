"""What holds for a whole report: its settings, its time and what has changed."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pipeline.publish.report.wording import month_number, month_span, utc

Row = dict[str, Any]
Changes = dict[tuple[str, str], Row]  # by source and project

_DAYS_UNTIL_OLD = 62


@dataclass(frozen=True)
class ReportContext:
    snapshot_id: str
    horizon: int
    level: float
    target_intensity: float
    published: datetime
    source_states: dict[str, str]
    changes: Changes | None  # None in a workspace's first snapshot

    def age_in_days(self, observed_until: str) -> int:
        return (self.published - utc(observed_until)).days

    def is_old(self, observed_until: str) -> bool:
        """Whether data that end then must not be spoken of as the present."""
        return self.age_in_days(observed_until) > _DAYS_UNTIL_OLD

    def period_from(self, first_month: str) -> str:
        """The months of a forecast that starts then."""
        return month_span(month_number(first_month), self.horizon)

    def change_of(self, project: Row) -> Row | None:
        return (self.changes or {}).get((project["source"], project["project"]))


def read_context(summary: Row, manifest: Row, changes: Row | None = None) -> ReportContext:
    return ReportContext(
        manifest["id"],
        summary["horizon"],
        summary["level"],
        manifest["config"]["fitting"]["target_intensity"],
        utc(manifest["created_at"]),
        {source["source"]: source["state"] for source in summary["sources"]},
        {(row["source"], row["project"]): row for row in changes["projects"]} if changes else None,
    )
