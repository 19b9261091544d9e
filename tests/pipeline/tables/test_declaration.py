from contextlib import nullcontext
from datetime import date
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.errors import InputError
from pipeline.tables.core import MONTHLY, REJECTS
from pipeline.tables.declaration import Column, Table
from pipeline.tables.dictionary import data_dictionary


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
        assert len(table.conform(rows, table.key if in_order else ())) == len(keys)


def test_a_table_of_a_newer_format_is_refused(tmp_path):
    table = pa.table({"place": ["x"]}, metadata={"bugtide.format_version": "2"})
    pq.write_table(table, tmp_path / "t")
    with pytest.raises(InputError, match="Upgrade bugtide"):
        REJECTS.read(tmp_path / "t")


def test_the_manuals_dictionary_is_the_declared_one():
    page = Path(__file__).parents[3] / "docs" / "data-dictionary.md"
    assert page.read_text("utf-8") == data_dictionary(), "see pipeline/tables/dictionary.py"


WORDS = Table("t", "", (Column("word", "string", "A word."), Column("n", "integer", "")))


def test_coded_text_is_stored_as_text_with_its_description(tmp_path):
    WORDS.write(pa.table({"word": ["b", None, "a"], "n": [1, 2, 3]}), tmp_path / "t", ["word"])
    stored = pq.read_table(tmp_path / "t")
    assert stored.schema.field("word").type == pa.string()
    assert stored.schema.field("word").metadata[b"description"] == b"A word."
    assert stored.schema.metadata[b"bugtide.format_version"] == b"1"
    assert duckdb.read_parquet(str(tmp_path / "t")).fetchall() == [("a", 3), ("b", 1), (None, 2)]


def test_a_file_does_not_depend_on_how_its_text_was_coded(tmp_path):
    coded = pa.DictionaryArray.from_arrays([2, 0, 2], ["b", "left out", "a"])
    for name, words in (("plain", pa.chunked_array([["a"], ["b", "a"]])), ("coded", coded)):
        WORDS.write(pa.table({"word": words, "n": [1, 2, 3]}), tmp_path / name)
    assert (tmp_path / "plain").read_bytes() == (tmp_path / "coded").read_bytes()
