import pytest

from pipeline.assess.studies import stack
from pipeline.run import Stages
from pipeline.tables.studies import STUDY_TABLES
from pipeline.workspace.snapshots import Snapshot
from tests.pipeline.assess.studies.bench import START, Bench, Result, bug, month, monthly, tables_of

WATCH = {"hardware": {"watch": {"projects": "s/*", "start": START, "population": "names.txt"}}}


@pytest.fixture
def bench(tmp_path):
    (tmp_path / "names.txt").write_text("\n".join(f"p{number}" for number in range(10)))
    return Bench.of(tmp_path, [bug(f"p{number}", month(number)) for number in range(8)], 12)


def test_bad_studies_are_explained_and_the_rest_is_published(bench):
    stacks = {
        "misspelt": {"projects": "p11", "start": START},
        "unfetched": {"projects": "later/x", "start": START},
        "future": {"projects": "p1", "start": "2200-01"},
    }
    sources = bench.settings["sources"] | {"later": {"kind": "file", "path": "later.csv"}}
    config = bench.config(sources=sources, systems=WATCH | {"stacks": stacks})
    snapshot = Snapshot(Stages(config).update_snapshot({}).snapshot)
    tables = {table.name: snapshot.table(table) for table in STUDY_TABLES}
    assert "is 'p1' meant?" in Result(tables, "misspelt").reason
    assert "has not been fetched" in Result(tables, "unfetched").reason
    assert "no complete month from 2200-01" in Result(tables, "future").reason
    statuses = [study["status"] for study in snapshot.summary["studies"]]
    assert statuses == ["ok", "failed", "failed", "too-little-data"]
    assert any("'misspelt' failed" in warning for warning in snapshot.summary["warnings"])


def test_an_unexpected_error_stays_with_its_study(bench, monkeypatch):
    monkeypatch.setattr(stack, "fit_stack", lambda *_, **__: 1 / 0)
    systems = WATCH | {"stacks": {"broken": {"projects": "s/*", "start": START}}}
    tables = tables_of(bench.config(systems=systems))
    watch, broken = tables["studies"].to_pylist()
    assert (watch["status"], broken["status"]) == ("ok", "failed")
    assert "ZeroDivisionError" in broken["reason"]
    assert set(tables["study_points"]["study"].to_pylist()) == {"watch"}


def test_a_changed_population_file_brings_a_new_snapshot(bench):
    stages = Stages(bench.config(systems=WATCH))
    stages.update_snapshot({})
    assert stages.is_published()
    with (bench.folder / "names.txt").open("a") as file:
        file.write("\nnewcomer")
    summary = Snapshot(stages.update_snapshot({}).snapshot).summary
    assert summary["studies"][0]["finding"].startswith("8 of 11 packages")


def test_long_lines_are_thinned_but_keep_their_ends(tmp_path):
    bench = Bench.of(tmp_path, monthly("a", [1, *[0] * 358, 1], first=-348), 12)
    result = bench.study("stacks", projects="a", start="1991-01")
    months = result.lines("faults", "x")["observed"]
    assert (len(months), months[0], months[-1]) == (300, 1, 360)
