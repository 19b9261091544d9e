"""The pace and the request budget of one host, shared by all sources and runs of a workspace."""

import re
import time
from bisect import bisect_right
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock

from pipeline.errors import PausedError
from pipeline.workspace.storage import append_line, read_lines, write_bytes

_HOUR = 3600
_DAY = 86400


@dataclass(frozen=True)
class Budget:
    folder: Path
    min_interval: float
    per_hour: int | None
    per_day: int | None

    def spend(self, host: str) -> None:
        """Wait for the host's next turn and count one request. Raises PausedError at the limit."""
        log = self.folder / f"{re.sub(r'[^a-z0-9.-]', '_', host.lower())}.requests"
        self.folder.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{log}.lock"):
            if self.min_interval or self.per_hour or self.per_day:
                self._await_turn(host, _recent_requests(log))
            elif log.exists() and log.stat().st_size > 2**20:
                _recent_requests(log)
            append_line(log, f"{time.time():.3f}".encode())

    def _await_turn(self, host: str, requests: list[float]) -> None:
        now = time.time()
        for limit, span, name in ((self.per_day, _DAY, "a day"), (self.per_hour, _HOUR, "an hour")):
            if limit and len(requests) - bisect_right(requests, now - span) >= limit:
                free = datetime.fromtimestamp(requests[-limit] + span + 60, UTC)
                raise PausedError(
                    f"The budget of {limit:,} requests {name} for {host} is spent. The work so far "
                    f"is kept: refresh again after {free:%Y-%m-%d %H:%M} UTC to resume."
                )
        if requests:
            # Capped, so that a clock set back cannot stall the run.
            time.sleep(min(max(requests[-1] + self.min_interval - now, 0), self.min_interval))


def _recent_requests(log: Path) -> list[float]:
    """The times of the last day's requests. Older ones are cut from the log now and then."""
    lines = read_lines(log)
    yesterday = time.time() - _DAY
    times = (float(line) for line in lines if re.fullmatch(rb"\d+\.\d+", line))
    recent = sorted(moment for moment in times if moment > yesterday)
    if len(lines) > 2 * len(recent) + 100:
        write_bytes(log, "".join(f"{moment:.3f}\n" for moment in recent).encode())
    return recent
