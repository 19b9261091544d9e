"""Speed and memory at Debian's size, on simulated bugs. Every step is a process of its own.

python -m benchmarks.scale [BUGS PROJECTS]
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

_CONFIG = "sources: {debian: {kind: file, path: exports, simulated: true}}\n"

# Making the data here would raise this process's peak, which its children inherit.
_MAKE = """
import sys
import pandas as pd
from benchmarks.scale_data import changed_bugs, simulated_bugs
bugs = simulated_bugs(int(sys.argv[2]), int(sys.argv[3]))
bugs.to_csv(f"{sys.argv[1]}/exports/all.csv", index=False)
first, second = changed_bugs(bugs), changed_bugs(bugs, seed=3)
first.to_csv(f"{sys.argv[1]}/changed.csv", index=False)
second["id"] += 100 * (second["id"] > len(bugs))
again = pd.concat([bugs, first, second]).drop_duplicates("id", keep="last").sort_values("id")
again.to_csv(f"{sys.argv[1]}/again.csv", index=False)
"""
_PANDAS = """
import sys
import pandas as pd
bugs = pd.read_csv(f"{sys.argv[1]}/exports/all.csv", parse_dates=["arrival", "last_modified"])
bugs.groupby(["source", bugs["arrival"].dt.to_period("M")]).size()
"""
_TABLES = """
import sys
from pipeline.archive.ingest import ingest
from pipeline.config.loading import load_config
from pipeline.run import build_tables
config = load_config(f"{sys.argv[1]}/config.yaml")
with config.workspace.locked():
    assert not ingest(config, "debian").error
    build_tables(config, "debian")
"""
_COMMAND = """
import sys
from bugtide.cli import main
main([sys.argv[2], "--direct", "--config", f"{sys.argv[1]}/config.yaml"])
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    gibibytes: float


def main(bugs: int = 1_000_000, projects: int = 20_000) -> None:
    print(f"{bugs:,} simulated bugs in {projects:,} projects")
    with tempfile.TemporaryDirectory() as scratch:
        whole = _workspace(Path(scratch, "whole"), bugs, projects)
        tenth = _workspace(Path(scratch, "tenth"), bugs // 10, projects // 10)
        pandas, tables = _short_steps(whole)
        _run(_TABLES, tenth)
        small = _measure("rebuild, a tenth", _COMMAND, tenth, "rebuild")
        rebuild = _measure("rebuild", _COMMAND, whole, "rebuild")
        (whole / "changed.csv").rename(whole / "exports" / "changed.csv")
        delta = _measure("refresh, 100 changes in a new file", _COMMAND, whole, "refresh")
        (whole / "again.csv").rename(whole / "exports" / "all.csv")
        again = _measure("refresh, 100 changes in a whole export", _COMMAND, whole, "refresh")
    print()
    for name, cost, base, target in (
        ("CSV to tables / pandas", tables, pandas, 5),
        ("rebuild / rebuild of a tenth", rebuild, small, 12),
        ("refresh from a new file / rebuild", delta, rebuild, 0.1),
        ("refresh from a whole export / rebuild", again, rebuild, 0.1),
    ):
        wall, cpu = cost.seconds / base.seconds, cost.cpu_seconds / base.cpu_seconds
        print(f"{name:40} {wall:7.3f} wall {cpu:7.3f} CPU   (target {target})")
    print(f"{'peak memory of the rebuild, GiB':40} {rebuild.gibibytes:7.3f}{'':19}(target 2)")


def _workspace(folder: Path, bugs: int, projects: int) -> Path:
    (folder / "exports").mkdir(parents=True)
    (folder / "config.yaml").write_text(_CONFIG)
    _run(_MAKE, folder, bugs, projects)
    return folder


def _short_steps(folder: Path) -> tuple[Cost, Cost]:
    """These take seconds and vary, so they run in turns and each one's median run counts."""
    runs: dict[str, list[Cost]] = {_PANDAS: [], _TABLES: []}
    for _ in range(5):
        shutil.rmtree(folder / "data", ignore_errors=True)
        for program, costs in runs.items():
            costs.append(_run(program, folder))
    pandas, tables = (sorted(costs, key=lambda cost: cost.seconds)[2] for costs in runs.values())
    return _shown("pandas: read, parse, count", pandas), _shown("CSV to tables", tables)


def _measure(name: str, program: str, *arguments: object) -> Cost:
    return _shown(name, _run(program, *arguments))


def _shown(name: str, cost: Cost) -> Cost:
    print(
        f"{name:40} {cost.seconds:7.1f} s {cost.cpu_seconds:7.1f} s CPU {cost.gibibytes:6.2f} GiB",
        flush=True,
    )
    return cost


def _run(program: str, *arguments: object) -> Cost:
    started = time.perf_counter()
    with tempfile.TemporaryFile() as output:
        command = [sys.executable, "-c", program, *map(str, arguments)]
        child = subprocess.Popen(command, stdout=output, stderr=output)
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            output.seek(0)
            raise RuntimeError(output.read().decode())
    unit = 2**30 if sys.platform == "darwin" else 2**20
    return Cost(
        time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / unit
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
