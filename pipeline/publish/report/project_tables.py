"""The rows of a snapshot's tables that belong to chosen projects."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.discretise.months import months_of
from pipeline.publish.report.edition import RECENT_MONTHS, Row
from pipeline.publish.report.packing import columns_json, object_json, value_json
from pipeline.snapshots import Snapshot
from pipeline.tables import results
from pipeline.tables.core import MONTHLY
from pipeline.tables.declaration import Table
from pipeline.tables.results import PROJECT_KEY

_RANGE = ("median", "lower", "upper")
_SERIES = ("scope", "name")
_VERDICT = ("status", "reason")
_MONTHLY = {
    "project": pa.string(),
    "month": pa.date32(),
    "complete": pa.bool_(),
    **dict.fromkeys(("reported", "opened", "closed", "backlog"), pa.int32()),
}
# Only a series' best fit shows these, and they are most of the table's bulk.
_OF_BEST_FIT = (
    *("params", "intervals", "dispersion", "intensity", "mtbf"),
    *("chance_of_no_bug", "months_to_target"),
)
_SHOWN = {
    results.SERIES: (
        *(*_SERIES, *_VERDICT, "first_month", "months", "bugs", "note"),
        *("trend", "recent_trend"),
    ),
    results.FITS: (
        *(*_SERIES, *_VERDICT, "model", "rank", "aic", "gof_p_value", "remaining"),
        *("remaining_lower", "remaining_upper", "remaining_reason", *_OF_BEST_FIT),
    ),
    results.CURVES: (*_SERIES, "month", "observed", "rank_1", "rank_2", "rank_3"),
    results.FORECASTS: ("month", *_RANGE),
    results.BACKTESTS: ("month", "actual", "naive", *_RANGE),
    results.UNUSUAL_MONTHS: ("month", "actual"),
    results.TALLIES: ("dimension", "value", "bugs"),
    results.TIME_TO_FIX: (
        *("severity", "quality", *_VERDICT, "fixed", "censored"),
        *("median_days", "median_lower", "median_upper"),
    ),
    results.FIX_CURVES: ("severity", "quality", "days", "share_unfixed"),
}


class ProjectTables:
    """A project is known by its position in the list given."""

    def __init__(self, snapshot: Snapshot, projects: list[Row]) -> None:
        positions = {(row["source"], row["project"]): at for at, row in enumerate(projects)}
        self._monthly = _Grouped(_read_monthly(snapshot), positions)
        self._tables = {
            table.name: _Grouped(_read(snapshot, table), positions) for table in _SHOWN
        } | {MONTHLY.name: self._monthly}
        # Months follow each other without gaps, so a project's first stands for them all.
        self.first_months = self._first_months()
        self._monthly.rows = self._monthly.rows.drop_columns("month")

    def json(self, chosen: list[int]) -> bytes:
        """By table: its columns, and how many of their rows each chosen project has."""
        return object_json({name: table.json(chosen) for name, table in self._tables.items()})

    def recent_counts(self) -> pa.Array:
        """Each project's last complete months in turn, with nulls before its first."""
        monthly = self._monthly
        complete = np.flatnonzero(np.asarray(monthly.rows["complete"], bool))
        before_end = complete.searchsorted(monthly.starts + monthly.sizes)
        ends = np.append(0, complete + 1)[before_end]
        rows = ends[:, None] + np.arange(-RECENT_MONTHS, 0)
        too_early = rows < monthly.starts[:, None]
        return monthly.rows["opened"].take(pa.array(rows.ravel(), mask=too_early.ravel()))

    def _first_months(self) -> list[int]:
        firsts = pa.array(self._monthly.starts, mask=self._monthly.sizes == 0)
        return list(months_of(self._monthly.rows["month"].take(firsts).fill_null(0)).tolist())


class _Grouped:
    """A table in which each project's rows lie together."""

    def __init__(self, table: pa.Table, positions: dict[tuple[str, str], int]) -> None:
        is_first = np.zeros(len(table), bool)
        is_first[:1] = True
        for name in PROJECT_KEY:
            is_first[1:] |= np.asarray(pc.not_equal(table[name][1:], table[name][:-1]), bool)
        starts = np.flatnonzero(is_first)
        keys = table.select(PROJECT_KEY).filter(is_first).to_pydict().values()
        owners = [positions[key] for key in zip(*keys, strict=True)]
        self.starts, self.sizes = np.zeros((2, len(positions)), np.int64)
        self.starts[owners], self.sizes[owners] = starts, np.diff(starts, append=len(table))
        self.rows = table.drop_columns(list(PROJECT_KEY)).combine_chunks()

    def json(self, chosen: list[int]) -> bytes:
        sizes = self.sizes[chosen]
        shifts = self.starts[chosen] - (np.cumsum(sizes) - sizes)
        rows = self.rows.take(np.repeat(shifts, sizes) + np.arange(sizes.sum()))
        return object_json({"sizes": value_json(sizes.tolist()), "columns": columns_json(rows)})


def _read(snapshot: Snapshot, table: Table) -> pa.Table:
    rows = snapshot.table(table, [*PROJECT_KEY, *_SHOWN[table]])
    if table is results.FITS:
        is_best = pc.equal(rows["rank"], 1)
        for name in _OF_BEST_FIT:
            kept = pc.if_else(is_best, rows[name], None)
            rows = rows.set_column(rows.column_names.index(name), name, kept)
    return rows


def _read_monthly(snapshot: Snapshot) -> pa.Table:
    """Column by column and narrowed, since it is by far the longest table."""
    sources = snapshot.monthly_sources()
    columns = {
        name: pa.chunked_array(
            [snapshot.monthly(s, [name])[name].cast(kind).combine_chunks() for s in sources], kind
        )
        for name, kind in _MONTHLY.items()
    }
    names = (pa.repeat(s, len(c)) for s, c in zip(sources, columns["project"].chunks, strict=True))
    return pa.table({"source": pa.chunked_array(names, pa.string()), **columns})
