"""Checksums, canonical JSON, and writes that a kill or a full disk cannot leave half done."""

import hashlib
import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import orjson

from pipeline.errors import BugtideError

PARTIAL_SUFFIX = ".partial"


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def plain(value: Any) -> Any:
    """`value` as JSON can hold it: dates become ISO text, NaN and infinity become null."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Path):
        return str(value)
    return plain(value.tolist())  # numpy scalars and arrays


def fingerprint(value: Any) -> str:
    return checksum(json.dumps(plain(value), sort_keys=True).encode())


def partial_path(path: Path) -> Path:
    # The leading dot hides it from Parquet readers.
    return path.with_name(f".{path.name}{PARTIAL_SUFFIX}")


def sync(path: Path) -> None:
    """Flush a file or a folder to the disk."""
    if os.name == "posix":
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = partial_path(path)
    try:
        yield draft
        sync(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def write_json(path: Path, value: Any, *, indented: bool = True) -> None:
    options = orjson.OPT_SERIALIZE_NUMPY | (orjson.OPT_INDENT_2 if indented else 0)
    try:
        text = orjson.dumps(value, plain, options)
    except TypeError:  # it is ten times quicker, but refuses odd keys and huge whole numbers
        text = json.dumps(plain(value), indent=2 if indented else None, ensure_ascii=False).encode()
    write_bytes(path, text + b"\n")


def read_json(path: Path) -> Any:
    try:
        return orjson.loads(path.read_bytes())
    except ValueError:
        raise BugtideError(f"{path} is damaged. `bugtide verify` says how to mend it.") from None


def read_disposable_json(path: Path) -> dict[str, Any]:
    """A file that can be made again, so that damage counts as absence."""
    try:
        content = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def read_lines(path: Path) -> list[bytes]:
    """The whole lines of an append-only file; a last line cut short by a kill never happened."""
    return path.read_bytes().split(b"\n")[:-1] if path.exists() else []


def append_line(path: Path, line: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b") as file:
        if file.tell():
            file.seek(-1, os.SEEK_END)
            if file.read(1) != b"\n":
                file.seek(0)
                file.truncate(file.read().rfind(b"\n") + 1)
        file.write(line + b"\n")
        file.flush()
        os.fsync(file.fileno())
