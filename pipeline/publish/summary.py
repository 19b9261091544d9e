"""summary.json: the headline of every source, project and study."""

from typing import Any

import pyarrow.compute as pc

from models.status import Status
from pipeline.assess.inputs import Inputs
from pipeline.tables.declaration import Table
from pipeline.tables.results import OUTLOOKS, PROJECTS, SERIES, TIME_TO_FIX, UNUSUAL_MONTHS
from pipeline.tables.studies import STUDIES
from pipeline.workspace.snapshots import Snapshot
from pipeline.workspace.versions import FORMAT_VERSION

Row = dict[str, Any]


def summarise(snapshot: Snapshot, inputs: Inputs, warnings: list[str]) -> Row:
    """It holds no time of publishing, so that a rebuild gives the same file."""
    return {
        "format_version": FORMAT_VERSION,
        "as_of": inputs.as_of,
        "simulated": any(source.simulated for source in inputs.sources),
        "horizon": inputs.config["fitting"]["horizon"],
        "level": inputs.config["fitting"]["level"],
        "warnings": warnings,
        "sources": [
            {
                "source": source.name,
                **{key: getattr(source, key) for key in ("kind", "simulated", "state", "error")},
                "observed_until": source.observed_until,
                "funnel": inputs.manifests.get(source.name, {}).get("funnel"),
                "merged_copies": inputs.manifests.get(source.name, {}).get("merged_copies", 0),
                "warnings": inputs.manifests.get(source.name, {}).get("warnings", []),
            }
            for source in inputs.sources
        ],
        "projects": _projects(snapshot),
        "studies": snapshot.table(STUDIES).to_pylist(),
    }


def _projects(snapshot: Snapshot) -> list[Row]:
    series = _by_project(snapshot, SERIES, pc.field("scope") == "project")
    outlooks = _by_project(snapshot, OUTLOOKS)
    fixes = _by_project(snapshot, TIME_TO_FIX, pc.field("severity") == "all")
    unusual = _by_project(snapshot, UNUSUAL_MONTHS)
    projects = snapshot.table(PROJECTS).to_pylist()
    for project in projects:
        key = project["source"], project["project"]
        whole = series[key][0]
        project.update(
            members=project["members"].split("\n") if project["members"] else [],
            trend=whole["trend"],
            recent_trend=whole["recent_trend"],
            growth={name: whole[name] for name in ("best_model", "status", "reason")},
            forecast=outlooks[key][0],
            time_to_fix=_headline_fix(fixes.get(key, [])),
            unusual_months=unusual.get(key, []),
        )
    return list(projects)


def _headline_fix(estimates: list[Row]) -> Row | None:
    """The exact estimate where it can be trusted, else the one with stand-ins."""
    trusted = (e for e in estimates if e["quality"] == "exact" and e["status"] == Status.OK)
    best = next(trusted, estimates[0] if estimates else None)  # `estimated` sorts first
    return best and {name: value for name, value in best.items() if name != "severity"}


def _by_project(
    snapshot: Snapshot, table: Table, condition: Any = None
) -> dict[tuple[str, str], list[Row]]:
    rows = snapshot.table(table)
    grouped: dict[tuple[str, str], list[Row]] = {}
    for row in (rows if condition is None else rows.filter(condition)).to_pylist():
        grouped.setdefault((row.pop("source"), row.pop("project")), []).append(row)
    return grouped
