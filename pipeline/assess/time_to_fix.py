"""Kaplan-Meier time to fix, by project and severity."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from models.repair import kaplan_meier
from models.status import Status
from pipeline.assess.catalogue import Catalogue, Project, SourceBugs
from pipeline.tables.results import FIX_CURVES, TIME_TO_FIX

_AGES = (1, 3, 7, 14, 30, 60, 90, 180, 365, 730, 1825)  # days
_DAY = np.timedelta64(1, "D")
_FEWEST_BUGS = 5
# Leaving out more closings than this share, but no open bug, makes fixes look too slow.
_MOST_LEFT_OUT = 0.1


class _Fates:
    """What became of a source's bugs."""

    def __init__(self, source_bugs: SourceBugs) -> None:
        bugs = source_bugs.bugs
        self.closed_at = bugs["closed_at"].to_numpy()
        self.is_open = np.asarray(pc.equal(bugs["outcome"], "open"))
        self.is_fix = np.asarray(pc.is_in(bugs["outcome"], pa.array(["fixed", "unknown"])))
        self.estimated = np.asarray(pc.is_in(bugs["closed_at_quality"], pa.array(["estimated"])))
        self.timed = self.is_open | ~np.isnat(self.closed_at)


def time_to_fix(catalogue: Catalogue, level: float) -> dict[str, pa.Table]:
    fates = {
        source: _Fates(source_bugs) for source, source_bugs in catalogue.bugs_by_source.items()
    }
    estimates, shares = [], []
    for project in catalogue.projects:
        for estimate, curve in _estimates(project, fates[project.source], level):
            estimates.append(estimate)
            shares.append(curve)
    table = TIME_TO_FIX.from_rows(estimates)
    grid = np.array(shares, float).reshape(-1, len(_AGES))
    estimate_of, age_of = np.nonzero(~np.isnan(grid))
    curves = table.select(TIME_TO_FIX.key).take(estimate_of)
    curves = curves.append_column("days", pa.array(np.array(_AGES)[age_of]))
    curves = curves.append_column("share_unfixed", pa.array(grid[estimate_of, age_of]))
    return {TIME_TO_FIX.name: table, FIX_CURVES.name: curves}


def _estimates(
    project: Project, fates: _Fates, level: float
) -> Iterator[tuple[dict[str, Any], list[float | None]]]:
    rows = project.counted_rows
    rows = rows[fates.timed[rows]]
    if len(rows) < _FEWEST_BUGS:
        return
    now = np.datetime64(project.observed_until.replace(tzinfo=None), "us")
    ends = np.where(fates.is_open[rows], now, fates.closed_at[rows])
    days = np.maximum((ends - project.source_bugs.opened_at[rows]) / _DAY, 0)
    fixed, estimated = fates.is_fix[rows], fates.estimated[rows]
    exact = ~estimated & ~fates.is_open[rows]

    for severity, group in _groups(project, rows):
        stand_ins, true_times = int(estimated[group].sum()), int(exact[group].sum())
        samples = {"exact": group & ~estimated} if true_times or not stand_ins else {}
        samples |= {"estimated": group} if stand_ins else {}
        for quality, sample in samples.items():
            survival = kaplan_meier(days[sample], fixed[sample], level=level)
            status, reason = survival.status, survival.reason or None
            closings = stand_ins + true_times
            if quality == "exact" and status is Status.OK and stand_ins > _MOST_LEFT_OUT * closings:
                status = Status.ASSUMPTION_BROKEN
                reason = f"{stand_ins} of {closings} closings have no exact time and are left out"
            row = {
                **project.key,
                "severity": severity,
                "quality": quality,
                "status": status,
                "reason": reason,
                "fixed": survival.closed,
                "censored": survival.censored,
                "median_days": survival.median,
                "median_lower": survival.median_lower,
                "median_upper": survival.median_upper,
            }
            yield row, [survival.share_open(age) for age in _AGES]


def _groups(project: Project, rows: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    yield "all", np.ones(len(rows), bool)
    codes, names = project.source_bugs.severities
    codes = codes[rows]
    for code in np.flatnonzero(np.bincount(codes) >= _FEWEST_BUGS):
        if names[code] != "unknown":
            yield names[code], codes == code
