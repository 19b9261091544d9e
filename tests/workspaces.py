"""Short ways to run the stages up to the tables, and to read what they wrote."""

from datetime import UTC, datetime, timedelta

import pandas as pd

from bugtide.demo.server import SampleBug
from pipeline.archive.ingest import ingest
from pipeline.archive.recorder import Sweep
from pipeline.config.loading import build_config
from pipeline.run import build_tables
from pipeline.workspace.manifests import read_manifest


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def sample_bugs(count, project="frob", start="2020-01-01", step=timedelta(hours=50)):
    """Simulated bugs with ids from 1; every third is fixed a day after it is filed."""
    bugs = []
    for number in range(1, count + 1):
        opened = at(start) + step * number
        bug = SampleBug(number, project, opened, opened, title=f"Simulated fault {number}")
        if number % 3 == 0:
            close(bug, opened + timedelta(days=1))
        bugs.append(bug)
    return bugs


def close(bug, when, resolution="FIXED"):
    bug.history += [(when, "status", bug.status, "RESOLVED"), (when, "resolution", "", resolution)]
    bug.status, bug.resolution, bug.updated_at = "RESOLVED", resolution, when


def reopen(bug, when):
    bug.history += [
        (when, "status", bug.status, "REOPENED"),
        (when, "resolution", bug.resolution, ""),
    ]
    bug.status, bug.resolution, bug.updated_at, bug.archived = "REOPENED", "", when, False


class Mine:
    """A workspace with one source, called `s`."""

    def __init__(self, folder, source, **sections):
        if source["kind"] not in ("file", "debbugs-spool", "udd"):
            source = {"min_interval": 0, **source}
        self.config = build_config({"sources": {"s": source}, **sections}, folder)

    def attempt(self, **sweep):
        """Ingest and build the tables. Returns the source's health, failed or not."""
        with self.config.workspace.locked():
            health = ingest(self.config, "s", Sweep(**sweep))
            build_tables(self.config, "s")
        return health

    def refresh(self, **sweep):
        health = self.attempt(**sweep)
        assert health.error is None
        return health

    def table(self, name):
        return pd.read_parquet(self.config.workspace.partition(name, "s"))

    @property
    def bugs(self):
        return self.table("bugs").set_index("bug_id")

    @property
    def manifest(self):
        return read_manifest(self.config.workspace, "s")
