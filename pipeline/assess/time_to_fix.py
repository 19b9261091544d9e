"""Aalen-Johansen time to fix, by project and severity."""

import math
from typing import Any

import numpy as np
import pyarrow as pa

from models.repair import aalen_johansen
from models.status import Status
from pipeline.assess.screening import Screened, ScreenedSource
from pipeline.tables.answers import FIX_CURVES, TIME_TO_FIX
from pipeline.tables.columns import spread

_AGES = (1, 3, 7, 14, 30, 60, 90, 180, 365, 730, 1825)  # days
_FEWEST_BUGS = 5
# Leaving out more closings than this share, but no open bug, makes fixes look too slow. A bound
# that rests on more bulk edits than this says more of them than of the fixes.
_MOST_UNSOUND = 0.1
_PARTIAL = {
    "open-only": "the export seems to lack closed bugs",
    "closed-only": "the export seems to lack open bugs, so fixes look too quick and too sure",
}


class _Samples:
    """The bugs behind each estimate. A bug is in up to four: of its severity or all, and exact
    or with stand-ins."""

    def __init__(self, source: ScreenedSource) -> None:
        bugs, (codes, names) = source.bugs, source.bugs.severities
        self.severities = np.array([*names, "all"], object)
        timed = (bugs.is_open | ~np.isnan(bugs.closed_on))[source.rows]
        rows, owners = source.rows[timed], source.owners[timed]
        rated = np.array([name != "unknown" for name in names])[codes[rows]]
        groups = np.append(
            owners * len(self.severities) + len(names),
            (owners * len(self.severities) + codes[rows])[rated],
        )
        rows = np.append(rows, rows[rated])
        # A bulk edit's day is when the fix was noticed, so it is a stand-in too.
        is_stand_in = (bugs.estimated | (source.bulk_closed & bugs.is_fix))[rows]
        size = len(source.projects) * len(self.severities)
        self.closings = np.bincount(groups[~bugs.is_open[rows]], minlength=size)
        self.stand_ins = np.bincount(groups[is_stand_in], minlength=size)
        self.bulk = np.bincount(groups[is_stand_in & source.bulk_closed[rows]], minlength=size)

        is_large = np.bincount(groups, minlength=size) >= _FEWEST_BUGS
        has_exact = is_large & ((self.stand_ins < self.closings) | (self.stand_ins == 0))
        exact = has_exact[groups] & ~is_stand_in
        estimated = (is_large & (self.stand_ins > 0))[groups]
        self.rows = np.append(rows[exact], rows[estimated])
        self.labels = np.append(2 * groups[exact] + 1, 2 * groups[estimated])
        self.owners = self.labels // (2 * len(self.severities))


