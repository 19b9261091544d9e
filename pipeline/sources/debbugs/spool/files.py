"""A spool's files: which bugs there are, and a page with what a rebuild needs of them."""

import gzip
import json
import os
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pipeline.errors import InputError
from pipeline.sources.debbugs.spool.logs import BLOCK, first_mail, read_events, record_starts
from pipeline.sources.debbugs.spool.pages import SUMMARY_KEYS, Selection

_FOLDERS = [f"{number:02}" for number in range(100)]
_KINDS = {"summary": 0, "log": 1, "log.gz": 2}
_LONGEST_LOG = 2**31  # unpacked; past it a log counts as damaged
_USUAL_SUMMARY = 2**12  # bytes; a larger buffer is slower to get
_READ = os.O_RDONLY | getattr(os, "O_BINARY", 0)
_PREFIX = re.compile(r"(\S+)/")


class Listing(NamedTuple):
    bugs: np.ndarray
    stamps: np.ndarray
    homes: np.ndarray  # a bit for each half that has the bug's summary
    last_change: int  # Unix seconds


def find_halves(paths: Sequence[Path]) -> list[Path]:
    """The folders that hold 00 to 99: each path itself, or else db-h, archive or others in it."""
    halves: list[Path] = []
    for path in paths:
        try:
            inside = sorted(child for child in path.iterdir() if child.is_dir())
        except OSError as error:
            raise InputError(
                f"Cannot list {path}: {error.strerror}. `path` names the folder that holds the "
                "spool's db-h and archive, unpacked."
            ) from None
        usual = [child for child in inside if child.name in ("db-h", "archive")]
        found = usual or [f for f in (path, *inside) if any((f / n).is_dir() for n in _FOLDERS)]
        if not found:
            raise InputError(
                f"{path} is no BTS spool: it has no db-h or archive, and no folders 00 to 99."
            )
        halves += found
    return list(dict.fromkeys(halves))


def listings(halves: Sequence[Path]) -> Iterator[Listing]:
    """One for each of the hundred folders, from the files' names, sizes and times alone."""
    for folder in _FOLDERS:
        facts: list[int] = []
        for place, half in enumerate(halves):
            _note_files(half / folder, place, facts)
        bug, place_of, kind, changed, size = np.array(facts, np.int64).reshape(-1, 5).T
        is_home = bug % 100 == int(folder)
        bugs, row = np.unique(bug, return_inverse=True)
        stamps, homes = np.zeros((2, len(bugs)), np.int64)
        np.add.at(stamps, row, (changed * 1_000_003 + size) * (2 * (3 * place_of + kind) + 1))
        np.bitwise_or.at(homes, row, ((kind == 0) & is_home) << place_of)
        last_change = int(changed[kind > 0].max(initial=0)) // 10**9
        yield Listing(bugs[homes > 0], stamps[homes > 0], homes[homes > 0], last_change)


def _note_files(folder: Path, place: int, facts: list[int]) -> None:
    try:
        # Through the folder's descriptor, a file's whole path need not be looked up again.
        descriptor = os.open(folder, os.O_RDONLY) if os.scandir in os.supports_fd else None
        try:
            for entry in os.scandir(folder if descriptor is None else descriptor):
                number, _, ending = entry.name.partition(".")
                if ending in _KINDS and number.isdecimal() and len(number) < 10:
                    try:
                        file = entry.stat()
                    except FileNotFoundError:  # rsync is at work
                        continue
                    facts += int(number), place, _KINDS[ending], file.st_mtime_ns, file.st_size
        finally:
            if descriptor is not None:
                os.close(descriptor)
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError as error:
        raise _unreadable(folder, error) from None


def read_page(halves: list[str], bugs: list[int], homes: list[int], selection: Selection) -> bytes:
    """The summaries and events of the selected bugs, as JSON. It runs in a worker."""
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
            raise _unreadable(error.filename or stems[0], error) from None
    return json.dumps(rows, separators=(",", ":")).encode()


def _read_bug(stem: str, bug: int, selection: Selection) -> list[Any] | None:
    descriptor = os.open(f"{stem}.summary", _READ)
    try:
        content = os.read(descriptor, _USUAL_SUMMARY)
        if len(content) == _USUAL_SUMMARY:
            content += os.read(descriptor, BLOCK)
    finally:
        os.close(descriptor)
    summary = _fields(content)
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
    return [bug, changed, summary, read_events(log, bug)]


def _fields(content: bytes) -> dict[str, str]:
    try:
        lines = content.decode().split("\n")
    except UnicodeDecodeError:
        lines = [_decoded(line) for line in content.split(b"\n")]
    fields = {}
    for line in lines:
        key, _, value = line.partition(":")
        if (key := key.lower()) in SUMMARY_KEYS and (value := value.strip()):
            fields[key] = value
    return fields


def _decoded(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1")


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


def _unreadable(path: Path | str, error: OSError) -> InputError:
    return InputError(f"Cannot read {path}: {error.strerror}. Check its permissions.")
