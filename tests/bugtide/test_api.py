"""`import bugtide`, on simulated bugs."""

import os
import subprocess
import sys
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import bugtide
from tests.command import latest, write_config
from tests.exports import fading, filings, write_export

ROOT = Path(__file__).parents[2]
FRAME = pd.DataFrame(
    {
        "id": [1, 2, 3],
        "project": ["<b>a</b>", "<b>a</b>", "NA"],
        "created": pd.to_datetime(["2020-01-31 23:30", "2020-02-10 00:00", "2020-04-01 12:00"]),
        "closed_at": pd.to_datetime(["2020-02-02", None, None]),
    }
)


def python(program, cwd):
    """As a script, whose folder comes first on the path."""
    (cwd / "script.py").write_text(program)
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.run(
        [sys.executable, "script.py"], cwd=cwd, env=environment, capture_output=True, text=True
    )


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    folder = tmp_path_factory.mktemp("api")
    write_export(folder / "bugs.csv", filings(fading()))
    return bugtide.analyze(folder / "bugs.csv", out=folder / "results")


def test_tables_and_snapshots_are_frames(workspace):
    bugs, snapshot = workspace.table("bugs"), workspace.snapshot()
    assert (len(bugs), set(bugs["source"])) == (sum(fading()), {"saved"})
    for monthly in (workspace.table("monthly"), snapshot.table("monthly")):
        assert list(monthly["opened"][:12]) == list(fading()[:12])
        assert monthly["month"].dt.day.eq(1).all()
    assert snapshot.table("projects")["counted"].item() == sum(fading())
    assert snapshot.summary["projects"][0]["counted"] == sum(fading())
    assert snapshot.report == latest(workspace.path) / "report.html"
    assert workspace.snapshot(snapshot.id[:20]).path == bugtide.Snapshot(workspace.path).path


def test_a_refresh_without_news_keeps_the_snapshot(workspace):
    run = bugtide.Workspace(workspace.path).refresh()
    assert (run.is_new, run.failures, run.snapshot.id) == (False, {}, workspace.snapshot().id)


def test_a_frame_keeps_its_index_its_zone_and_its_text(tmp_path):
    frame = FRAME.assign(created=FRAME["created"].dt.tz_localize("America/New_York"))
    workspace = bugtide.analyze(frame.set_index("id"), out=tmp_path)
    bugs = workspace.table("bugs").set_index("bug_id")
    assert bugs.loc["1", "opened_at"] == pd.Timestamp("2020-02-01 04:30Z")
    assert list(bugs.sort_index()["project"]) == list(FRAME["project"])
    assert list(bugs.sort_index()["closed_at"].notna()) == [True, False, False]
    page = workspace.snapshot()._repr_html_()
    assert "<table" in page
    assert "&lt;b&gt;a&lt;/b&gt;" in page
    workspace.rebuild(as_of=date(2020, 2, 10))
    assert sorted(workspace.table("bugs")["bug_id"]) == ["1", "2"]


def test_a_refused_frame_does_not_block_the_next_try(tmp_path):
    frame = FRAME.rename(columns={"created": "x"}).assign(y=FRAME["created"])
    with pytest.raises(bugtide.InputError, match="filing date"):
        bugtide.analyze(frame.drop(columns=["x", "y", "closed_at"]), out=tmp_path)
    assert len(bugtide.analyze(frame, out=tmp_path, columns={"opened_at": "x"}).table("bugs")) == 3


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda w, t: w.table("outlooks"), r"snapshot\(\).table"),
        (lambda w, t: w.snapshot().table("../x"), "Choose from .*outlooks"),
        (lambda w, t: w.snapshot("1999"), "does not name one snapshot"),
        (lambda w, t: w.rebuild("yesterday"), "is not a date"),
        (lambda w, t: w.refresh("nosuch"), "no source 'nosuch'"),
        (lambda w, t: bugtide.Workspace(t), "no config file"),
        (lambda w, t: bugtide.analyze(t / "no.csv", out=t), "does not exist"),
        (lambda w, t: bugtide.analyze([{"id": 1}], out=t), "a pandas DataFrame"),
        (lambda w, t: bugtide.analyze(FRAME, out=t, timezone="Mars"), "not a time zone"),
    ],
)
def test_mistakes_are_input_errors(workspace, tmp_path, mistake, message):
    with pytest.raises(bugtide.InputError, match=message):
        mistake(workspace, tmp_path)


def test_tables_are_asked_for_too_early(tmp_path):
    workspace = bugtide.Workspace(write_config(tmp_path, {"s": {"kind": "file", "path": "x"}}))
    with pytest.raises(bugtide.InputError, match="refresh"):
        workspace.table("bugs")


def test_a_plain_script_runs_workers_without_prefect_beside_its_own_flows(tmp_path):
    (tmp_path / "flows.py").write_text("raise SystemExit('the wrong module')")
    (tmp_path / "models").mkdir()  # as of saved weights
    rows = [row for n in range(45) for row in filings([2, 1, 1], project=f"p{n}")]
    write_export(tmp_path / "bugs.csv", rows)
    write_config(tmp_path, {"s": {"kind": "file", "path": "bugs.csv"}}, runner={"workers": 2})
    program = (
        "import sys, bugtide\n"
        "print(len(bugtide.Workspace().refresh().snapshot.table('projects')), "
        "'prefect' in sys.modules)"
    )
    ran = python(program, tmp_path)
    assert ran.stdout == "45 False\n", ran.stderr


@pytest.mark.parametrize("own", ["models.py", "pipeline/__init__.py"])
@pytest.mark.parametrize("first", ["", "import {name}\n"])
def test_a_users_module_that_hides_ours_is_named(tmp_path, own, first):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).touch()
    hiding = own.split("/")[0]
    ran = python(first.format(name=hiding.removesuffix(".py")) + "import bugtide", tmp_path)
    assert f"ImportError: {tmp_path / hiding} hides bugtide's own package" in ran.stderr
