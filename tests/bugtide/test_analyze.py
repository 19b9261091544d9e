import subprocess
import sys

import pandas as pd

from tests.command import bugtide, spawn
from tests.exports import fading, filings, write_export


def test_flags_mend_what_a_file_does_not_say(tmp_path):
    (tmp_path / "odd.csv").write_text(
        "Nummer,Eingang,Ausgang\n1,01/02/2020 00:30,\n2,03/04/2020 10:00,2020-05-06\n"
    )
    command = ["analyze", tmp_path / "odd.csv", "--out", tmp_path / "out"]
    assert "--column" in bugtide(*command, status=2).err
    command += ["--column", "bug_id=Nummer", "--column", "opened_at=Eingang"]
    assert "--date-order" in bugtide(*command, status=2).err
    bugtide(
        *command, "--date-order", "day-first", "--timezone", "Europe/Berlin", "--project", "Amt"
    )
    bugs = pd.read_parquet(tmp_path / "out" / "tables" / "bugs")
    assert [str(time) for time in bugs["opened_at"]] == [
        "2020-01-31 23:30:00+00:00",
        "2020-04-03 08:00:00+00:00",
    ]
    assert set(bugs["project"]) == {"Amt"}


def test_settings_carry_over_only_from_a_run_that_worked(tmp_path):
    command = ["analyze", write_export(tmp_path / "a.csv", filings([3])), "--out", tmp_path / "out"]
    bugtide(*command, "--column", "opened_at=Nowhere", status=2)
    assert "Warning" not in bugtide(*command, "--timezone", "Asia/Tokyo").err
    assert "config.yaml: timezone" in bugtide(*command).err


def test_a_users_own_config_is_never_overwritten(tmp_path):
    (tmp_path / "config.yaml").write_text("mine")
    export = write_export(tmp_path / "bugs.csv", filings([3]))
    for command in (["analyze", export], ["demo", "--direct"]):
        assert "another folder" in bugtide(*command, "--out", tmp_path, status=2).err
    assert (tmp_path / "config.yaml").read_text() == "mine"
    assert "is a file" in bugtide("analyze", export, "--out", export, status=2).err
    assert "does not exist" in bugtide("analyze", "no.csv", "--out", tmp_path / "o", status=2).err


def test_a_second_analysis_keeps_added_sections_and_says_that_earlier_files_count(tmp_path):
    out = tmp_path / "out"
    bugtide("analyze", write_export(tmp_path / "a.csv", filings([3, 3, 3, 3])), "--out", out)
    with (out / "config.yaml").open("a") as config:
        config.write("fitting: {horizon: 6}\n")
    more = write_export(tmp_path / "b.csv", [{"bug_id": 99, "opened_at": "2015-05-01"}])
    ran = bugtide("analyze", more, "--out", out, "--json")
    assert (ran.json["horizon"], ran.json["projects"][0]["counted"]) == (6, 13)
    assert "still count" in ran.err


def test_the_command_works_beside_a_users_own_models_and_pipeline(tmp_path):
    (tmp_path / "models").mkdir()
    for name in ("models/__init__.py", "pipeline.py", "flows.py"):
        (tmp_path / name).write_text("raise SystemExit('the wrong module')")
    write_export(tmp_path / "bugs.csv", filings(fading()))
    ran = spawn("analyze", "bugs.csv", "--out", "out", cwd=tmp_path, PYTHONPROFILEIMPORTTIME="1")
    assert "Falling" in ran.out
    assert " pyarrow" in ran.err
    assert " prefect" not in ran.err


def test_help_imports_nothing_heavy():
    program = "import sys, bugtide.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True
    ).stdout.split()
    assert "typer" in loaded
    assert not {"prefect", "pandas", "numpy", "pyarrow", "scipy", "pydantic"} & set(loaded)
