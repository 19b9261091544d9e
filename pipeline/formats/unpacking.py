"""A file's bytes, unpacked, within limits."""

import bz2
import gzip
import io
import lzma
import os
import re
import stat
import zlib
from pathlib import Path
from typing import Any

from pipeline.errors import InputError
from pipeline.formats.faults import EXPORT_AGAIN, NotAnExportError

# Arrow's text columns end at 2 GiB. A million bugs take about 0.2 GiB as CSV.
MAX_BYTES = 2**30
# Exports shrink to a tenth or a twentieth; only a file made to explode does far better.
_MAX_RATIO = 250
_ALWAYS_ALLOWED = 2**25
_STEP = 2**22
_MOST_LAYERS = 2  # a browser may compress a compressed download once more
_HEAD = 512
_SIGNATURE = re.compile(rb"(\x1f\x8b)|(BZh\d1AY)|(\xfd7zXZ)")
_OPENERS: dict[str, Any] = {"a gzip": gzip.open, "a bzip2": bz2.open, "an xz": lzma.open}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError)


def read_saved_file(path: Path | str) -> bytes:
    """The bytes as they are on disk."""
    try:
        facts = os.stat(path)  # noqa: PTH116 (a Path would cost more than reading a small file)
        if not stat.S_ISREG(facts.st_mode):
            raise InputError(f"{path} is not a regular file. Save the data to a file and name it.")
        if facts.st_size > MAX_BYTES:
            raise InputError(
                f"{path} is larger than the limit of {MAX_BYTES >> 20:,} MiB. "
                "Export fewer columns, or split it into several files."
            )
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123
            return file.readall()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Check the path and its permissions."
        ) from None


def check_unpacked_size(unpacked: int, packed: int, name: str) -> None:
    if unpacked > min(MAX_BYTES, max(_ALWAYS_ALLOWED, packed * _MAX_RATIO)):
        raise InputError(
            f"{name} unpacks to more than the limit ({MAX_BYTES >> 20:,} MiB, or {_MAX_RATIO} "
            "times its own size). If it is a real export, split it into several plain files."
        )


def gunzip(body: bytes, name: str) -> bytes:
    """The content of a file packed by gzip, bzip2 or xz; any other file as it is."""
    packed = len(body)
    for _ in range(_MOST_LAYERS):
        if not (packer := _packer(body)):
            break
        content = io.BytesIO()
        try:
            with _OPENERS[packer](io.BytesIO(body)) as stream:
                while part := stream.read(_STEP):
                    content.write(part)
                    check_unpacked_size(content.tell(), packed, name)
        except _DAMAGE:
            reason = f"it is {packer} file that is cut short or damaged"
            raise NotAnExportError(name, reason, EXPORT_AGAIN) from None
        body = content.getvalue()
    return body


def unpacked_head(body: bytes) -> bytes:
    """Enough of the content to tell its format, or nothing if it is damaged."""
    if not (packer := _packer(body)):
        return body[:_HEAD]
    try:
        with _OPENERS[packer](io.BytesIO(body)) as stream:
            return bytes(stream.read(_HEAD))
    except _DAMAGE:
        return b""


def _packer(body: bytes) -> str | None:
    found = _SIGNATURE.match(body)
    return list(_OPENERS)[found.lastindex - 1] if found and found.lastindex else None
