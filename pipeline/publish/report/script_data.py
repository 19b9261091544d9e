"""What the page's scripts read: an index of all projects, and bundles of their details."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from pipeline.assess.growth_columns import RECENT_MONTHS
from pipeline.publish.report import wording
from pipeline.publish.report.change_notes import revisions
from pipeline.publish.report.context import ReportContext, Row
from pipeline.publish.report.facts import NOTICE_NAMES
from pipeline.publish.report.headline import headline, tags
from pipeline.publish.report.overview import OverviewColumn
from pipeline.publish.report.packing import pack
from pipeline.publish.report.project_tables import ProjectTables

MOST_PROJECTS_IN_ONE_FILE = 500
SHARD_FOLDER = "report-data"
_SHARD_SIZE = 250  # projects
_OF_STUDY = ("study", "simulated", "figures")


@dataclass(frozen=True)
class ScriptData:
    projects: list[Row]  # as the summary has them
    context: ReportContext
    tables: ProjectTables

    @property
    def is_sharded(self) -> bool:
        return len(self.projects) > MOST_PROJECTS_IN_ONE_FILE

    def embedded(self, index: list[list[object]], featured: list[int], studies: list[Row]) -> str:
        """All that report.html holds itself. Its first screen never waits for a shard."""
        inside = featured if self.is_sharded else list(range(len(self.projects)))
        settings = {
            "snapshot": self.context.snapshot_id,
            "targetIntensity": self.context.target_intensity,
            "namesSources": len(self.context.source_states) > 1,
            "horizon": self.context.horizon,
            "level": wording.percent(self.context.level),
            "recentMonths": RECENT_MONTHS,
            "shardFolder": SHARD_FOLDER,
            "shardSize": _SHARD_SIZE,
        }
        return pack(
            {
                "settings": settings,
                "words": _words(),
                "index": index,
                "sparklines": self.tables.recent_counts,
                "bundle": self._bundle(inside),
                "studies": [{key: row[key] for key in _OF_STUDY} for row in studies],
            }
        )

    def write_shards(self, snapshot_folder: Path) -> None:
        """As scripts, since a page that is opened from disk may load nothing else."""
        folder = snapshot_folder / SHARD_FOLDER
        folder.mkdir(exist_ok=True)
        positions = list(range(len(self.projects)))
        parts = [positions[start : start + _SHARD_SIZE] for start in positions[::_SHARD_SIZE]]
        with ThreadPoolExecutor(2) as pool:  # Arrow and isal work outside the interpreter's lock
            shards = pool.map(lambda shard: pack(self._bundle(shard)), parts)
            for number, packed in enumerate(shards):
                script = f'document.currentScript.packed = "{packed}";\n'
                (folder / f"{number}.js").write_bytes(script.encode())

    def _bundle(self, chosen: list[int]) -> Row:
        return {
            "snapshot": self.context.snapshot_id,
            "projects": [self._project(position) for position in chosen],
            "tables": self.tables.of(chosen),
        }

    def _project(self, position: int) -> Row:
        project = self.projects[position]
        return {
            **{key: project[key] for key in ("source", "project", "simulated", "members")},
            "headline": headline(project, self.context),
            "revisions": revisions(self.context.change_of(project)),
            "firstMonth": self.tables.first_months[position],
            "completeMonths": self.tables.complete_months[position],
        }


def index_entry(project: Row, columns: list[OverviewColumn]) -> list[object]:
    cells = [column.cell(project) for column in columns]
    return [project["source"], project["project"], tags(project), cells]


def _words() -> Row:
    return {
        "trends": wording.TRENDS,
        "statuses": wording.STATUSES,
        "exclusions": wording.EXCLUSIONS,
        "notices": NOTICE_NAMES,
    }
