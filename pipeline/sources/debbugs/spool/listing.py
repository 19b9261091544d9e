"""Which bugs a spool has, and a stamp for each that changes with its files."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pipeline.errors import InputError
from pipeline.sources.debbugs.spool.reading import unreadable

_FOLDERS = [f"{number:02}" for number in range(100)]
_KINDS = {"summary": 0, "log": 1, "log.gz": 2}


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
        raise unreadable(folder, error) from None
