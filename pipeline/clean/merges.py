"""Of bugs that were merged with each other, the earliest counts."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc


def earliest_partner(bugs: pa.Table, usable: pa.ChunkedArray) -> pa.Array:
    """For each merged bug but the earliest usable one of its group, that one's id."""
    merged = pc.and_(pc.fill_null(pc.not_equal(bugs["merged_with"], ""), False), usable)
    earliest = np.full(len(bugs), None, object)
    places = np.flatnonzero(merged.to_numpy())
    rows = bugs.select(["bug_id", "opened_at", "merged_with"]).take(places).to_pylist()
    order = {row["bug_id"]: (row["opened_at"], len(row["bug_id"]), row["bug_id"]) for row in rows}
    for place, row in zip(places, rows, strict=True):
        group = [row["bug_id"], *row["merged_with"].replace(",", " ").split()]
        first = min((bug_id for bug_id in group if bug_id in order), key=order.__getitem__)
        if first != row["bug_id"]:
            earliest[place] = first
    return pa.array(earliest, pa.string())
