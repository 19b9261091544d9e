"""Workspaces that earlier releases wrote must open whole. Never regenerate them.

Each holds simulated bugs: 30 from Bugzilla, of which every third was fixed, then bug 3 reopened
and bug 5 deleted; 12 from Debian, with logs; and a file of 25 bugs and one unreadable row.
"""

import tarfile
from pathlib import Path

import pandas as pd
import pytest

from pipeline.workspace.versions import FORMAT_VERSION
from tests.command import bugtide, latest


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_it_verifies_rebuilds_and_compares(tmp_path, version):
    with tarfile.open(Path(__file__).parent / "stored" / f"format-{version}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    config, data = ["--config", tmp_path / "config.yaml"], tmp_path / "data"
    stored, snapshot = pd.read_parquet(data / "tables" / "bugs"), latest(data)
    bugtide("verify", *config)
    assert "revised 2020-01: reported 14 -> 13" in bugtide("diff", *config).out

    summary = bugtide("rebuild", "--direct", "--json", *config).json
    assert {source["source"]: source["funnel"] for source in summary["sources"]} == {
        "bz": {"fetched": 30, "rejected": 0, "excluded": {"vanished": 1}, "counted": 29},
        "deb": {"fetched": 12, "rejected": 0, "excluded": {}, "counted": 12},
        "saved": {"fetched": 26, "rejected": 1, "excluded": {}, "counted": 25},
    }
    rebuilt = pd.read_parquet(data / "tables" / "bugs")
    pd.testing.assert_frame_equal(rebuilt[stored.columns], stored)
    assert rebuilt["closed_at_quality"].value_counts().to_dict() == {"exact": 9 + 4}
    changes = bugtide("diff", snapshot, latest(data), "--json").json["projects"]
    assert not any(project["revised_months"] for project in changes)
