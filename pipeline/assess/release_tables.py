"""Releases side by side at the same age, as the rows of three result tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from models.comparison import Ratios, compare_counts, compare_shares
from pipeline.assess.days import whole_months
from pipeline.assess.release_wording import Comparison, bugs_sentence, critical_sentence
from pipeline.assess.releases import Release
from pipeline.assess.screening import Screened, ScreenedSource
from pipeline.tables.answers import FIRST_MONTHS, RELEASE_COMPARISONS, RELEASE_CURVES, RELEASES
from pipeline.tables.columns import spread

_CURVE_MONTHS = 36
_CURVES_KEPT = 6
_COMPARED_MONTHS = max(FIRST_MONTHS)


class _Ages:
    """Listed releases, with their bugs and their critical ones in each month of age."""

    def __init__(self, source: ScreenedSource, listed: list[tuple[int, Release]]) -> None:
        self.releases = [release for _, release in listed]
        self.owners = np.array([owner for owner, _ in listed])
        self.rows = np.concatenate([release.rows for release in self.releases])
        self.of_row = np.repeat(np.arange(len(listed)), [len(r.rows) for r in self.releases])
        self.starts = np.array([release.start for release in self.releases], float)
        self.is_out = ~np.isnan(self.starts)
        starts = np.nan_to_num(self.starts)
        self.age = whole_months(starts, source.until[self.owners]).clip(0)
        ends = np.minimum([release.end for release in self.releases], source.until[self.owners])
        self.seen = np.where(self.is_out, whole_months(starts, ends).clip(0), 0)
        for place, (owner, release) in enumerate(listed):
            if release.start is not None:
                self.seen[place] = _seen(source.projects[owner], release.start, self.seen[place])

        self.row_ages = whole_months(starts[self.of_row], source.bugs.opened_on[self.rows])
        self.is_critical = source.bugs.critical[self.rows]
        self.before_start = self.count(self.row_ages < 0)
        young = (self.row_ages >= 0) & (self.row_ages < _CURVE_MONTHS)
        cells, size = self.of_row * _CURVE_MONTHS + self.row_ages, len(listed) * _CURVE_MONTHS
        self.bugs, self.critical = (
            np.bincount(cells[chosen], minlength=size).reshape(-1, _CURVE_MONTHS)
            for chosen in (young, young & self.is_critical)
        )

    def count(self, chosen: np.ndarray | slice) -> np.ndarray:
        return np.bincount(self.of_row[chosen], minlength=len(self.releases))


def release_tables(source: ScreenedSource, found: list[list[Release]]) -> dict[str, pa.Table]:
    listed = [(owner, r) for owner, own in enumerate(found) for r in own if r.is_established]
    if not listed:
        return {}
    ages = _Ages(source, listed)
    keys = pa.table(
        {
            "source": pa.repeat(source.name, len(listed)),
            "project": pa.array(source.names[ages.owners], pa.string()),
            "release": [release.name for release in ages.releases],
        }
    )
    return {
        RELEASES.name: RELEASES.from_columns(keys, _release_columns(source, ages)),
        RELEASE_CURVES.name: _curves(keys, ages),
        RELEASE_COMPARISONS.name: RELEASE_COMPARISONS.from_rows(_comparisons(source, ages)),
    }


def _seen(one: Screened, start: float, months: int) -> int:
    """How many of a release's first months have all their reports."""
    if one.precedes_records(start):
        return 0
    for silence in one.silences:
        if silence.end > start and silence.start < one.until:
            return min(months, max(int(whole_months(np.array(start), np.array(silence.start))), 0))
    return months


