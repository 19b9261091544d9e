"""A page with what a rebuild needs of some bugs. Workers import this, so it imports little."""

import gzip
import json
import os
import re
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from pipeline.errors import InputError
from pipeline.sources.debbugs.spool.logs import BLOCK, first_mail, read_events, record_starts
from pipeline.sources.debbugs.spool.summaries import Selection, read_summary

_LONGEST_LOG = 2**31  # unpacked; past it a log counts as damaged
_USUAL_SUMMARY = 2**12  # bytes; a larger buffer is slower to get
_READ = os.O_RDONLY | getattr(os, "O_BINARY", 0)
_PREFIX = re.compile(r"(\S+)/")


def read_page(halves: list[str], bugs: list[int], homes: list[int], selection: Selection) -> bytes:
    """The summaries and events of the selected bugs, as JSON."""
    rows = []
    for bug, home in zip(bugs, homes, strict=True):
        name = f"/{bug % 100:02}/{bug}"
        stems = [half + name for place, half in enumerate(halves) if home >> place & 1]
        if len(stems) > 1:  # a copy made without --delete
            stems.sort(key=_last_change, reverse=True)
        try:
            if row := _read_bug(stems[0], bug, selection):
                rows.append(row)
        except FileNotFoundError:
            raise InputError(
                f"{stems[0]}.summary went away while it was read. Refresh once rsync is done."
            ) from None
        except OSError as error:
            raise unreadable(error.filename or stems[0], error) from None
    return json.dumps(rows, separators=(",", ":")).encode()


def _read_bug(stem: str, bug: int, selection: Selection) -> list[Any] | None:
    descriptor = os.open(f"{stem}.summary", _READ)
    try:
        content = os.read(descriptor, _USUAL_SUMMARY)
        if len(content) == _USUAL_SUMMARY:
            content += os.read(descriptor, BLOCK)
    finally:
        os.close(descriptor)
    summary = read_summary(content)
    found = summary.get("found-in", "")
    has_moved = " " in found and len(set(_PREFIX.findall(found))) > 1
    if not has_moved and not selection.wants(summary):
        return None
    log, changed = _read_log(stem)
    if has_moved or "date" not in summary:
        received, version = first_mail(log)
        if received:
            summary.setdefault("date", str(received))
        if has_moved:  # the report's own version comes first, and names the source of that time
            versions = sorted(found.split(), key=lambda one: one.rpartition("/")[2] != version)
            summary["found-in"] = " ".join(versions)
        if not selection.wants(summary):
            return None
    return [bug, changed, summary, read_events(log, bug, is_closed="done" in summary)]


def _read_log(stem: str) -> tuple[bytes, int]:
    """The log and its time. One that is missing or damaged is empty, and leaves an estimate."""
    try:
        descriptor = os.open(f"{stem}.log", _READ)
    except FileNotFoundError:
        damage = (FileNotFoundError, gzip.BadGzipFile, EOFError, zlib.error, OverflowError)
        with suppress(*damage), gzip.open(f"{stem}.log.gz") as stream:
            return record_starts(stream, _LONGEST_LOG), _last_change(stem)
        return b"", _last_change(stem)
    try:
        file = os.fstat(descriptor)
        if file.st_size <= BLOCK:
            return os.read(descriptor, file.st_size), int(file.st_mtime)
        with os.fdopen(descriptor, "rb", closefd=False) as plain:
            return record_starts(plain, 2**62), int(file.st_mtime)
    finally:
        os.close(descriptor)


def _last_change(stem: str) -> int:
    for ending in ("log", "log.gz", "summary"):
        with suppress(FileNotFoundError):
            return int(Path(f"{stem}.{ending}").stat().st_mtime)
    return 0


def unreadable(path: Path | str, error: OSError) -> InputError:
    return InputError(f"Cannot read {path}: {error.strerror}. Check its permissions.")
