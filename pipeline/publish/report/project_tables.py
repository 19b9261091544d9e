"""The rows of a snapshot's tables that belong to chosen projects."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.assess.growth_columns import RECENT_MONTHS
from pipeline.publish.report.packing import column_data, compact
from pipeline.tables import answers, outlooks, results
from pipeline.tables.columns import key_runs
from pipeline.tables.core import MONTHLY
from pipeline.tables.declaration import Table
from pipeline.tables.keys import PROJECT_KEY
from pipeline.workspace.snapshots import Snapshot

_RANGE = ("median", "lower", "upper")
_SERIES = ("scope", "name")
_VERDICT = ("status", "reason")
_MONTHLY = ("project", "month", "opened", "closed", "backlog", "complete")
# Only a series' best fit shows these, and they are most of the table's bulk.
_OF_BEST_FIT = (
    *("params", "intervals", "dispersion", "intensity", "mtbf"),
    *("chance_of_no_bug", "months_to_target"),
)
_SHOWN = {
    results.SERIES: (
        *(*_SERIES, *_VERDICT, "first_month", "months", "bugs", "note"),
        *("shape", "recent_trend"),
    ),
    results.FITS: (
        *(*_SERIES, *_VERDICT, "model", "rank", "aic", "gof_p_value", "remaining"),
        *("remaining_lower", "remaining_upper", "remaining_reason", *_OF_BEST_FIT),
    ),
    results.CURVES: (*_SERIES, "month", "observed", "rank_1", "rank_2", "rank_3"),
    outlooks.OUTLOOKS: (
        *("median", "releases_median", "late_share"),
        *("error_ratio", "coverage", "backtest_verdict"),
    ),
    outlooks.FORECASTS: ("month", *_RANGE),
    outlooks.BACKTESTS: ("month", "actual", "naive", *_RANGE),
    outlooks.UNUSUAL_MONTHS: ("month", "actual"),
    outlooks.RELEASE_OUTLOOKS: (
        *("release", "reason", "note", "first_month", "last_year", *_RANGE),
        *(f"critical_{end}" for end in _RANGE),
        *("quiet_month", "quiet_earliest", "quiet_latest"),
    ),
    results.TALLIES: ("dimension", "value", "bugs"),
    answers.TIME_TO_FIX: (
        *("severity", "quality", *_VERDICT, "fixed", "closed_unfixed", "open"),
        *("median_days", "median_lower", "median_upper", "median_at_most"),
        *("share_fixed", "share_fixed_lower", "share_fixed_upper"),
        *("share_fixed_30", "share_fixed_365"),
    ),
    answers.FIX_CURVES: ("severity", "quality", "days", "share_unfixed"),
    answers.NOTICES: ("kind", "first_day", "last_day", "affects"),
    answers.RELEASES: (
        *("release", "position", "kind", "current", "start", "start_basis", "predates_records"),
        *("before_start", "bugs", "open", "open_critical"),
        *(f"{name}_{months}" for name in ("bugs", "critical") for months in answers.FIRST_MONTHS),
    ),
    answers.RELEASE_CURVES: ("release", "age", "bugs", "critical"),
    answers.RELEASE_COMPARISONS: ("release", "measure", "verdict", "sentence"),
    answers.COMPONENT_OUTLOOKS: (
        *("component", "recent", "share", "earlier_share", *_RANGE, "open", "open_critical"),
        *("earlier_open_critical", "share_growing", "critical_growing"),
    ),
}


class ProjectTables:
    """A project is known by its position in the table of projects, and so in the summary."""

    def __init__(self, snapshot: Snapshot) -> None:
        keys = snapshot.table(results.PROJECTS, list(PROJECT_KEY)).to_pydict().values()
        positions = {key: at for at, key in enumerate(zip(*keys, strict=True))}
        monthly = _Grouped(_read_monthly(snapshot), positions)
        # Months have no gaps and only the last can be incomplete, so two numbers stand for both.
        self.first_months = _first_months(monthly)
        self.complete_months = _complete_months(monthly)
        self.recent_counts = _recent_counts(monthly, self.complete_months)
        del monthly.rows["month"], monthly.rows["complete"]
        self._tables = {MONTHLY.name: monthly}
        for table in _SHOWN:
            self._tables[table.name] = _Grouped(_read_results(snapshot, table), positions)

    def of(self, chosen: list[int]) -> dict[str, Any]:
        """By table: its columns, and how many of their rows each chosen project has."""
        return {name: table.of(chosen) for name, table in self._tables.items()}


class _Grouped:
    """A table in which each project's rows lie together."""

    def __init__(self, table: pa.Table, positions: dict[tuple[str, ...], int]) -> None:
        keys, starts, sizes = key_runs(table, PROJECT_KEY)
        owners = [positions[key] for key in keys]
        self.starts, self.sizes = np.zeros((2, len(positions)), np.int64)
        self.starts[owners], self.sizes[owners] = starts, sizes
        self.rows = {
            n: table[n].combine_chunks() for n in table.column_names if n not in PROJECT_KEY
        }

    def of(self, chosen: list[int]) -> dict[str, Any]:
        sizes = self.sizes[chosen]
        shifts = self.starts[chosen] - (np.cumsum(sizes) - sizes)
        rows = np.repeat(shifts, sizes) + np.arange(sizes.sum())
        is_stretch = len(rows) and (np.diff(rows) == 1).all()
        columns = {
            name: column_data(values.slice(rows[0], len(rows)) if is_stretch else values.take(rows))
            for name, values in self.rows.items()
        }
        return {"sizes": sizes, "columns": columns}


