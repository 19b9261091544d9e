import shutil
from datetime import date, timedelta

import pandas as pd
import pytest

from bugtide.demo.bugzilla import SampleBugzilla
from bugtide.demo.server import SampleBug, serving
from tests.command import bugtide, bugzilla_source, contents, latest, spawn, write_config
from tests.exports import fading, filings, write_export
from tests.workspaces import at, close, reopen, sample_bugs


def test_the_archive_alone_gives_the_same_bytes_in_another_place_zone_and_locale(tmp_path):
    rows = [
        row
        for n in range(24)
        for row in filings(fading(30, 4 + n), project=f"é{n}", reporter=f"r{n}")
    ]
    write_export(tmp_path / "here" / "bugs.csv", rows)
    with serving(SampleBugzilla(sample_bugs(90))) as url:
        sources = {"live": bugzilla_source(url), "saved": {"kind": "file", "path": "bugs.csv"}}
        bugtide("refresh", "--direct", "--config", write_config(tmp_path / "here", sources))
    here, there = tmp_path / "here" / "data", tmp_path / "there" / "data"
    shutil.copytree(here / "raw", there / "raw")

    config = write_config(tmp_path / "there", sources, runner={"workers": 2})
    elsewhere = {
        "TZ": "Pacific/Kiritimati",
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
    }
    spawn("rebuild", "--direct", "--config", config, **elsewhere, PYTHONHASHSEED="7")

    assert len(contents(here / "tables")) == 10
    assert contents(there / "tables") == contents(here / "tables")
    for pattern in ("*.parquet", "summary.json"):
        assert contents(latest(there), pattern) == contents(latest(here), pattern)


@pytest.fixture
def config(tmp_path):
    def bug(number, day, **fields):
        return SampleBug(number, "frob", at(day), at(day), **fields)

    bugs = [bug(number, "2020-01-10") for number in range(1, 6)]
    bugs += [bug(6, "2020-06-30T23:59:59"), bug(7, "2020-07-01")]
    close(bugs[0], at("2020-02-01"))
    close(bugs[1], at("2020-09-01"), "DUPLICATE")
    close(bugs[2], at("2020-03-01"))
    reopen(bugs[2], at("2020-08-01"))
    bugs[3].severity, bugs[3].updated_at = "enhancement", at("2021-01-01")
    bugs[3].history = [(at("2021-01-01"), "severity", "critical", "enhancement")]
    close(bugs[4], at("2020-04-01"))
    reopen(bugs[4], at("2020-05-01"))
    close(bugs[4], at("2020-05-01") + timedelta(days=200))
    with serving(SampleBugzilla(bugs)) as url:
        config = write_config(tmp_path, {"s": bugzilla_source(url)})
        bugtide("refresh", "--direct", "--config", config)
    return config


def test_as_of_gives_what_was_known_at_the_end_of_that_day(tmp_path, config):
    today = contents(tmp_path / "data" / "tables")
    summary = bugtide(
        "rebuild", "--direct", "--as-of", "2020-06-30", "--config", config, "--json"
    ).json
    assert summary["as_of"] == "2020-07-01T00:00:00+00:00"
    bugs = pd.read_parquet(tmp_path / "data" / "tables" / "bugs").set_index("bug_id")
    assert bugs["outcome"].to_dict() == {
        "1": "fixed",
        "2": "open",
        "3": "fixed",
        "4": "open",
        "5": "open",
        "6": "open",
    }
    assert bugs["closed_at"].dropna().to_dict() == {"1": at("2020-02-01"), "3": at("2020-03-01")}
    assert bugs.loc["4", "severity"] == "critical"
    assert bugs["excluded_reason"].isna().all()
    assert bugs["updated_at"].max() < at("2020-07-01")
    last = pd.read_parquet(tmp_path / "data" / "tables" / "monthly").iloc[-1]
    assert (last["month"], last["complete"], last["backlog"]) == (date(2020, 6, 1), True, 4)
    assert "wound back" in bugtide("status", "--config", config).out

    bugtide("rebuild", "--direct", "--config", config)
    assert contents(tmp_path / "data" / "tables") == today


def test_as_of_undoes_later_closings_that_have_no_history(tmp_path):
    fixed = {"opened_at": "2020-01-10", "status": "closed", "resolution": "invalid"}
    export = write_export(
        tmp_path / "b.csv", [{**fixed, "closed_at": day} for day in ("2020-02-01", "2020-09-01")]
    )
    bugtide("analyze", export, "--out", tmp_path / "out")
    bugtide(
        "rebuild",
        "--direct",
        "--as-of",
        "2020-06-15T12:00+02:00",
        "--config",
        tmp_path / "out" / "config.yaml",
    )
    bugs = pd.read_parquet(tmp_path / "out" / "tables" / "bugs")
    assert list(bugs["outcome"]) == ["invalid", "open"]
    assert list(bugs["tracker_resolution"].isna()) == [False, True]
    assert not pd.read_parquet(tmp_path / "out" / "tables" / "monthly")["complete"].iloc[-1]


def test_as_of_before_the_first_bug_gives_an_empty_snapshot(config):
    assert (
        bugtide("rebuild", "--direct", "--as-of", "2001-01-01", "--config", config, "--json").json[
            "projects"
        ]
        == []
    )


def test_mistakes_are_explained(tmp_path):
    config = write_config(tmp_path, {"s": {"kind": "file", "path": "x"}})
    assert (
        "2020-12-31"
        in bugtide("rebuild", "--as-of", "31/12/2020", "--config", config, status=2).err
    )
    assert "bugtide refresh" in bugtide("rebuild", "--config", config, status=2).err
    assert "bugtide init" in bugtide("rebuild", "--config", tmp_path / "no.yaml", status=2).err
