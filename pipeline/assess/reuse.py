"""What an earlier snapshot has worked out already, from inputs that have not changed since."""

from collections.abc import Iterable, Mapping, Sequence, Set

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.assess.batches import Results
from pipeline.assess.histories import Histories
from pipeline.assess.releases import Release
from pipeline.tables.columns import key_runs
from pipeline.tables.declaration import Table
from pipeline.workspace.snapshots import Snapshot
from pipeline.workspace.storage import checksum

Key = tuple[str, ...]

_DIGITS = 6


def unchanged(earlier: Snapshot | None, table: Table, fingerprints: Mapping[Key, str]) -> set[Key]:
    """The keys of `table` whose fingerprint is the same in `earlier`."""
    if earlier is None:
        return set()
    columns = earlier.table(table, [*table.key, "fingerprint"]).to_pydict().values()
    rows = zip(*columns, strict=True)
    return {row[:-1] for row in rows if row[-1] and fingerprints.get(row[:-1]) == row[-1]}


def kept_rows(earlier: Snapshot | None, tables: Iterable[Table], keys: Set[Key]) -> Results:
    """The rows whose own key begins with one of `keys`."""
    if earlier is None or not keys:
        return {}
    kept, width = {}, len(next(iter(keys)))
    for table in tables:
        rows = earlier.table(table, coded=table.coded_names)
        owners, _, sizes = key_runs(rows, table.key[:width])
        is_kept = np.array([owner in keys for owner in owners], bool)
        kept[table.name] = rows.filter(is_kept.repeat(sizes))
    return kept


def rounded(rows: pa.Table) -> pa.Table:
    """Without the last bits, which depend on what else was worked out in the same pass."""
    columns = [pc.round(c, _DIGITS) if pa.types.is_floating(c.type) else c for c in rows.columns]
    return pa.Table.from_arrays(columns, schema=rows.schema)


def forecast_fingerprints(
    histories: Histories, releases: Sequence[Sequence[Release]], settings: str
) -> dict[Key, str]:
    """Of all that each project's forecasts rest on. Bugs of the running month are no part of it."""
    source = histories.source
    bugs, (codes, names) = source.bugs, source.bugs.severities
    is_rated = np.array([name != "unknown" for name in names], bool)[codes]
    has_rated = np.bincount(source.owners, is_rated[source.rows], len(releases)) > 0
    marks = (2 * bugs.opened_in + bugs.critical).astype("<i4")
    fingerprints: dict[Key, str] = {}
    for place, (one, own) in enumerate(zip(source.projects, releases, strict=True)):
        missing, end = histories.missing[place], one.project.end_month
        head = (
            *(settings, int(histories.first_months[place]), end, histories.withheld.get(place)),
            *(float(histories.late_shares[place]), bool(has_rated[place])),
            [(release.name, release.kind, release.end) for release in own],
        )
        parts = [
            repr(head).encode(),
            histories.counts[place].astype("<i4").tobytes(),
            b"" if missing is None else missing.tobytes(),
            *(_before(marks[release.rows], 2 * end).tobytes() for release in own),
        ]
        fingerprints[source.name, one.project.name] = checksum(b"\xff\xff".join(parts))[:24]
    return fingerprints


def _before(marks: np.ndarray, end: int) -> np.ndarray:
    """Their months ascend."""
    return marks[marks < end] if len(marks) and marks[-1] >= end else marks
