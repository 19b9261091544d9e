"""A run on small simulated exports, and its result tables."""

import json
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from pipeline.assess import inputs
from pipeline.config.loading import build_config
from pipeline.run import Stages
from tests.exports import write_export

QUICK = {"models": ["constant"], "by_severity": False}


class Run:
    """Each keyword in `sources` is a file source with those rows."""

    def __init__(self, folder, sources, saved_on="2019-01-01", **sections):
        for name, rows in sources.items():
            write_export(folder / f"{name}.csv", rows)
        files = {n: {"kind": "file", "path": f"{n}.csv", "saved_on": saved_on} for n in sources}
        result = Stages(build_config({"sources": files, **sections}, folder)).refresh()
        self.path = result.snapshot
        self.summary = json.loads((self.path / "summary.json").read_text())
        self.manifest = json.loads((self.path / "manifest.json").read_text())

    def table(self, name, *index):
        rows = pd.read_parquet(self.path / f"{name}.parquet")
        return rows.set_index(list(index)) if index else rows


def with_manifest(monkeypatch, **facts):
    """As if the source `s` had told these facts while it was read."""
    read = inputs.built_manifests
    monkeypatch.setattr(inputs, "built_manifests", lambda config: {"s": read(config)["s"] | facts})


def spread(counts, year=2015, **fields):
    """Rows with `counts[n]` bugs filed evenly over the nth month from January of `year`."""
    return [
        {"opened_at": datetime(year + n // 12, n % 12 + 1, 1, 12) + timedelta(day), **fields}
        for n, count in enumerate(counts)
        for day in np.linspace(0, 28, count, endpoint=False).round(3).tolist()
    ]


def fixed(rows, days=3, column="closed_at"):
    return [{**row, "status": "fixed", column: row["opened_at"] + timedelta(days)} for row in rows]
