"""A folder of small JSON files, one simulated Jira issue each, against a loop of json.load.

python -m benchmarks.small_files [FILES]
"""

import json
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from pipeline.archive.ingest import ingest
from pipeline.config.loading import build_config
from pipeline.run import build_tables

_ROUNDS = 3


def main(files: int = 22_000) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "issues")
        folder.mkdir()
        for number in range(1, files + 1):
            (folder / f"TEA-{number}.json").write_text(json.dumps(_issue(number), indent=2))
        size = sum(path.stat().st_size for path in folder.iterdir()) / files
        source = {"kind": "file", "path": str(folder), "simulated": True}
        steps: dict[str, list[float]] = {}
        for attempt in range(_ROUNDS):
            values = {"data_dir": f"out-{attempt}", "sources": {"saved": source}}
            for name, seconds in _round(folder, build_config(values, Path(scratch))).items():
                steps.setdefault(name, []).append(seconds)
    print(f"{files:,} simulated files of {size:,.0f} bytes; the best of {_ROUNDS} rounds")
    base = min(steps["json.load of each"])
    for name, times in steps.items():
        print(f"{name:<28}{min(times):6.2f} s {min(times) / base:5.1f} x")


def _round(folder: Path, config: Any) -> dict[str, float]:
    def load_each() -> None:
        for path in folder.iterdir():
            with path.open() as file:
                json.load(file)

    def to_tables() -> None:
        if error := ingest(config, "saved").error:
            raise RuntimeError(error)
        build_tables(config, "saved")

    return {
        "json.load of each": _seconds(load_each),
        "files to tables": _seconds(to_tables),
        "again, with nothing changed": _seconds(to_tables),
    }


def _seconds(step: Callable[[], None]) -> float:
    start = time.perf_counter()
    step()
    return time.perf_counter() - start


def _issue(number: int) -> dict[str, Any]:
    """With the fields, links and text that Jira's API sends unasked."""

    def entry(kind: str, name: str) -> dict[str, str]:
        return {"self": f"https://jira.example/rest/api/2/{kind}/1", "id": "1", "name": name}

    def moment(days: float) -> str:
        return f"{datetime(2015, 1, 1) + timedelta(number / 7 + days):%Y-%m-%dT%H:%M:%S}.000+0000"

    is_open = number % 4 == 0
    people = {
        role: {**entry("user", f"user{number % count}"), "displayName": "A User", "active": True}
        for role, count in (("reporter", 500), ("creator", 500), ("assignee", 30))
    }
    fields = {
        "project": {**entry("project", "Teapot"), "key": "TEA"},
        "issuetype": entry("issuetype", "Bug"),
        "priority": entry("priority", "Major"),
        "status": {
            **entry("status", "Open" if is_open else "Closed"),
            "statusCategory": {"key": "new" if is_open else "done"},
        },
        "resolution": None if is_open else entry("resolution", "Fixed"),
        "components": [entry("component", f"Part {number % 9}")],
        "versions": [entry("version", f"1.{number // 2000}")],
        "labels": [],
        "summary": f"The kettle fails in way {number}",
        "description": "It was filled, switched on and left alone. " * 10,
        "created": moment(0),
        "updated": moment(12),
        "resolutiondate": None if is_open else moment(10),
        **people,
    }
    return {"id": str(10_000 + number), "key": f"TEA-{number}", "fields": fields}


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
