"""What a program costs in a process of its own, with all the processes that it starts."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

_SAMPLE_SECONDS = 0.25


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    gibibytes: float

    def show(self, name: str) -> "Cost":
        times = f"{self.seconds:7.1f} s {self.cpu_seconds:7.1f} s CPU"
        print(f"{name:44} {times} {self.gibibytes:6.2f} GiB", flush=True)
        return self


def cost_of(program: str, *arguments: object) -> Cost:
    started, ended, sums = time.perf_counter(), threading.Event(), [0]
    with tempfile.TemporaryFile() as output:
        command = [sys.executable, "-c", program, *map(str, arguments)]
        child = subprocess.Popen(command, stdout=output, stderr=output)
        watched = psutil.Process(child.pid)
        threading.Thread(target=_sample, args=(watched, ended, sums), daemon=True).start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        ended.set()
        if status:
            output.seek(0)
            raise RuntimeError(output.read().decode())
    largest_alone = usage.ru_maxrss * (1 if sys.platform == "darwin" else 2**10)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, max(largest_alone, *sums) / 2**30)


def _sample(process: psutil.Process, ended: threading.Event, sums: list[int]) -> None:
    while not ended.wait(_SAMPLE_SECONDS):
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            sums.append(sum(member.memory_info().rss for member in family))