def _first_months(monthly: _Grouped) -> np.ndarray:
    firsts = pa.array(monthly.starts, mask=monthly.sizes == 0)
    return np.asarray(monthly.rows["month"].take(firsts).fill_null(0))


def _complete_months(monthly: _Grouped) -> np.ndarray:
    partial = np.flatnonzero(~np.asarray(monthly.rows["complete"], bool))
    before_start, before_end = partial.searchsorted(
        [monthly.starts, monthly.starts + monthly.sizes]
    )
    return np.asarray(monthly.sizes - (before_end - before_start))


def _recent_counts(monthly: _Grouped, complete_months: np.ndarray) -> np.ndarray:
    """A row of each project's last complete months. Those before its first report hold 0."""
    rows = (monthly.starts + complete_months)[:, None] + np.arange(-RECENT_MONTHS, 0)
    wanted = pa.array(rows.ravel(), mask=(rows < monthly.starts[:, None]).ravel())
    return np.asarray(monthly.rows["opened"].take(wanted).fill_null(0)).reshape(rows.shape)


def _read_results(snapshot: Snapshot, table: Table) -> pa.Table:
    """Columns are read one at a time and shrunk at once, to spare memory in large workspaces."""
    columns: dict[str, pa.Array] = {}
    for name in (*PROJECT_KEY, *_SHOWN[table]):
        values = snapshot.table(table, [name], [name] if name in table.coded_names else ())[name]
        if table is results.FITS and name in _OF_BEST_FIT:
            values = pc.if_else(pc.equal(columns["rank"], 1), values, None)
        if table is results.CURVES and name.startswith("rank_"):
            values = pc.round(values, 2)  # further digits are bulk that no chart can show
        columns[name] = compact(values)
    return pa.table(columns)


def _read_monthly(snapshot: Snapshot) -> pa.Table:
    sources, columns = snapshot.monthly_sources(), {}
    for name in _MONTHLY:
        parts = [snapshot.monthly(source, [name], ["project"])[name] for source in sources]
        chunks = [chunk for part in parts for chunk in part.chunks]
        columns[name] = compact(pa.chunked_array(chunks) if chunks else MONTHLY.from_rows([])[name])
    codes = np.repeat(np.arange(len(sources), dtype=np.int32), [len(part) for part in parts])
    source = pa.DictionaryArray.from_arrays(codes, pa.array(sources, pa.string()))
    return pa.table({"source": source, **columns})
