"""Reading a simulated BTS spool, against only reading or only listing its files.

python -m benchmarks.spool [BUGS]
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.spool_data import write_spool

_CONFIG = "sources: {debian: {kind: debbugs-spool, path: spool, simulated: true}}\n"

# Each step is a process of its own, and prints its seconds and the peak of its largest process.
_STEP = """
import os, resource, sys, time
{imports}
start = time.perf_counter()
{work}
seconds = time.perf_counter() - start
usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
print(seconds, max(usage.ru_maxrss for usage in usages) / 1024)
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
        read, first, stat, again = (
            statistics.median(seconds for seconds, _ in step) for step in zip(*runs, strict=True)
        )
        for name, seconds in zip(steps, (read, first, stat, again), strict=True):
            print(f"{name:44} {seconds:7.2f} s")
        print(f"{'raw archive':44} {_mebibytes(whole / 'data' / 'raw'):7.1f} MiB")
        print(f"{'peak memory of a process':44} {runs[0][1][1]:7.0f} MiB")
        light, heavy = (
            _run(_TABLES, _workspace(Path(scratch, str(lines)), bugs // 50, lines))[1]
            for lines in (15, 750)
        )
    print()
    print(f"{'spool to tables / reading the bytes':44} {first / read:7.2f}   (target 3)")
    print(f"{'unchanged spool / stat of every file':44} {again / stat:7.2f}   (target 2)")
    print(f"{'peak memory, with fifty times the mail':44} {heavy / light:7.2f}   (target 1.1)")


def _workspace(folder: Path, bugs: int, lines_a_mail: int = 15) -> Path:
    write_spool(folder / "spool", bugs, lines_a_mail)
    (folder / "config.yaml").write_text(_CONFIG)
    return folder


def _run(program: str, folder: Path) -> tuple[float, float]:
    output = subprocess.check_output([sys.executable, "-c", program, folder])
    seconds, mebibytes = map(float, output.split())
    return seconds, mebibytes


def _mebibytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 2**20


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
