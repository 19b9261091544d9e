"""From many sightings of a bug to its newest state."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.cells import is_repeated
from pipeline.sources.records import RECORD_SCHEMA

_STATE = ["status", "resolution", "is_open"]
# A site can rename these without touching a bug, whose history then still holds.
_RENAMEABLE = {"project", "component", "version"}
# Two exports of one bug can differ by a time zone, but not by more.
_SAME_FILING = pd.Timedelta(days=2)


def newest_fetched(records: pa.Table) -> pa.Table:
    """The last sighting of each bug, with `changed_seq`: when it was first seen in that state."""
    records = records.append_column("changed_seq", records["seq"])
    single, repeated = _split_repeated(records)
    if len(repeated):
        repeated = repeated.sort_by([("bug_id", "ascending"), ("seq", "ascending")])
        changed = np.zeros(len(repeated), bool)
        for name in set(RECORD_SCHEMA.names) - _RENAMEABLE:
            changed |= _differs_from_previous(repeated[name])
        rows = np.arange(len(repeated))
        last_change = np.maximum.accumulate(np.where(changed, rows, 0))
        last = np.append(_differs_from_previous(repeated["bug_id"])[1:], True)
        repeated = repeated.drop_columns("changed_seq").append_column(
            "changed_seq", repeated["seq"].take(last_change)
        )
        single = pa.concat_tables([single, repeated.filter(last)])
    return _drop_renamed(single, ["seq"])


def newest_saved(records: pa.Table) -> tuple[pa.Table, list[str]]:
    """Overlapping exports merged, and warnings about ids that may not mean one bug.

    The most recently changed copy wins; older copies fill in columns that it lacks.
    """
    # A saved history has no order against its bug's export, so it always counts as current.
    records = records.append_column("changed_seq", pa.repeat(0, len(records)))
    single, repeated = _split_repeated(records)
    warnings = []
    if len(repeated):
        copies = _number_bugs(repeated.to_pandas())
        merged = _merge_copies(copies)
        rank = merged.groupby("bug_id").cumcount() + 1
        merged["bug_id"] = merged["bug_id"].where(
            rank == 1, merged["bug_id"] + "~" + rank.astype(str)
        )
        warnings = list(_doubts(copies, renamed=int((rank > 1).sum())))
        rows = pa.Table.from_pandas(merged, records.schema, preserve_index=False)
        single = pa.concat_tables([single, rows.replace_schema_metadata()])
    return _drop_renamed(single, ["updated_at", "seq"]), warnings


def _doubts(copies: pd.DataFrame, renamed: int) -> Iterator[str]:
    if renamed:
        yield (
            f"{renamed:,} bugs share their id with a different bug in these files. "
            "All are kept: the later ones have ~2, ~3 and so on after their id."
        )
    filings = copies.groupby("bug")["opened_at"]
    if refiled := int((filings.max() - filings.min() > _SAME_FILING).sum()):
        yield (
            f"Ids that have another filing date in another file: {refiled:,}. Each is taken for "
            "one bug, in its newest copy. If they are different bugs, make each file a source."
        )


def without_known(fresh: pa.Table, known: pa.Table) -> pa.Table:
    """`fresh` less the rows that only repeat the last `known` row of their id."""
    if not len(known):
        return fresh
    backwards = pc.index_in(fresh["bug_id"], known["bug_id"].combine_chunks()[::-1])
    last = pc.subtract(len(known) - 1, backwards)
    # Rows that share an id within one file are told apart by being in the same file.
    tells_news = is_repeated(fresh["bug_id"])
    # A row of each project stays, to show that this export still covers it.
    tells_news[pc.index_in(pc.unique(fresh["project"]), fresh["project"]).to_numpy()] = True
    for name in RECORD_SCHEMA.names:
        tells_news |= _differs(fresh[name], known[name].take(last))
    return fresh.filter(tells_news)


def _split_repeated(records: pa.Table) -> tuple[pa.Table, pa.Table]:
    repeated = is_repeated(records["bug_id"])
    if not repeated.any():
        return records, records.slice(0, 0)
    return records.filter(~repeated), records.filter(repeated)


def _differs(one: pa.ChunkedArray, other: pa.ChunkedArray) -> np.ndarray:
    just_one_null = pc.xor(pc.is_null(one), pc.is_null(other))
    return np.asarray(pc.coalesce(pc.not_equal(one, other), just_one_null))


def _differs_from_previous(column: pa.ChunkedArray) -> np.ndarray:
    return np.append(True, _differs(column.slice(1), column.slice(0, len(column) - 1)))


def _number_bugs(copies: pd.DataFrame) -> pd.DataFrame:
    """Tell apart bugs that only share an id: those of other trackers or repositories."""
    copies = copies.assign(id_code=pd.factorize(copies["bug_id"])[0])
    copies = copies.sort_values(["id_code", "opened_at", "stable_id", "project"], kind="stable")
    ids = copies["id_code"]

    def differs(values: pd.Series) -> pd.Series:
        codes = pd.Series(pd.factorize(values)[0], values.index).replace(-1, np.nan)
        previous = codes.groupby(ids).ffill().groupby(ids).shift()
        return codes.notna() & previous.notna() & (codes != previous)

    other_project, other_title = differs(copies["project"]), differs(copies["title"])
    # A table of one's own may number each project's bugs from 1.
    gap, same_file = copies["opened_at"].diff(), ~differs(copies["seq"])
    numbered_apart = (
        (copies["tracker"] == "generic")
        & other_project
        & (same_file | (gap > pd.Timedelta(0)))
        & (other_title | copies["title"].isna())
    )
    another = (
        (ids != ids.shift())
        | differs(copies["tracker"].where(copies["tracker"] != "generic"))
        | differs(copies["stable_id"])
        | ((gap > _SAME_FILING) & (other_project | other_title | same_file))
        | (~_is_zone_shift(copies["opened_at"]) & other_project & other_title)
        | numbered_apart
    )
    return copies.assign(bug=another.cumsum()).sort_index()


def _is_zone_shift(times: pd.Series) -> pd.Series:
    """Whether each time could be the one before it, in another zone or less precisely given."""
    minute, is_day = pd.Timedelta(minutes=1), _is_day(times)
    whole_quarters = (times.diff() + minute) % (15 * minute) < 2 * minute
    return whole_quarters | is_day | is_day.shift(fill_value=False)


def _is_day(times: pd.Series) -> pd.Series:
    return times == times.dt.floor("D")


def _merge_copies(copies: pd.DataFrame) -> pd.DataFrame:
    copies = copies.assign(as_of=copies["updated_at"].fillna(copies["closed_at"]))
    copies = copies.sort_values(["bug", "as_of", "seq"], na_position="first", kind="stable")
    by_bug = copies.groupby("bug")
    merged = by_bug.last()  # of each column, the last value that is not null
    merged[_STATE] = _newest_state(copies).reindex(merged.index)

    # List pages give only the day of filing, and another copy may have the time.
    timed = copies[~_is_day(copies["opened_at"])].groupby("bug")["opened_at"].last()
    timed = timed.reindex(merged.index)
    same_filing = (timed - merged["opened_at"]).abs() <= _SAME_FILING
    merged["opened_at"] = timed.where(same_filing, merged["opened_at"])

    # A closing time from an older copy may have been overtaken by a reopening since.
    dated = copies[copies["closed_at"].notna()].groupby("bug").tail(1).set_index("bug")
    overtaken = dated["as_of"] < merged["as_of"].reindex(dated.index)
    exact = dated["closed_is_exact"].astype("boolean").fillna(True) & ~overtaken
    merged["closed_is_exact"] = exact.reindex(merged.index)
    return merged.reset_index(drop=True)


def _newest_state(copies: pd.DataFrame) -> pd.DataFrame:
    """An older copy adds to the state only if it has the same status: else they would clash."""
    stated = copies[copies[_STATE].notna().any(axis=1)]
    newest = stated.groupby("bug").tail(1)
    status = stated["bug"].map(newest.set_index("bug")["status"])
    agrees = stated.index.isin(newest.index) | (status.notna() & (stated["status"] == status))
    return stated[agrees].groupby("bug")[_STATE].last()


def _drop_renamed(bugs: pa.Table, age: list[str]) -> pa.Table:
    """A Jira issue that moves gets a new key; its rows under older keys go."""
    if bugs["stable_id"].null_count == len(bugs):
        return bugs
    identity = ["tracker", "stable_id", "opened_at"]
    keys = bugs.select([*identity, *age]).to_pandas().sort_values(age, na_position="first")
    older = keys.duplicated(identity, keep="last") & keys["stable_id"].notna()
    return bugs.filter(~older.sort_index().to_numpy())