def time_to_fix(source: ScreenedSource, level: float) -> dict[str, pa.Table]:
    samples, bugs = _Samples(source), source.bugs
    rows = samples.rows
    if not len(rows):
        return {}
    is_open = bugs.is_open[rows]
    ends = np.where(is_open, source.until[samples.owners], bugs.closed_on[rows])
    days = (ends - bugs.opened_on[rows]).clip(0).round(8)
    fixes = aalen_johansen(
        days, ~is_open, bugs.is_fix[rows], groups=samples.labels, ages=_AGES, level=level
    )
    groups, is_exact = np.divmod(np.unique(samples.labels), 2)
    owners, severities = np.divmod(groups, len(samples.severities))
    closings, bulk = samples.closings[groups], samples.bulk[groups]
    is_bound = (is_exact == 0) & (bulk <= _MOST_UNSOUND * closings)
    columns = {
        "fixed": fixes.fixed,
        "censored": fixes.closed_unfixed + fixes.open,
        "closed_unfixed": fixes.closed_unfixed,
        "open": fixes.open,
        "median_days": np.where(is_exact, fixes.median, np.nan),
        "median_lower": np.where(is_exact, fixes.median_lower, np.nan),
        "median_upper": np.where(is_exact, fixes.median_upper, np.nan),
        "median_at_most": np.where(is_bound, fixes.median, np.nan),
        "share_fixed": fixes.share,
        "share_fixed_lower": fixes.share_lower,
        "share_fixed_upper": fixes.share_upper,
        **{f"share_fixed_{age}": fixes.shares_by_age[:, _AGES.index(age)] for age in (30, 365)},
    }
    facts = columns | {
        "is_exact": is_exact,
        "follow_up": fixes.follow_up,
        "closings": closings,
        "stand_ins": samples.stand_ins[groups],
        "bulk": bulk,
    }
    words = [
        _words(source.projects[owner], dict(zip(facts, values, strict=True)))
        for owner, *values in zip(owners, *(c.tolist() for c in facts.values()), strict=True)
    ]
    keys = pa.table(
        {
            "source": pa.repeat(source.name, len(groups)),
            "project": pa.array(source.names[owners], pa.string()),
            "severity": pa.array(samples.severities[severities], pa.string()),
            "quality": pa.array(["estimated", "exact"]).take(is_exact),
        }
    )
    said = dict(zip(("status", "reason", "sentence"), zip(*words, strict=True), strict=True))
    estimate, age = np.nonzero(~np.isnan(fixes.shares_by_age))
    curves = {"days": np.array(_AGES)[age], "share_unfixed": 1 - fixes.shares_by_age[estimate, age]}
    return {
        TIME_TO_FIX.name: TIME_TO_FIX.from_columns(keys, columns | said),
        FIX_CURVES.name: FIX_CURVES.from_columns(spread(keys, estimate), curves),
    }


def _words(project: Screened, row: dict[str, Any]) -> tuple[Status, str | None, str]:
    """The status, its reason and the sentence."""
    fixed, size = row["fixed"], row["fixed"] + row["censored"]
    if fixed < _FEWEST_BUGS:
        reason = f"{fixed} of {size:,} bugs fixed; at least {_FEWEST_BUGS} are needed"
        few = f"Only {fixed}" if fixed else "None"
        sentence = f"{few} of its {size:,} bugs {'were' if fixed > 1 else 'was'} seen fixed."
        return Status.TOO_LITTLE_DATA, reason, sentence
    for notice in project.partial_exports:
        if lack := _PARTIAL.get(notice["cause"]):
            return Status.ASSUMPTION_BROKEN, lack, f"{lack.capitalize()}."
    sentence = _shares(row)
    if fault := _fault(row):
        return Status.ASSUMPTION_BROKEN, fault, f"{sentence} The times are unsound: {fault}."
    if not row["is_exact"]:
        sentence += " Closing dates are estimated, and run late, so the times are only bounds."
    return Status.OK, None, sentence


def _fault(row: dict[str, Any]) -> str | None:
    closings = row["closings"]
    if row["is_exact"] and row["stand_ins"] > _MOST_UNSOUND * closings:
        return f"{row['stand_ins']:,} of {closings:,} closings have no exact time and are left out"
    if not row["is_exact"] and row["bulk"] > _MOST_UNSOUND * closings:
        return f"{row['bulk']:,} of {closings:,} closings are dated by a bulk edit"
    return None


def _shares(row: dict[str, Any]) -> str:
    share = f"{row['share_fixed']:.0%}"
    if not row["open"]:
        text = f"{share} were ever fixed"
    elif row["share_fixed"] == 1:  # only because the open bugs are younger than the last fix
        text = f"{row['fixed']:,} of {row['fixed'] + row['open']:,} have been fixed so far"
    else:
        share += f" ({row['share_fixed_lower']:.0%} to {row['share_fixed_upper']:.0%})"
        is_long = row["follow_up"] >= 365
        when = "in the end" if is_long else f"within {math.ceil(row['follow_up'])} days"
        text = f"{share} are fixed {when}"
    if row["is_exact"] and row["share_fixed_30"] < row["share_fixed"]:
        text += f", and {row['share_fixed_30']:.0%} within 30 days"
    return f"{text}."
