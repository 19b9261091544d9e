import subprocess
import sys

import pandas as pd
import pytest

from pipeline.archive import parsed
from pipeline.archive.recorder import Sweep
from pipeline.assess import stage
from pipeline.config.loading import build_config
from pipeline.run import Stages
from tests.exports import write_export
from tests.pipeline.assess.assessed import QUICK, Run, spread


def test_models_are_not_loaded_until_there_is_something_to_fit():
    program = "import sys, pipeline.run; print('scipy.special' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"


def test_a_failure_among_the_answers_publishes_nothing(tmp_path, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(stage, "time_to_fix", fail)
    with pytest.raises(MemoryError):
        Run(tmp_path, {"s": spread([3] * 12)}, fitting=QUICK)
    assert not list(tmp_path.glob("data/snapshots/*"))


def test_small_files_are_parsed_again_until_they_are_worth_rewriting_the_cache(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(parsed, "_ROWS_AN_ENTRY_COSTS", 0)
    config = build_config({"sources": {"s": {"kind": "file", "path": "exports"}}}, tmp_path)
    cache = tmp_path / "data/cache/parsed/s/records.arrow"

    def refresh(name, ids):
        rows = [{"bug_id": number, "opened_at": "2020-01-10"} for number in ids]
        write_export(tmp_path / "exports" / name, rows)
        Stages(config).update_tables(["s"], Sweep())
        return len(pd.read_feather(cache)), len(pd.read_parquet(tmp_path / "data/tables/bugs"))

    assert refresh("a.csv", range(200)) == (200, 200)
    assert refresh("b.csv", range(200, 203)) == (200, 203)
    assert refresh("c.csv", range(203, 206)) == (206, 206)
