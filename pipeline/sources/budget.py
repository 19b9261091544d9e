"""The pace and the request budget of one host, shared by all of a user's workspaces and runs."""

import os
import re
import time
from bisect import bisect_right
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock

from pipeline.errors import PausedError
from pipeline.progress import log
from pipeline.workspace.storage import append_line, read_lines, write_bytes

_HOUR = 3600
_DAY = 86400
_LOOPBACK = re.compile(r"localhost|127\.[\d.]+|::1")


@dataclass(frozen=True)
class Budget:
    folder: Path  # the workspace's, for a user who has no state folder that can be written to
    min_interval: float
    per_hour: int | None
    per_day: int | None

    def spend(self, url: str) -> None:
        """Wait for the host's next turn and count one request. Raises PausedError at the limit."""
        parts = urlsplit(url)
        host = parts.hostname or ""
        # Ports of this machine are different servers; those of another are one owner's.
        server = f"{host}_{parts.port}" if _LOOPBACK.fullmatch(host) else host
        name = f"{re.sub(r'[^a-z0-9.-]', '_', server)}.requests"
        try:
            self._spend(host, _shared_folder() / name)
        except (OSError, RuntimeError) as error:  # the latter if there is no home
            log.debug("The budget is this workspace's alone: %s", error)
            self._spend(host, self.folder / name)

    def _spend(self, host: str, times: Path) -> None:
        times.parent.mkdir(parents=True, exist_ok=True)
        # A lock of its own for each call keeps out other threads as well as other processes.
        with FileLock(f"{times}.lock"):
            if self.min_interval or self.per_hour or self.per_day:
                self._await_turn(host, _recent_requests(times))
            elif times.exists() and times.stat().st_size > 2**20:
                _recent_requests(times)
            append_line(times, f"{time.time():.3f}".encode())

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


def _shared_folder() -> Path:
    stated = Path(os.environ.get("XDG_STATE_HOME", ""))
    return (stated if stated.is_absolute() else Path.home() / ".local/state") / "bugtide" / "hosts"


def _recent_requests(path: Path) -> list[float]:
    """The times of the last day's requests. Older ones are cut from the file now and then."""
    lines = read_lines(path)
    yesterday = time.time() - _DAY
    times = (float(line) for line in lines if re.fullmatch(rb"\d+\.\d+", line))
    recent = sorted(moment for moment in times if moment > yesterday)
    if len(lines) > 2 * len(recent) + 100:
        write_bytes(path, "".join(f"{moment:.3f}\n" for moment in recent).encode())
    return recent
