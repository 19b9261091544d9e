"""A population of packages from a file: a list of names, or a Debian Sources or Packages index."""

import gzip
import lzma
import re
import zlib
from pathlib import Path
from typing import Any

from pipeline.errors import InputError
from pipeline.formats.text import decode_text
from pipeline.workspace.storage import file_checksum

MAX_BYTES = 256 * 2**20  # packed or unpacked; Debian's largest index is about a fifth of this

_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\0": lzma.open}
_INDEX_FIELD = re.compile(r"^(Package|Source|Extra-Source-Only):[ \t]*(\S+)", re.M | re.I)
_HEADINGS = {"package", "packages", "source", "source package", "name", "project"}
_MOST_HEADING_LINES = 4


def population_checksum(path: Path) -> str | None:
    """None for a file that cannot be used, which its study then reports."""
    try:
        return file_checksum(path) if path.is_file() and path.stat().st_size <= MAX_BYTES else None
    except OSError:
        return None


def read_population(path: Path) -> set[str]:
    """The packages' names. Messages are published, so they name the file without its folder."""
    name = f"the population file {path.name}"
    content = _unpacked(path, name)
    # Old indexes mix encodings in their maintainers' names; package names are ASCII.
    is_index = re.search(rb"^Package:", content, re.M)
    text = content.decode("utf-8-sig", "replace") if is_index else decode_text(content, name)
    packages = _from_index(text) if re.search("^Package:", text, re.M) else _from_list(text, name)
    if not packages:
        raise InputError(f"{name} names no package")
    return packages


def _unpacked(path: Path, name: str) -> bytes:
    if not path.is_file():
        raise InputError(f"{name} is missing; its path counts from the config's folder")
    try:
        with path.open("rb") as file:
            magic = file.read(6)
        opener = next((o for start, o in _OPENERS.items() if magic.startswith(start)), open)
        with opener(path, "rb") as file:
            content: bytes = file.read(MAX_BYTES + 1)
    except (OSError, EOFError, lzma.LZMAError, zlib.error):
        raise InputError(f"{name} is damaged or cannot be read") from None
    if max(len(content), path.stat().st_size) > MAX_BYTES:
        raise InputError(f"{name} is too large: the limit is {MAX_BYTES // 2**20} MiB unpacked")
    return content


def _from_index(text: str) -> set[str]:
    """Source packages, also from an index of binaries, because a Debian project is one."""
    packages = set()
    for stanza in re.split(r"\n[ \t\r]*\n", text):
        fields = {key.lower(): value for key, value in _INDEX_FIELD.findall(stanza)}
        # Such a source is kept for licence reasons, and is no part of the release.
        if "package" in fields and fields.get("extra-source-only") != "yes":
            packages.add(fields.get("source", fields["package"]))
    return packages


def _from_list(text: str, name: str) -> set[str]:
    packages = []
    for number, line in enumerate(text.splitlines(), 1):
        entry = re.sub(r'^```.*|(^"?|\s)#.*', "", line)
        cells = [bare for cell in re.split("[,;\t]", entry) if (bare := cell.strip().strip('"'))]
        if len(cells) > 1 or re.search("[<>\0]", entry):
            raise InputError(
                f"line {number} of {name} is not one package's name; "
                "give one name a line, or a Debian Sources or Packages index"
            )
        packages += cells
    # A spreadsheet's column has a heading, perhaps with a title above it.
    top = enumerate(packages[:_MOST_HEADING_LINES], 1)
    first = next((place for place, entry in top if entry.casefold() in _HEADINGS), 0)
    return set(packages[first:])
