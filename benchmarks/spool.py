"""Reading a simulated BTS spool, against only reading or only listing its files.

python -m benchmarks.spool [BUGS]
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.spool_data import write_spool

_CONFIG = "sources: {debian: {kind: debbugs-spool, path: spool, simulated: true}}\n"

# Each step is a process of its own, and prints its seconds, those of the CPU with its workers',
# and the peak of its largest process.
_STEP = """
import os, resource, sys, time
{imports}
start, used = time.perf_counter(), sum(os.times()[:4])
{work}
seconds = time.perf_counter() - start
usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
print(seconds, sum(os.times()[:4]) - used, max(usage.ru_maxrss for usage in usages) / 1024)
"""
_EACH_FILE = """
for folder, _, names in os.walk(sys.argv[1] + "/spool"):
    for name in names:
        {}
"""
_READ = _STEP.format(
    imports="", work=_EACH_FILE.format("with open(f'{folder}/{name}', 'rb') as file: file.read()")
)
_STAT = _STEP.format(imports="", work=_EACH_FILE.format("os.stat(f'{folder}/{name}')"))
_TABLES = _STEP.format(
    imports="""
from pipeline.archive.ingest import ingest
from pipeline.config.loading import load_config
from pipeline.run import build_tables
""",
    work="""
config = load_config(sys.argv[1] + "/config.yaml")
with config.workspace.locked():
    assert not ingest(config, "debian").error
    build_tables(config, "debian")
""",
)
_ROUNDS = 3


class _Cost(NamedTuple):
    wall: float
    cpu: float
    mebibytes: float


def main(bugs: int = 100_000) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        whole = _workspace(Path(scratch, "whole"), bugs)
        print(f"{bugs:,} simulated bugs, {_mebibytes(whole / 'spool'):,.0f} MiB, in the page cache")
        steps = {
            "read every file's bytes": _READ,
            "spool to tables": _TABLES,
            "stat every file": _STAT,
            "the unchanged spool to tables": _TABLES,
        }
        runs = []
        for _ in range(_ROUNDS):
            shutil.rmtree(whole / "data", ignore_errors=True)
            runs.append([_run(program, whole) for program in steps.values()])
        read, first, stat, again = costs = [
            sorted(step)[_ROUNDS // 2] for step in zip(*runs, strict=True)
        ]
        for name, cost in zip(steps, costs, strict=True):
            print(f"{name:40} {cost.wall:6.2f} s, CPU {cost.cpu:6.2f} s, {cost.mebibytes:4.0f} MiB")
        print(f"{'raw archive':40} {_mebibytes(whole / 'data' / 'raw'):6.1f} MiB")
        light, heavy = (
            _run(_TABLES, _workspace(Path(scratch, str(lines)), bugs // 50, lines)).mebibytes
            for lines in (15, 750)
        )
    print()
    for name, cost, base, target in (
        ("spool to tables / reading the bytes", first, read, 3),
        ("unchanged spool / stat of every file", again, stat, 2),
    ):
        wall, cpu = cost.wall / base.wall, cost.cpu / base.cpu
        print(f"{name:40} {wall:6.2f}, CPU {cpu:5.2f}   (target {target})")
    print(f"{'peak memory, with fifty times the mail':40} {heavy / light:6.2f}   (target 1.1)")


def _workspace(folder: Path, bugs: int, lines_a_mail: int = 15) -> Path:
    write_spool(folder / "spool", bugs, lines_a_mail)
    (folder / "config.yaml").write_text(_CONFIG)
    return folder


def _run(program: str, folder: Path) -> _Cost:
    output = subprocess.check_output([sys.executable, "-c", program, folder])
    return _Cost(*map(float, output.split()))


def _mebibytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 2**20


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
