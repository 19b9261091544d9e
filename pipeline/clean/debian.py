"""Debian's own cases: merged bugs, and bugs of several packages."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc


def one_project_each(bugs: pa.Table, wanted: tuple[str, ...]) -> pa.ChunkedArray:
    """Of a bug's source packages, the first that the config asks for, or else the first."""
    several = pc.and_(
        pc.equal(bugs["tracker"], "debbugs"), pc.match_substring(bugs["project"], ",")
    )
    several = pc.fill_null(several, False).combine_chunks()
    asked = {name.lower() for name in wanted}
    chosen = []
    for listed in bugs["project"].filter(several).to_pylist():
        names = [name.strip() for name in listed.split(",")]
        chosen.append(next((name for name in names if name in asked), names[0]))
    if not chosen:
        return bugs["project"]
    return pc.replace_with_mask(bugs["project"], several, pa.array(chosen, pa.string()))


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
