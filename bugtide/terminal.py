"""Results go to standard output; progress and warnings go to standard error."""

import json
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from pipeline.console import inert, wrapped
from pipeline.progress import Progress, log
from pipeline.workspace.storage import plain

_PIPE_WIDTH = 200
_SECONDS_BETWEEN_LINES = 15


def say(text: str = "") -> None:
    _print(wrapped(text, sys.stdout))


def print_json(value: Any) -> None:
    print(json.dumps(plain(value), indent=2))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A heading's > aligns its column to the right; its ? drops it where the terminal is narrow."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console(width=None if sys.stdout.isatty() else _PIPE_WIDTH)
    cells = [["-" if cell is None else inert(cell) for cell in row] for row in rows]
    needed = sum(max(map(len, column)) + 2 for column in zip(headings, *cells, strict=True))
    shown = [n for n, name in enumerate(headings) if needed <= console.width or name[-1] != "?"]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading in (headings[n] for n in shown):
        is_right = heading.startswith(">")
        table.add_column(
            heading.strip(">?"), justify="right" if is_right else "left", overflow="fold"
        )
    for row in cells:
        table.add_row(*(Text(row[n]) for n in shown))
    with console.capture() as captured:
        console.print(table)
    _print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def _print(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


class _Bars(Progress):
    def __init__(self, bars: Any) -> None:
        self._bars = bars
        self._tasks: dict[str, Any] = {}
        self._lock = threading.Lock()

    def update(self, step: str, done: int, total: int | None = None) -> None:
        with self._lock:
            if step not in self._tasks:
                self._tasks[step] = self._bars.add_task(step, total=total)
            self._bars.update(self._tasks[step], completed=done, total=total)


class _Lines(Progress):
    """For a log file: a line when each step starts, and now and then while it lasts."""

    def __init__(self) -> None:
        self._starts: dict[str, tuple[float, int]] = {}
        self._last_line: dict[str, float] = {}

    def update(self, step: str, done: int, total: int | None = None) -> None:
        now = time.monotonic()
        if step not in self._starts:
            self._starts[step], self._last_line[step] = (now, done), now
            log.info("%s...", step)
        elif now - self._last_line[step] >= _SECONDS_BETWEEN_LINES and done != total:
            self._last_line[step] = now
            started, before = self._starts[step]
            if total and before < done < total:
                left = timedelta(seconds=round((now - started) * (total - done) / (done - before)))
                log.info("%s: %s of %s, about %s left", step, f"{done:,}", f"{total:,}", left)
            else:
                log.info("%s: %s so far", step, f"{done:,}")


@contextmanager
def progress() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _Lines()
        return
    from rich import progress as rich
    from rich.console import Console

    columns = (rich.TextColumn("{task.description}"), rich.BarColumn(), rich.MofNCompleteColumn())
    times = (rich.TimeElapsedColumn(), rich.TextColumn("left:"), rich.TimeRemainingColumn())
    with rich.Progress(*columns, *times, console=Console(stderr=True), transient=True) as bars:
        yield _Bars(bars)
