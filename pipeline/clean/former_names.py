"""Histories keep the names of their day, but a rename is in no history. It shows as a mismatch."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.archive.state import ArchiveState


def renames(state: ArchiveState, field: str) -> dict[str, str]:
    """Today's name for each name of a project, component or version that is known to be former."""
    edits = state.changes.filter(pc.field("field") == field)
    if not len(edits):
        return {}
    steps = pd.concat([_between_edits(edits, state.bugs, field), _between_sightings(state, field)])
    current = pc.unique(state.present[field]).to_pylist()
    steps = steps.dropna()
    steps = steps[(steps["was"] != steps["is"]) & ~steps["was"].isin(current)]
    following = dict(zip(steps["was"], steps["is"], strict=True))
    latest = {}
    for former, name in following.items():
        for _ in following:  # bounded, since names can go round in a circle
            if name not in following:
                break
            name = following[name]
        latest[former] = name
    return latest


def _between_edits(edits: pa.Table, bugs: pa.Table, field: str) -> pd.DataFrame:
    """What an edit set is what the next one finds, or what the bug has now."""
    frame = edits.to_pandas()
    now = bugs.select(["bug_id", field]).to_pandas().set_index("bug_id")[field]
    found = frame.groupby("bug_id")["old"].shift(-1).fillna(frame["bug_id"].map(now))
    return pd.DataFrame({"was": frame["new"], "is": found})


def _between_sightings(state: ArchiveState, field: str) -> pd.DataFrame:
    """A bug that has not changed has the same value in each fetch."""
    frame = state.sightings.select(["bug_id", "updated_at", field]).to_pandas()
    later = frame.groupby(["bug_id", "updated_at"])[field].shift(-1)
    return pd.DataFrame({"was": frame[field], "is": later})
