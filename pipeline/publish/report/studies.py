"""The long study tables, nested by study for the template and for its figures."""

from collections import defaultdict

from pipeline.publish.report.context import Row
from pipeline.publish.report.package_ranking import rank_packages
from pipeline.tables.declaration import Table
from pipeline.tables.studies import (
    STUDY_FIGURES,
    STUDY_PACKAGES,
    STUDY_PARTS,
    STUDY_POINTS,
    STUDY_VALUES,
)
from pipeline.workspace.snapshots import Snapshot

_METHODS = {
    "hardware": "Software and hardware reliability",
    "stack": "Reliability of a stack",
    "components": "Reliability by component",
    "modules": "Bugs by size of code",
    "porting": "Porting to a kernel",
}


def read_studies(snapshot: Snapshot) -> list[Row]:
    parts = _grouped(snapshot, STUDY_PARTS, "study")
    values = _grouped(snapshot, STUDY_VALUES, "study", "part")
    figures = _grouped(snapshot, STUDY_FIGURES, "study")
    points = _grouped(snapshot, STUDY_POINTS, "study", "figure")
    packages = _grouped(snapshot, STUDY_PACKAGES, "study")
    studies = []
    for study in snapshot.summary["studies"]:
        name = study["study"]
        nested = {
            "kind": _METHODS[study["method"]],
            "parts": [{**p, "quantities": values[name, p["part"]]} for p in parts[name,]],
            "packages": rank_packages(packages[name,], snapshot.summary["projects"]),
            "figures": [{**f, "lines": _lines(points[name, f["figure"]])} for f in figures[name,]],
        }
        studies.append(study | nested)
    return studies


def _grouped(snapshot: Snapshot, table: Table, *key: str) -> dict[tuple[str, ...], list[Row]]:
    groups = defaultdict(list)
    for row in snapshot.table(table).to_pylist():
        groups[tuple(row.pop(name) for name in key)].append(row)
    return groups


def _lines(points: list[Row]) -> list[Row]:
    lines: dict[str, Row] = {}
    for point in points:
        line = lines.setdefault(point["line"], {"name": point["line"], "style": point["style"]})
        for column in ("x", "y", "label", "lower", "upper"):
            value = point[column]
            short = float(f"{value:.6g}") if isinstance(value, float) else value
            line.setdefault(column, []).append(short)
    return list(lines.values())