def _release_columns(source: ScreenedSource, ages: _Ages) -> dict[str, Any]:
    is_open, not_out = source.bugs.is_open[ages.rows], ~ages.is_out
    months_ago = source.end_months[ages.owners][ages.of_row] - source.bugs.opened_in[ages.rows]
    days = np.nan_to_num(ages.starts).astype(np.int32)
    return {
        "position": np.arange(len(days)) - ages.owners.searchsorted(ages.owners) + 1,
        "kind": [release.kind for release in ages.releases],
        "current": [release.is_current for release in ages.releases],
        "start": pa.array(days, pa.date32(), mask=not_out),
        "start_basis": [None if r.start is None else r.basis for r in ages.releases],
        "predates_records": [release.predates_records for release in ages.releases],
        "age_months": pa.array(ages.age, mask=not_out),
        "bugs": ages.count(slice(None)),
        "critical": ages.count(ages.is_critical),
        "before_start": pa.array(ages.before_start, mask=not_out),
        "recent": ages.count((months_ago >= 1) & (months_ago <= 12)),
        "open": ages.count(is_open),
        "open_critical": ages.count(is_open & ages.is_critical),
        **{
            f"{name}_{months}": pa.array(counts[:, :months].sum(axis=1), mask=ages.seen < months)
            for name, counts in (("bugs", ages.bugs), ("critical", ages.critical))
            for months in FIRST_MONTHS
        },
    }


def _curves(keys: pa.Table, ages: _Ages) -> pa.Table:
    drawn = np.flatnonzero(ages.seen > 0)
    owners = ages.owners[drawn]
    drawn = drawn[owners.searchsorted(owners, "right") - np.arange(len(drawn)) <= _CURVES_KEPT]
    place, age = np.nonzero(np.arange(_CURVE_MONTHS) < ages.seen[drawn, None])
    bugs, critical = (c[drawn].cumsum(axis=1)[place, age] for c in (ages.bugs, ages.critical))
    columns = {"age": age + 1, "bugs": bugs, "critical": critical}
    return RELEASE_CURVES.from_columns(spread(keys, drawn[place]), columns)


def _comparisons(source: ScreenedSource, ages: _Ages) -> Iterator[dict[str, Any]]:
    place_of = {id(release): place for place, release in enumerate(ages.releases)}
    pairs = [(place_of[id(r)], place_of[id(r.previous)]) for r in ages.releases if r.previous]
    if not pairs:
        return
    both = np.array(pairs).T
    months = ages.seen[both].min(axis=0).clip(max=_COMPARED_MONTHS)
    within = np.arange(_COMPARED_MONTHS) < months[:, None]
    monthly = (ages.bugs[both, :_COMPARED_MONTHS] * within).astype(float)
    bugs, critical = monthly.sum(axis=2), (ages.critical[both, :_COMPARED_MONTHS] * within).sum(2)
    some = np.maximum(bugs, 1)
    guessed = np.array([r.basis == "estimated" for r in ages.releases])[both].any(axis=0)
    by_count = _figures(compare_counts(monthly[0], monthly[1], guessed), bugs, months > 0)
    shares = compare_shares(critical[0], some[0], critical[1], some[1])
    by_share = _figures(shares, critical / some, (bugs.min(axis=0) > 0) & critical.any(axis=0))
    counts = zip(months.tolist(), bugs.T.astype(int).tolist(), critical.T.tolist(), strict=True)
    for (new, old), counted, of_bugs, of_share in zip(
        pairs, counts, by_count, by_share, strict=True
    ):
        release, previous = ages.releases[new], ages.releases[old]
        one = source.projects[ages.owners[new]]
        case = Comparison(
            one, release, previous, int(ages.age[new]), int(ages.before_start[new]), *counted
        )
        for figures in (of_bugs, of_share) if release.may_not_be_out else ():
            if figures.get("verdict") in ("lower", "higher"):
                figures["verdict"] = None
        key = {**one.project.key, "release": release.name, "previous": previous.name}
        key["months"] = case.months
        yield {**key, "measure": "bugs", **of_bugs, "sentence": bugs_sentence(case, of_bugs)}
        if of_share:
            sentence = critical_sentence(case, of_share)
            yield {**key, "measure": "critical_share", **of_share, "sentence": sentence}


def _figures(ratios: Ratios, values: np.ndarray, known: np.ndarray) -> list[dict[str, Any]]:
    """Empty for a pair that cannot be compared."""
    verdicts = np.select([ratios.upper < 1, ratios.lower > 1], ["lower", "higher"], "unclear")
    names = ("value", "previous_value", "ratio", "lower", "upper", "verdict")
    columns = (*values, ratios.ratio, ratios.lower, ratios.upper, verdicts)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [
        dict(zip(names, row, strict=True)) if is_known else {}
        for row, is_known in zip(rows, known.tolist(), strict=True)
    ]
