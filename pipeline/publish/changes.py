"""What changed between two snapshots."""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.discretise.months import first_day, months_of
from pipeline.workspace.snapshots import Snapshot, monthly_path
from pipeline.workspace.storage import file_checksum

Row = dict[str, Any]

_COUNTS = ("reported", "opened", "closed", "moved")
_HEADLINES = {
    "reported": ("reported",),
    "counted": ("counted",),
    "backlog": ("backlog",),
    "critical_backlog": ("critical_backlog",),
    "trend": ("trend",),
    "recent_trend": ("recent_trend",),
    "current_release": ("current_release", "release"),
    "against_previous_release": ("current_release", "comparison", "verdict"),
    "release_forecast": ("current_release", "forecast", "median"),
    "best_model": ("growth", "best_model"),
    "forecast": ("forecast", "median"),
    "median_days_to_fix": ("time_to_fix", "median_days"),
    "days_to_fix_at_most": ("time_to_fix", "median_at_most"),
}
_MONTHS_IN_KEY = 2**20


def compare(before: Snapshot, after: Snapshot) -> Row:
    """Only what differs. A revised month is one that was already complete in `before`."""
    with ThreadPoolExecutor(1) as aside:  # Arrow works outside the interpreter's lock
        comparing = aside.submit(_changed_months, before, after)
        old, new = _projects(before), _projects(after)
    months = comparing.result()
    projects = []
    for key in sorted(old.keys() | new.keys()):
        if key not in months and old.get(key) == new.get(key):
            continue
        change = "added" if key not in old else "removed" if key not in new else "changed"
        figures = _differences(_headlines(old.get(key)), _headlines(new.get(key)))
        changed = months.get(key, []) if change == "changed" else []
        first_incomplete = old[key]["observed_until"][:7] if changed else ""
        if figures or changed:
            projects.append(
                {
                    "source": key[0],
                    "project": key[1],
                    "change": change,
                    "figures": figures,
                    "revised_months": [row for row in changed if row["month"] < first_incomplete],
                    "new_months": [row for row in changed if row["month"] >= first_incomplete],
                }
            )
    return {
        "sources": _differences(
            *(_by_name(s, "sources", "source", "state") for s in (before, after))
        ),
        "studies": _differences(
            *(_by_name(s, "studies", "study", "finding") for s in (before, after))
        ),
        "projects": projects,
    }


def _projects(snapshot: Snapshot) -> dict[tuple[str, str], Row]:
    return {(row["source"], row["project"]): row for row in snapshot.summary["projects"]}


def _by_name(snapshot: Snapshot, section: str, name: str, value: str) -> Row:
    return {row[name]: row[value] or row["status"] for row in snapshot.summary[section]}


def _headlines(project: Row | None) -> Row:
    figures = {}
    for name, path in _HEADLINES.items():
        value: Any = project
        for step in path:
            value = value and value.get(step)
        figures[name] = round(value, 1) if isinstance(value, float) else value
    return figures


def _differences(old: Row, new: Row) -> Row:
    return {
        name: {"before": old.get(name), "after": new.get(name)}
        for name in {**old, **new}
        if old.get(name) != new.get(name)
    }


def _changed_months(before: Snapshot, after: Snapshot) -> dict[tuple[str, str], list[Row]]:
    changed = defaultdict(list)
    for source in sorted({*before.monthly_sources()} & {*after.monthly_sources()}):
        if len({file_checksum(monthly_path(s.path, source)) for s in (before, after)}) == 1:
            continue
        old, new = _active_months(before, source), _active_months(after, source)
        names = pc.unique(
            pa.chunked_array([*old["project"].chunks, *new["project"].chunks], pa.string())
        )
        cells = [
            pc.index_in(rows["project"], names).to_numpy().astype(np.int64) * _MONTHS_IN_KEY
            + months_of(rows["month"])
            + _MONTHS_IN_KEY // 2
            for rows in (old, new)
        ]
        used, places = np.unique(np.concatenate(cells), return_inverse=True)
        counts = np.zeros((2, len(used), len(_COUNTS)), np.int64)
        for side, rows, at in zip(counts, (old, new), np.split(places, [len(old)]), strict=True):
            side[at] = np.column_stack([rows[name] for name in _COUNTS])
        projects = names.to_pylist()
        for place in np.flatnonzero((counts[0] != counts[1]).any(axis=1)):
            project, month = divmod(int(used[place]), _MONTHS_IN_KEY)
            month -= _MONTHS_IN_KEY // 2
            sides = (dict(zip(_COUNTS, side[place].tolist(), strict=True)) for side in counts)
            row = {"month": f"{first_day(month):%Y-%m}", **_differences(*sides)}
            changed[source, projects[project]].append(row)
    return changed


def _active_months(snapshot: Snapshot, source: str) -> pa.Table:
    rows = snapshot.monthly(source, ["project", "month", *_COUNTS], coded=["project"])
    rows = rows.filter(pc.greater(pc.max_element_wise(*(rows[name] for name in _COUNTS)), 0))
    return rows.set_column(0, "project", rows["project"].cast(pa.string()))
