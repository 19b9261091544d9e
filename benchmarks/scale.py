"""Speed and memory at Debian's size, on simulated bugs. Every step is a process of its own.

python -m benchmarks.scale [BUGS PROJECTS]
"""

import compileall
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.cost import Cost, cost_of

_CONFIG = "sources: {debian: {kind: file, path: exports, simulated: true}}\n"

# Making the data here would raise this process's peak, which its children inherit.
_MAKE = """
import sys
import pandas as pd
from benchmarks.scale_data import LAST_DAY, changed_bugs, simulated_bugs
bugs = simulated_bugs(int(sys.argv[2]), int(sys.argv[3]))
bugs.to_csv(f"{sys.argv[1]}/exports/all.csv", index=False)
first, second = changed_bugs(bugs), changed_bugs(bugs, seed=3)
first.to_csv(f"{sys.argv[1]}/changed.csv", index=False)
second["id"] += 100 * (second["id"] > len(bugs))
again = pd.concat([bugs, first, second]).drop_duplicates("id", keep="last").sort_values("id")
again.to_csv(f"{sys.argv[1]}/again.csv", index=False)
later = changed_bugs(again, seed=4, day=LAST_DAY + pd.Timedelta(days=20))
pd.concat([again, later]).drop_duplicates("id", keep="last").to_csv(
    f"{sys.argv[1]}/next-month.csv", index=False
)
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


def main(bugs: int = 1_000_000, projects: int = 20_000) -> None:
    print(f"{bugs:,} simulated bugs in {projects:,} projects")
    # As pip does for pandas, and for bugtide unless it is installed as editable.
    for package in ("bugtide", "flows", "models", "pipeline"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        whole = _workspace(Path(scratch, "whole"), bugs, projects)
        tenth = _workspace(Path(scratch, "tenth"), bugs // 10, projects // 10)
        pandas, tables = _short_steps(whole)
        small = _refresh(tenth).show("CSV to the published report, a tenth")
        report = _refresh(whole).show("CSV to the published report")
        _refresh(whole).show("nothing changed")
        delta = _refresh(whole, "changed.csv", "changed.csv").show("100 changes in a new file")
        again = _refresh(whole, "again.csv").show("100 changes in a whole export")
        month = _refresh(whole, "next-month.csv").show("the first refresh of a new month")
        dask = _on_cluster(whole).show("rebuild on a local Dask cluster")
    print()
    for name, cost, base, target in (
        ("CSV to tables / pandas", tables, pandas, 3.5),
        ("CSV to the published report / pandas", report, pandas, 50),
        ("100 changes in a new file / pandas", delta, pandas, 6),
        ("100 changes in a whole export / pandas", again, pandas, 6),
        ("new month / pandas", month, pandas, 25),
        ("rebuild on Dask / pandas", dask, pandas, "none"),
        ("ten times the bugs", report, small, 11),
    ):
        print(f"{name:44} {cost.seconds / base.seconds:7.1f}   (target {target})")
    peak = max(cost.gibibytes for cost in (tables, report, delta, again, month))
    print(f"{'peak memory of all processes, GiB':44} {peak:7.2f}   (target 2)")


def _refresh(folder: Path, export: str | None = None, name: str = "all.csv") -> Cost:
    if export:
        (folder / export).rename(folder / "exports" / name)
    return cost_of(_COMMAND, folder, "refresh")


def _on_cluster(folder: Path) -> Cost:
    """The cluster runs already, so only the wall time covers its work."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        runner = f"runner: {{dask_scheduler: '{cluster.scheduler_address}'}}\n"
        (folder / "config.yaml").write_text(_CONFIG + runner)
        return cost_of(_COMMAND, folder, "rebuild")


def _workspace(folder: Path, bugs: int, projects: int) -> Path:
    (folder / "exports").mkdir(parents=True)
    (folder / "config.yaml").write_text(_CONFIG)
    cost_of(_MAKE, folder, bugs, projects)
    return folder


def _short_steps(folder: Path) -> tuple[Cost, Cost]:
    """These take seconds and vary, so they run in turns and each one's median run counts."""
    runs: dict[str, list[Cost]] = {_PANDAS: [], _TABLES: []}
    for _ in range(5):
        for program, costs in runs.items():
            costs.append(cost_of(program, folder))
        shutil.rmtree(folder / "data")
    pandas, tables = (sorted(costs, key=lambda cost: cost.seconds)[2] for costs in runs.values())
    return pandas.show("pandas: read, parse, count"), tables.show("CSV to tables")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
