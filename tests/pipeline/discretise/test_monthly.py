import tempfile
from datetime import date, datetime, timedelta
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.discretise.months import first_days, months_of
from tests.exports import write_export
from tests.workspaces import Mine


def mined(folder, rows, **source):
    write_export(folder / "bugs.csv", rows)
    mine = Mine(folder, {"kind": "file", "path": "bugs.csv", **source})
    mine.refresh()
    return mine


def test_a_worked_example(tmp_path):
    done = {"status": "closed", "resolution": "fixed"}
    mine = mined(
        tmp_path,
        [
            {"opened_at": "2020-01-05", **done, "closed_at": "2020-03-02"},
            {"opened_at": "2020-01-06", "severity": "enhancement"},
            {"opened_at": "2020-01-07", **done, "resolution": "moved", "closed_at": "2020-04-01"},
            {"opened_at": "2020-03-07", **done},
            {"opened_at": "2020-04-20"},
        ],
    )
    assert mine.table("monthly").drop(columns="project").to_dict("list") == {
        "month": [date(2020, month, 1) for month in (1, 2, 3, 4)],
        "reported": [3, 0, 1, 1],
        "opened": [2, 0, 1, 1],
        "closed": [0, 0, 1, 0],
        "moved": [0, 0, 0, 1],
        "end_unknown": [0, 0, 1, 0],
        "backlog": [2, 2, 1, 1],
        "cumulative": [2, 2, 3, 4],
        "complete": [True, True, True, False],
    }


def test_months_are_cut_in_utc(tmp_path):
    mine = mined(tmp_path, [{"opened_at": "2020-01-31 23:30"}], timezone="America/New_York")
    assert list(mine.table("monthly")["month"]) == [date(2020, 2, 1)]


BUG = st.tuples(
    st.sampled_from(["a", "b", "c"]),
    st.integers(0, 400),
    st.none() | st.integers(0, 300),
    st.sampled_from(["normal", "critical", "enhancement"]),
    st.sampled_from(["", "x", "y"]),
)


@settings(max_examples=15)
@given(st.lists(BUG, min_size=1, max_size=20))
def test_counts_agree_with_counting_one_bug_at_a_time(drawn):
    bugs = []
    for project, day, wait, severity, component in drawn:
        opened = datetime(2020, 1, 1, 12) + timedelta(days=day)
        closed = None if wait is None else opened + timedelta(days=wait)
        bugs.append(
            {"project": project, "opened_at": opened, "closed_at": closed, "severity": severity}
            | {"status": "fixed" if closed else "open", "component": component}
        )
    with tempfile.TemporaryDirectory() as folder:
        mine = mined(Path(folder), bugs)
        monthly, breakdown = mine.table("monthly"), mine.table("monthly_breakdown")

    assert monthly["reported"].sum() == len(bugs)
    for row in monthly.itertuples():
        start = pd.Timestamp(row.month)
        end = start + pd.offsets.MonthBegin()
        own = [b for b in bugs if b["project"] == row.project and b["severity"] != "enhancement"]
        assert row.opened == sum(start <= b["opened_at"] < end for b in own)
        assert row.closed == sum(start <= (b["closed_at"] or end) < end for b in own)
        assert row.backlog == sum(b["opened_at"] < end <= (b["closed_at"] or end) for b in own)
    counts = ["reported", "opened", "closed"]
    whole = monthly.set_index(["project", "month"])[counts]
    split = breakdown.groupby(["project", "month"])[counts].sum()
    pd.testing.assert_frame_equal(split, whole[whole.any(axis=1)])


def test_pandas_pyarrow_and_duckdb_read_the_folder_as_it_is(tmp_path):
    mine = mined(tmp_path, [{"opened_at": "2020-01-05", "version": "2.10"}])
    folder = mine.config.workspace.tables / "bugs"
    expected = [("s", "1", "2.10")]
    names = ["source", "bug_id", "version"]
    assert list(pd.read_parquet(folder)[names].itertuples(index=False)) == expected
    assert [
        tuple(row.values()) for row in pq.read_table(folder, columns=names).to_pylist()
    ] == expected
    assert (
        duckdb.sql(f"select source, bug_id, version from '{folder}/*/*.parquet'").fetchall()
        == expected
    )


def test_many_times_get_the_calendars_months():
    start = datetime(1969, 11, 30, 23)
    times = [start + timedelta(hours=7 * step) for step in range(12_000)]
    months = months_of(pa.chunked_array([[*times, None]]))
    assert months[:-1].tolist() == [(time.year - 1970) * 12 + time.month - 1 for time in times]
    assert months[-1] < -(10**9)
    assert first_days(months[:-1]).to_pylist() == [time.date().replace(day=1) for time in times]
    assert (months_of(pa.chunked_array([pa.nulls(12_000, pa.date32())])) < -(10**9)).all()
