"""What the HTML itself says, and that the same snapshot always gives the same bytes."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

from pipeline.publish.report import write_report
from pipeline.workspace.snapshots import Snapshot
from tests.command import bugtide, contents, latest
from tests.exports import fading, filings
from tests.pipeline.publish.report.samples import HOSTILE_PROJECT, SPIKY, publish, saved

# In the browser tests' group, to share their workspaces.
pytestmark = pytest.mark.xdist_group("browser")


def parse(snapshot):
    page = BeautifulSoup((snapshot / "report.html").read_text("utf-8"), "lxml")
    for script in page.select("script, style"):
        script.decompose()
    return page


def words(node):
    return " ".join(node.get_text(" ").split())


def card(page, name):
    return words(next(c for c in page.select(".featured") if c.h2.get_text() == name))


@pytest.fixture(scope="module")
def page(awkward_snapshot):
    return parse(awkward_snapshot)


def test_the_first_screen_of_a_project(page):
    spiky = card(page, "spiky")
    for part in (
        "565 counted bugs, 565 open, up to 20 Jan 2019.",
        "Expected, Jan 2019 to Dec 2019",
        "2 more counted bugs",
        "Past months revised: Mar 2015.",
        "Dec 2018 had 90 bugs",
    ):
        assert part in spiky
    assert "Time to fix Half in 4 days" in card(page, "fading")
    assert "Since the last snapshot" not in card(page, "fading")
    assert "The source lost failed at the last refresh." in card(page, "both")


def test_totals_leave_combined_projects_out(page):
    bugs = sum(SPIKY) + 2 + sum(fading()) + sum(fading(24, 8)) + 1 + 1 + 15 * 12 + 61
    assert f"{bugs:,} counted bugs in 7 projects, also shown joined in 1" in words(page.main)


def test_sources_warnings_and_changes(page):
    assert "lost.csv" in words(page.select_one(".notice.failure"))
    assert "<i>dire</i>" in words(page.select_one("#warnings"))
    assert "past months revised in 1 project; the source lost has failed" in words(page.main)
    assert "Rejected as unreadable 0 Feature requests −1 Duplicates −2" in words(page.main)
    assert "This is not the present." in words(page.main)
    assert words(page).count("use as well as quality") == 1
    assert "imulated data" not in words(page)


def test_the_overview_tells_a_new_project_from_a_dormant_one(page):
    rows = {row.a.get_text(): words(row) for row in page.select("#overview tbody tr")}
    assert "Too little data" in rows["newborn"]
    assert "No bug in a year" in rows["odd"]
    assert "at most 9 days" in rows["guessed"]


def test_a_hostile_name_is_text(page):
    assert HOSTILE_PROJECT in [link.get_text() for link in page.select("#overview a")]
    assert not page.select("img, i, b")


def test_a_view_of_the_past_and_a_simulated_source_are_announced(tmp_path):
    sources = {
        "real": saved(tmp_path, "real", filings([1] * 40, project="true")),
        "toy": saved(tmp_path, "toy", filings([1] * 40, project="false"), simulated=True),
    }
    publish(tmp_path, sources)
    bugtide("rebuild", "--direct", "--config", tmp_path / "config.yaml", "--as-of", "2016-06-15")
    page = parse(latest(tmp_path / "data"))
    assert "A view of the past. This report shows what was known before 1" in words(page.main)
    assert "The bugs of toy were made up" in words(page.main)
    assert "Simulated" in card(page, "false")
    assert "Simulated" not in card(page, "true")


def test_a_stale_source_is_announced(awkward_snapshot, tmp_path):
    snapshot = Snapshot(shutil.copytree(awkward_snapshot, tmp_path / "copy"))
    snapshot.summary["sources"][0]["state"] = "stale"
    write_report(snapshot, snapshot.manifest, None)
    page = parse(snapshot.path)
    assert "The source main is stale. Its figures stop at" in words(page.select_one(".notices"))
    assert "The source main is stale." in card(page, "spiky")


def test_the_bytes_depend_on_neither_locale_nor_time_zone(crowded_snapshot, tmp_path):
    copy = shutil.copytree(
        crowded_snapshot, tmp_path / "copy", ignore=shutil.ignore_patterns("report*")
    )
    script = (
        "import pathlib, sys, pipeline.publish.report as report\n"
        "import pipeline.workspace.snapshots as snapshots\n"
        "snapshot = snapshots.Snapshot(pathlib.Path(sys.argv[1]))\n"
        "report.write_report(snapshot, snapshot.manifest, None)"
    )
    elsewhere = {"TZ": "Pacific/Kiritimati", "LC_ALL": "C", "PYTHONUTF8": "0"}
    root = Path(__file__).parents[4]
    subprocess.run(
        [sys.executable, "-c", script, copy], env=os.environ | elsewhere, cwd=root, check=True
    )
    assert contents(copy) == contents(crowded_snapshot)
    assert "report-data/2.js" in json.loads((copy / "manifest.json").read_text())["files"]
