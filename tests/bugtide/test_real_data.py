"""Real exports, read as files and served in their trackers' wire formats."""

import csv
import json

import pandas as pd
import pytest

from bugtide.demo.bugzilla import SampleBugzilla
from bugtide.demo.debbugs import SampleDebbugs
from bugtide.demo.server import SampleBug, serving
from tests.command import bugtide, bugzilla_source, contents, latest, write_config
from tests.reference import reference
from tests.workspaces import at

QUICK = {"models": ["goel-okumoto"], "by_version": False, "by_severity": False}


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def monthly(workspace, source):
    return pd.read_parquet(workspace / "tables" / "monthly" / f"source={source}")


def test_httpd_has_its_known_counts(tmp_path):
    bugtide("analyze", reference("data/httpd-bugzilla-2016.csv"), "--out", tmp_path)
    projects = json.loads((latest(tmp_path) / "summary.json").read_text())["projects"]
    assert {p["project"]: (p["reported"], p["counted"]) for p in projects} == {
        "Apache httpd-2": (7253, 3640),
        "Apache httpd-1.3": (898, 345),
    }
    months = monthly(tmp_path, "saved").astype({"month": str}).set_index("month")
    assert list(months.loc["2002-04-01", "reported"]) == [40, 182]
    assert set(pd.read_parquet(tmp_path / "tables" / "bugs")["closed_at_quality"].dropna()) == {
        "estimated"
    }


def httpd(path):
    bugs = [
        SampleBug(
            int(row["Bug ID"]),
            row["Product"],
            at(row["Opened"]),
            at(row["Changed"]),
            row["Summary"],
            row["Component"],
            severity=row["Severity"],
            status=row["Status"],
            resolution=row["Resolution"].strip(" -"),
        )
        for row in rows_of(path)
    ]
    return SampleBugzilla(bugs), lambda url: bugzilla_source(
        url, "Apache httpd-2", "Apache httpd-1.3"
    )


def debian(path):
    bugs = [
        SampleBug(
            int(row["bug"]),
            row["source"],
            at(row["arrival"]),
            at(row["last_modified"]),
            severity=row["severity"],
            resolution="FIXED" if row["status"] == "done" else "",
            archived=row["archived"] == "1",
        )
        for row in rows_of(path)
    ]
    packages = sorted({bug.project for bug in bugs})
    return SampleDebbugs(bugs), lambda url: {
        "kind": "debbugs",
        "url": url,
        "source_packages": packages,
        "min_interval": 0,
    }


@pytest.mark.parametrize(
    ("name", "serve", "columns", "size", "few"),
    [
        ("httpd-bugzilla-2016.csv", httpd, {}, 8151, 6),
        # The BTS does not know the changelog's dates, so the file must not use them here.
        ("debian-core-2018.csv", debian, {"closed_at": "last_modified"}, 32612, 12),
    ],
)
def test_the_wire_gives_the_same_months_as_the_file(tmp_path, name, serve, columns, size, few):
    path = reference(f"data/{name}")
    tracker, source = serve(path)
    exported_at = max(bug.updated_at for bug in tracker.bugs.values())
    data, health = tmp_path / "data", tmp_path / "data" / "state" / "sources" / "live.json"
    with serving(tracker, lambda: exported_at) as url:
        sources = {
            "live": source(url),
            "saved": {"kind": "file", "path": str(path), "columns": columns},
        }
        command = [
            "refresh",
            "--direct",
            "--json",
            "--config",
            write_config(tmp_path, sources, fitting=QUICK),
        ]
        live, saved = (source["funnel"] for source in bugtide(*command).json["sources"])
        assert live == saved
        assert saved["fetched"] == size == saved["counted"] + sum(saved["excluded"].values())
        pd.testing.assert_frame_equal(monthly(data, "live"), monthly(data, "saved"))
        assert monthly(data, "saved")["month"].min().year >= 1995
        assert json.loads(health.read_text())["requests"] <= 15 * size / 1000

        before = [contents(data / part) for part in ("raw", "tables", "snapshots")]
        bugtide(*command)
    assert [contents(data / part) for part in ("raw", "tables", "snapshots")] == before
    assert json.loads(health.read_text())["requests"] <= few
