"""Simulated bugs through a file source to the tables, and studies run on those tables."""

import csv
import re
from datetime import datetime

from pipeline.archive.recorder import Sweep
from pipeline.assess.catalogue import Catalogue
from pipeline.assess.inputs import gather_inputs
from pipeline.assess.studies import run_studies
from pipeline.config.loading import build_config
from pipeline.run import Stages

START = "2020-01"
COLUMNS = [
    *("bug_id", "project", "component", "opened_at", "closed_at", "severity", "status"),
    *("resolution", "os", "reporter", "assignee"),
]


def month(number, day=15):
    """A day of the month with this number; START is month 0."""
    return datetime(2020 + number // 12, number % 12 + 1, day)


def bug(project, opened, closed=None, **fields):
    state = {"status": "RESOLVED", "resolution": "FIXED"} if closed else {"status": "NEW"}
    times = {"opened_at": opened, "closed_at": closed}
    return {"project": project, "severity": "normal", **times, **state, **fields}


def monthly(project, counts, first=0, **fields):
    return [
        bug(project, month(number), **fields)
        for number, count in enumerate(counts, first)
        for _ in range(count)
    ]


def file_source(path, bugs, months, **settings):
    """A source that is complete for this many months from START."""
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        writer.writerows({"bug_id": number, **row} for number, row in enumerate(bugs, 1))
    return {"kind": "file", "path": path, "saved_on": month(months, 1).date(), **settings}


class Bench:
    def __init__(self, folder, sources, **sections):
        self.folder, self.settings = folder, {"sources": sources, **sections}
        config = self.config()
        with config.workspace.locked():
            assert Stages(config).update_tables(list(sources), Sweep()) == {}

    @classmethod
    def of(cls, folder, bugs, months, **sections):
        return cls(folder, {"s": file_source(folder / "s.csv", bugs, months)}, **sections)

    def config(self, **sections):
        return build_config(self.settings | sections, self.folder)

    def study(self, section, **settings):
        config = self.config(systems={section: {"it": {"start": START, **settings}}})
        return Result(tables_of(config), "it")


def tables_of(config):
    return run_studies(config, Catalogue(config, gather_inputs(config).manifests))


class Result:
    """One study's rows. Making one checks what must hold for every study."""

    def __init__(self, tables, name):
        self.rows = {
            table: [row for row in rows.to_pylist() if row["study"] == name]
            for table, rows in tables.items()
        }
        (headline,) = self.rows["studies"]
        self.status, self.reason = headline["status"], headline["reason"]
        self.finding, self.subject = headline["finding"], headline["subject"]
        self.simulated = headline["simulated"]
        self.parts = {row["part"]: row for row in self.rows["study_parts"]}
        self.figures = [row["figure"] for row in self.rows["study_figures"]]

        assert "unexpected error" not in self.finding
        assert 1 <= len(re.findall(r"[.?](?: |$)", self.finding)) <= 3
        assert all((r["status"] == "ok") == (not r["reason"]) for r in self.parts.values())
        assert (self.status == "ok") == (not self.reason)
        assert {row["part"] for row in self.rows["study_values"]} <= set(self.parts)
        assert {row["figure"] for row in self.rows["study_points"]} == set(self.figures)

    def values(self, part):
        return {r["quantity"]: r["value"] for r in self.rows["study_values"] if r["part"] == part}

    def lines(self, figure, column="y"):
        lines = {}
        for point in self.rows["study_points"]:
            if point["figure"] == figure:
                lines.setdefault(point["line"], []).append(point[column])
        return lines
