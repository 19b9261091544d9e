"""From many sightings of a bug to its newest state."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources.records import RECORD_SCHEMA

_STATE = ["status", "resolution", "is_open"]
# Two exports of one bug can differ by a time zone, but not by more.
_SAME_FILING = pd.Timedelta(days=2)


def newest_fetched(records: pa.Table) -> pa.Table:
    """The last sighting of each bug, with `changed_seq`: when it was first seen in that state."""
    records = records.append_column("changed_seq", records["seq"])
    single, repeated = _split_repeated(records)
    if len(repeated):
        repeated = repeated.sort_by([("bug_id", "ascending"), ("seq", "ascending")])
        changed = np.zeros(len(repeated), bool)
        for name in RECORD_SCHEMA.names:
            changed |= _differs_from_previous(repeated[name])
        rows = np.arange(len(repeated))
        last_change = np.maximum.accumulate(np.where(changed, rows, 0))
        last = np.append(_differs_from_previous(repeated["bug_id"])[1:], True)
        repeated = repeated.drop_columns("changed_seq").append_column(
            "changed_seq", repeated["seq"].take(last_change)
        )
        single = pa.concat_tables([single, repeated.filter(last)])
    return _drop_renamed(single, ["seq"])


def newest_saved(records: pa.Table) -> tuple[pa.Table, int]:
    """Overlapping exports merged, and how many bugs were renamed because they share an id.

    The most recently changed copy wins; older copies fill in columns that it lacks.
    """
    # A saved history has no order against its bug's export, so it always counts as current.
    records = records.append_column("changed_seq", pa.repeat(0, len(records)))
    single, repeated = _split_repeated(records)
    renamed = 0
    if len(repeated):
        merged = _merge_copies(_number_bugs(repeated.to_pandas()))
        rank = merged.groupby("bug_id").cumcount() + 1
        merged["bug_id"] = merged["bug_id"].where(
            rank == 1, merged["bug_id"] + "~" + rank.astype(str)
        )
        renamed = int((rank > 1).sum())
        rows = pa.Table.from_pandas(merged, records.schema, preserve_index=False)
        single = pa.concat_tables([single, rows.replace_schema_metadata()])
    return _drop_renamed(single, ["updated_at", "seq"]), renamed


def _split_repeated(records: pa.Table) -> tuple[pa.Table, pa.Table]:
    codes = records["bug_id"].combine_chunks().dictionary_encode().indices.to_numpy()
    repeated = np.bincount(codes)[codes] > 1
    if not repeated.any():
        return records, records.slice(0, 0)
    return records.filter(~repeated), records.filter(repeated)


def _differs_from_previous(column: pa.ChunkedArray) -> np.ndarray:
    this, previous = column.slice(1), column.slice(0, len(column) - 1)
    one_null = pc.xor(pc.is_null(this), pc.is_null(previous))
    return np.append(True, pc.coalesce(pc.not_equal(this, previous), one_null).to_numpy())


def _number_bugs(copies: pd.DataFrame) -> pd.DataFrame:
    """Tell apart bugs that only share an id: those of other trackers or repositories."""
    copies = copies.sort_values(["bug_id", "opened_at", "stable_id"], kind="stable")

    def differs(values: pd.Series) -> pd.Series:
        previous = values.groupby(copies["bug_id"]).ffill().groupby(copies["bug_id"]).shift()
        return values.notna() & previous.notna() & (values != previous)

    filed_apart = copies["opened_at"].diff() > _SAME_FILING
    another = (
        (copies["bug_id"] != copies["bug_id"].shift())
        | differs(copies["tracker"].where(copies["tracker"] != "generic"))
        | differs(copies["stable_id"])
        | (filed_apart & (differs(copies["project"]) | differs(copies["title"])))
    )
    return copies.assign(bug=another.cumsum()).sort_index()


def _merge_copies(copies: pd.DataFrame) -> pd.DataFrame:
    copies = copies.sort_values(["bug", "updated_at", "seq"], na_position="first", kind="stable")
    merged = copies.groupby("bug").last()  # of each column, the last value that is not null
    stated = copies[copies[_STATE].notna().any(axis=1)].groupby("bug").tail(1).set_index("bug")
    merged[_STATE] = stated[_STATE].reindex(merged.index)
    # A closing time from an older copy may have been overtaken by a reopening since.
    dated = copies[copies["closed_at"].notna()].groupby("bug").tail(1).set_index("bug")
    overtaken = dated["updated_at"] < merged["updated_at"].reindex(dated.index)
    exact = dated["closed_is_exact"].astype("boolean").fillna(True) & ~overtaken
    merged["closed_is_exact"] = exact.reindex(merged.index)
    return merged.reset_index(drop=True)


def _drop_renamed(bugs: pa.Table, age: list[str]) -> pa.Table:
    """A Jira issue that moves gets a new key; its rows under older keys go."""
    if bugs["stable_id"].null_count == len(bugs):
        return bugs
    identity = ["tracker", "stable_id", "opened_at"]
    keys = bugs.select([*identity, *age]).to_pandas().sort_values(age, na_position="first")
    older = keys.duplicated(identity, keep="last") & keys["stable_id"].notna()
    return bugs.filter(~older.sort_index().to_numpy())
