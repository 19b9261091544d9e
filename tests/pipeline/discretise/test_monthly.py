import tempfile
from contextlib import nullcontext
from datetime import date, datetime, timedelta
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.errors import InputError
from pipeline.tables.core import MONTHLY, REJECTS
from pipeline.tables.declaration import Column, Table
from pipeline.tables.dictionary import data_dictionary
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


def test_the_gate_refuses_repeated_keys_and_missing_values(tmp_path):
    row = dict.fromkeys(MONTHLY.schema.names, 0) | {
        "project": "a",
        "month": date(2020, 1, 1),
        "complete": True,
    }
    with pytest.raises(ValueError, match="repeats a key"):
        MONTHLY.write(MONTHLY.from_rows([row, {**row, "project": "b"}, row]), tmp_path / "t")
    with pytest.raises(ValueError, match="repeats a key"):
        MONTHLY.write(MONTHLY.from_rows([row, row]), tmp_path / "t")
    with pytest.raises(ValueError, match="monthly.opened has nulls"):
        MONTHLY.write(MONTHLY.from_rows([{**row, "opened": None}]), tmp_path / "t")
    assert list(tmp_path.iterdir()) == []


@given(
    st.lists(st.tuples(st.sampled_from("ab"), st.sampled_from([None, "x", "y"])), max_size=5),
    st.booleans(),
)
def test_repeated_keys_are_found_in_any_order_and_among_nulls(keys, in_order):
    table = Table("t", "", (Column("a", "string", ""), Column("b", "string", "")), key=("a", "b"))
    rows = table.from_rows({"a": a, "b": b} for a, b in keys)
    with pytest.raises(ValueError) if len(set(keys)) < len(keys) else nullcontext():
        assert len(table.conform(table.sorted(rows) if in_order else rows)) == len(keys)


def test_a_table_of_a_newer_format_is_refused(tmp_path):
    table = pa.table({"place": ["x"]}, metadata={"bugtide.format_version": "2"})
    pq.write_table(table, tmp_path / "t")
    with pytest.raises(InputError, match="Upgrade bugtide"):
        REJECTS.read(tmp_path / "t")


def test_the_manuals_dictionary_is_the_declared_one():
    page = Path(__file__).parents[3] / "docs" / "data-dictionary.md"
    assert page.read_text("utf-8") == data_dictionary(), "see pipeline/tables/dictionary.py"
