"""Renaming marks no bug as changed, but it shows where a site lists the names in use."""

import random
from collections.abc import Callable, Collection, Mapping

import pyarrow.compute as pc

from pipeline.sources.protocol import Recorder

_FIELDS = ("project", "component", "version")
_MOST_WITNESSES = 10  # in one refresh; more are covered by chance, in turns

Names = Mapping[str, Mapping[str, Collection[str]]]  # by project, then by field, where known


def is_renamed(recorder: Recorder, listed: Names, fetch: Callable[[list[str]], object]) -> bool:
    """Fetch one held bug of each name that is not listed, as the name may only be disabled."""
    held, witnesses = recorder.held(), {}
    for field in _FIELDS:
        names = held.group_by(list({"project", field})).aggregate([("bug_id", "max")])
        for row in names.to_pylist():
            known = listed if field == "project" else listed.get(row["project"], {}).get(field)
            if row[field] and known is not None and row[field] not in known:
                witnesses[row["bug_id_max"], field] = row[field]
    chance = random.Random(recorder.started_at.isoformat())
    chosen = chance.sample(sorted(witnesses), min(len(witnesses), _MOST_WITNESSES))
    if not chosen:
        return False
    ids = sorted({bug_id for bug_id, _ in chosen})
    fetch(ids)
    rows = recorder.held().filter(pc.field("bug_id").isin(ids)).to_pylist()
    now = {row["bug_id"]: row for row in rows if recorder.is_listed(row["bug_id"])}
    return any(now.get(it, {}).get(field) != witnesses[it, field] for it, field in chosen)
