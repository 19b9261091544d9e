"""A file of packages, whatever its format.

Messages are published, so they name the file without its folder.
"""

import gzip
import io
import lzma
import re
import zlib
from pathlib import Path
from typing import Any

from pipeline.errors import InputError
from pipeline.formats.text import decode_text
from pipeline.sources.debbugs.systems import listings, sboms
from pipeline.sources.debbugs.systems.package_list import PackageList

MAX_BYTES = 256 * 2**20  # packed or unpacked; Debian's largest index is about a fifth of this

_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\0": lzma.open}
_COLOUR = re.compile(r"\x1b\[[\d;]*[mK]")  # in output copied from a terminal
_FORMATS = (
    listings.from_stanzas,
    sboms.from_sbom,
    listings.from_dpkg,
    listings.from_apt,
    listings.from_table,
)


def read_package_file(path: Path, role: str) -> PackageList:
    """`role` says what the file is to the user, such as `the population file`."""
    name = f"{role} {path.name}"
    return parse_packages(file_content(path, name), name)


def file_content(path: Path, name: str) -> bytes:
    if not path.is_file():
        raise InputError(f"{name} is missing; its path counts from the config's folder")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(name)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}") from None


def parse_packages(content: bytes, name: str) -> PackageList:
    content = _unpacked(content, name)
    # Old indexes mix encodings in their maintainers' names; package names are ASCII.
    is_index = re.search(rb"^Package:", content, re.M)
    text = content.decode("utf-8-sig", "replace") if is_index else decode_text(content, name)
    text = _COLOUR.sub("", re.sub(r"\r*\n|\r", "\n", text)).replace("\xa0", " ")
    readings = (read(text, name) for read in _FORMATS)
    packages = next((found for found in readings if found is not None), None)
    if packages is None:
        packages = listings.from_names(text, name)
    if not packages:
        raise InputError(f"{name} names no package")
    return packages


def _unpacked(content: bytes, name: str) -> bytes:
    for magic, opener in _OPENERS.items():
        if content.startswith(magic):
            try:
                with opener(io.BytesIO(content)) as file:
                    content = file.read(MAX_BYTES + 1)
            except (OSError, EOFError, lzma.LZMAError, zlib.error):
                raise InputError(f"{name} is damaged; copy it again") from None
    if len(content) > MAX_BYTES:
        raise _too_large(name)
    return content


def _too_large(name: str) -> InputError:
    return InputError(f"{name} is too large: the limit is {MAX_BYTES // 2**20} MiB unpacked")
