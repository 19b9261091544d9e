"""summary.json: the headline of every source, project and study."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from models.status import Status
from pipeline.assess.inputs import Inputs
from pipeline.assess.notices import notice_warnings
from pipeline.tables.answers import (
    COMPONENT_OUTLOOKS,
    NOTICES,
    RELEASE_COMPARISONS,
    RELEASES,
    TIME_TO_FIX,
)
from pipeline.tables.declaration import Table
from pipeline.tables.lookup import lookup
from pipeline.tables.results import (
    OUTLOOKS,
    PROJECT_KEY,
    PROJECTS,
    RELEASE_OUTLOOKS,
    SERIES,
    UNUSUAL_MONTHS,
)
from pipeline.tables.studies import STUDIES
from pipeline.workspace.snapshots import Snapshot
from pipeline.workspace.storage import plain
from pipeline.workspace.versions import FORMAT_VERSION

Row = dict[str, Any]

_TOP_COMPONENTS = 3
_OF_SERIES = [
    *(*PROJECT_KEY, "scope", "trend", "recent_trend", "shape", "trend_summary"),
    *("best_model", "status", "reason"),
]


def summarise(snapshot: Snapshot, inputs: Inputs, warnings: list[str]) -> Row:
    """It holds no time of publishing, so that a rebuild gives the same file."""
    head = {
        "format_version": FORMAT_VERSION,
        "as_of": inputs.as_of,
        "simulated": any(source.simulated for source in inputs.sources),
        "horizon": inputs.config["fitting"]["horizon"],
        "level": inputs.config["fitting"]["level"],
        "warnings": warnings,
        "notice_warnings": notice_warnings(snapshot.table(NOTICES)),
        "sources": [
            {
                "source": source.name,
                **{key: getattr(source, key) for key in ("kind", "simulated", "state", "error")},
                "observed_until": source.observed_until,
                "funnel": inputs.manifests.get(source.name, {}).get("funnel"),
                "merged_copies": inputs.manifests.get(source.name, {}).get("merged_copies", 0),
                "warnings": inputs.manifests.get(source.name, {}).get("warnings", []),
                "columns": inputs.manifests.get(source.name, {}).get("columns", []),
            }
            for source in inputs.sources
        ],
    }
    return {
        **plain(head),
        "projects": _projects(snapshot),
        "studies": _rows(snapshot.table(STUDIES)),
    }


def _projects(snapshot: Snapshot) -> list[Row]:
    series = _grouped(snapshot.table(SERIES, _OF_SERIES).filter(pc.field("scope") == "project"))
    outlooks = _by_project(snapshot, OUTLOOKS)
    fixes = _by_project(snapshot, TIME_TO_FIX, pc.field("severity") == "all")
    unusual = _by_project(snapshot, UNUSUAL_MONTHS)
    notices = _by_project(snapshot, NOTICES)
    releases = _current_releases(snapshot)
    is_growing = pc.field("share_growing") | pc.field("critical_growing")
    is_top = (pc.field("rank") <= _TOP_COMPONENTS) & (pc.field("recent") > 0)
    components = _by_project(snapshot, COMPONENT_OUTLOOKS, is_top | is_growing)
    projects = _rows(snapshot.table(PROJECTS).drop_columns("fingerprint"))
    for project in projects:
        key = project["source"], project["project"]
        whole = series[key][0]
        project.update(
            members=project["members"].split("\n") if project["members"] else [],
            trend=whole["trend"],
            recent_trend=whole["recent_trend"],
            trend_shape=whole["shape"],
            trend_summary=whole["trend_summary"],
            current_release=releases.get(key),
            components=components.get(key, []),
            notices=notices.get(key, []),
            growth={name: whole[name] for name in ("best_model", "status", "reason")},
            forecast=outlooks[key][0],
            time_to_fix=_headline_fix(fixes.get(key, [])),
            unusual_months=unusual.get(key, []),
        )
    return projects


def _current_releases(snapshot: Snapshot) -> dict[tuple[str, str], Row]:
    listed = snapshot.table(RELEASES)
    releases = listed.filter(pc.field("current"))
    is_coming = (pc.field("kind") == "pre-release") & (pc.field("recent") > 0)
    coming = _grouped(listed.filter(is_coming).select([*PROJECT_KEY, "release", "position"]))
    names = [*PROJECT_KEY, "release"]

    def of_current(table: Table) -> dict[tuple[str, str], list[Any]]:
        return _grouped(
            snapshot.table(table).join(releases.select(names), names, None, "left semi")
        )

    comparisons, outlooks = of_current(RELEASE_COMPARISONS), of_current(RELEASE_OUTLOOKS)
    current = {}
    for key, (release,) in _grouped(releases).items():
        measures = {row["measure"]: row for row in comparisons.get(key, ())}
        current[key] = release | {
            "comparison": measures.get("bugs"),
            "critical_comparison": measures.get("critical_share"),
            "forecast": outlooks.get(key, [None])[0],
            "later": [
                row["release"]
                for row in coming.get(key, ())
                if row["position"] > release["position"]
            ],
        }
    return current


def _headline_fix(estimates: list[Row]) -> Row | None:
    """The exact estimate where it can be trusted, else the bound from stand-ins."""
    sound = [row for row in estimates if row["status"] == Status.OK]
    best = sound[-1] if sound else next(iter(estimates), None)  # `estimated` sorts first
    return best and {name: value for name, value in best.items() if name != "severity"}


def _by_project(
    snapshot: Snapshot, table: Table, condition: Any = None
) -> dict[tuple[str, str], list[Row]]:
    rows = snapshot.table(table)
    return _grouped(rows if condition is None else rows.filter(condition))


def _grouped(rows: pa.Table) -> dict[tuple[str, str], list[Row]]:
    grouped: dict[tuple[str, str], list[Row]] = {}
    for row in _rows(rows):
        grouped.setdefault((row.pop("source"), row.pop("project")), []).append(row)
    return grouped


def _rows(table: pa.Table) -> list[Row]:
    """As JSON holds them, with dates and times as text."""
    for place, column in enumerate(table.columns):
        if pa.types.is_temporal(column.type):
            distinct = pc.unique(column)
            texts = lookup(column, distinct, pa.array(plain(distinct.to_pylist()), pa.string()))
            table = table.set_column(place, table.column_names[place], texts)
    return list(table.to_pylist())
