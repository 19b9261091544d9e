"""`bugtide check`, on simulated bugs."""

from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

from bugtide.demo.bugzilla import SampleBugzilla
from bugtide.demo.server import serving
from pipeline.config.loading import load_config
from pipeline.publish.checks import turned_checks
from pipeline.workspace.health import Health, write_health
from tests.command import bugtide, bugzilla_source, write_config
from tests.workspaces import sample_bugs

SOURCES = {"s": {"kind": "file", "path": "bugs.csv"}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """frob has 6 bugs a month, then 40 in 2021-12; 3 are open and critical. tiny has one bug."""
    folder = tmp_path_factory.mktemp("checks")
    months = pd.date_range("2019-01", "2022-01", freq="MS")
    rows = [
        {
            "project": "frob",
            "created": month + pd.Timedelta(hours=17 * n),
            "version": "1.0" if month.year < 2021 else "2.0",
            "severity": "critical" if n == 0 else "normal",
            "status": "open" if month >= pd.Timestamp("2021-11") else "fixed",
        }
        for month in months
        for n in range(40 if month == pd.Timestamp("2021-12") else 6)
    ]
    rows.append({**rows[-1], "project": "tiny", "version": ""})
    pd.DataFrame(rows).rename_axis("id").rename(lambda n: n + 1).to_csv(folder / "bugs.csv")
    bugtide("refresh", "--direct", "--config", write_config(folder, SOURCES))
    return folder


@pytest.mark.parametrize(
    ("check", "holds", "said"),
    [
        ({"kind": "open-critical", "at_most": 3}, True, "s/frob has 3 open critical bugs"),
        ({"kind": "open-critical", "at_most": 2}, False, "3 open critical bugs (limit 2)"),
        ({"kind": "open-critical", "at_most": 0, "projects": "s/tiny"}, True, "has 0 open"),
        ({"kind": "open-critical", "at_most": 9, "projects": "frobb"}, False, "'frob' meant"),
        ({"kind": "release-forecast", "at_most": 1000}, True, "bugs in release 2.0"),
        ({"kind": "release-forecast", "at_most": 10}, False, "bugs in release 2.0 (limit 10)"),
        ({"kind": "release-forecast", "at_most": 10, "release": "1.0"}, True, "release 1.0"),
        ({"kind": "release-forecast", "at_most": 0, "bugs": "critical"}, False, "critical bugs"),
        ({"kind": "release-forecast", "at_most": 30, "figure": "upper"}, False, "up to"),
        ({"kind": "release-forecast", "at_most": 10, "release": "9"}, False, "no forecast"),
        ({"kind": "release-forecast", "at_most": 10, "projects": "tiny"}, False, "no current"),
        ({"kind": "unusual-month"}, False, "40 bugs in 2021-12"),
        ({"kind": "unusual-month", "direction": "low"}, True, "no unusual month"),
        ({"kind": "stale-source"}, False, "hours old (limit 48)"),
    ],
)
def test_a_check(folder, check, holds, said):
    config = write_config(folder, SOURCES, checks={"mine": check})
    ran = bugtide("check", "--config", config, status=0 if holds else 4)
    assert ran.out.startswith(f"{'holds' if holds else 'FAILS'}  mine: ")
    assert said in ran.out


@pytest.mark.parametrize(
    ("checks", "said"),
    [
        ({}, "has no `checks`"),
        ({"c": {"at_most": 1}}, "`kind: open-critical`"),
        ({"c": {"kind": "open-critical", "at_mots": 1}}, "checks.c.at_mots is not a known key"),
        ({"c": {"kind": "stale-source", "sources": "t"}}, "'t', which is none of s"),
    ],
)
def test_mistakes(folder, checks, said):
    config = write_config(folder, SOURCES, checks=checks)
    assert said in bugtide("check", "--config", config, status=2).err


def test_only_a_turn_is_announced(tmp_path):
    with serving(SampleBugzilla(sample_bugs(5))) as url:
        checks = {"fresh": {"kind": "stale-source", "hours": 2}}
        path = write_config(tmp_path, {"s": bugzilla_source(url)}, checks=checks)
        (never,) = bugtide("check", "--json", "--config", path, status=4).json
        assert never["message"] == "s has never been fetched"
        bugtide("refresh", "--direct", "--config", path)
    config, turns = load_config(path), []
    for hours in (1, 3, 4, 1, 1):
        then = (datetime.now(UTC) - timedelta(hours=hours)).isoformat()
        write_health(config.workspace, "s", Health(last_attempt=then, last_success=then))
        turns.append([check.holds for check in turned_checks(config)])
    assert turns == [[], [False], [], [True], []]
