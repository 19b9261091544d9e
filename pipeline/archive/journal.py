"""One source's raw archive: gzipped pages, and an append-only journal that lists them.

Each line of `journal.jsonl` is one entry, with a checksum chained over all entries before it:

    page     a reply or an imported file, kept under pages/
    reject   a bug that the tracker lists but cannot deliver
    commit   the end of a walk; entries count only once a commit follows them
"""

import json
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from isal import igzip

from pipeline.errors import BugtideError
from pipeline.workspace.storage import (
    append_line,
    checksum,
    fingerprint,
    plain,
    read_lines,
    write_bytes,
)

Entry = dict[str, Any]

_PAGES_PER_FOLDER = 1000


class Packed(NamedTuple):
    content: bytes
    sha256: str  # of the page as it came
    packed_sha256: str


def pack(body: bytes) -> Packed:
    content = igzip.compress(body, 1, mtime=0)  # plain gzip, made several times faster
    return Packed(content, checksum(body), checksum(content))


class DamagedArchiveError(BugtideError):
    def __init__(self, path: Path, fault: str, folder: Path) -> None:
        super().__init__(
            f"{path} {fault}. Restore it from a backup, or move {folder} aside and refresh to "
            "fetch the source anew."
        )


class Journal:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path = folder / "journal.jsonl"
        self.entries: list[Entry] = []
        for line in read_lines(self.path):
            self.entries.append(self._checked(line))
        self._refuse_lost_entries()

    def chain(self, length: int) -> str:
        """A checksum over the first `length` entries and their pages."""
        return self.entries[length - 1]["chain"] if length else ""

    @property
    def settled(self) -> int:
        """How many entries count: those of a walk that has not ended do not."""
        ends = (e["seq"] for e in reversed(self.entries) if e["kind"] == "commit" or e.get("extra"))
        return next(ends, 0)

    @property
    def commits(self) -> list[Entry]:
        return [entry for entry in self.entries if entry["kind"] == "commit"]

    def append(self, kind: str, **details: Any) -> Entry:
        at = datetime.now(UTC).replace(microsecond=0)
        entry: Entry = plain({"seq": len(self.entries) + 1, "kind": kind, "at": at, **details})
        entry["chain"] = self._link(entry)
        append_line(self.path, json.dumps(entry).encode())
        self.entries.append(entry)
        return entry

    def append_page(
        self, page_format: str, page: Packed, name: str, context: Mapping[str, Any], **details: Any
    ) -> Entry:
        write_bytes(self.page_path(len(self.entries) + 1), page.content)
        return self.append(
            "page",
            format=page_format,
            name=name,
            context=context,
            sha256=page.sha256,
            packed_sha256=page.packed_sha256,
            **details,
        )

    def page_path(self, seq: int) -> Path:
        return self.folder / "pages" / f"{seq // _PAGES_PER_FOLDER:04}" / f"{seq:07}.gz"

    def packed_page(self, entry: Entry) -> bytes:
        path = self.page_path(entry["seq"])
        if not path.is_file():
            raise DamagedArchiveError(path, "is missing", self.folder)
        packed = path.read_bytes()
        if checksum(packed) != entry["packed_sha256"]:
            raise DamagedArchiveError(path, "does not match its checksum", self.folder)
        return packed

    def read_page(self, entry: Entry) -> bytes:
        return bytes(igzip.decompress(self.packed_page(entry)))

    def _link(self, entry: Entry) -> str:
        return fingerprint([self.chain(len(self.entries)), entry])[:32]

    def _checked(self, line: bytes) -> Entry:
        try:
            entry: Entry = json.loads(line)
            if entry["chain"] == self._link({k: v for k, v in entry.items() if k != "chain"}):
                return entry
        except (ValueError, KeyError, TypeError):
            pass
        fault = f"is damaged at line {len(self.entries) + 1}"
        raise DamagedArchiveError(self.path, fault, self.folder)

    def _refuse_lost_entries(self) -> None:
        # A kill can leave one page without its entry. More would be overwritten by the next walk.
        folders = sorted((self.folder / "pages").glob("[0-9]*"))[-2:]
        numbers = [page.stem for folder in folders for page in folder.glob("[0-9]*.gz")]
        if max(map(int, filter(str.isdecimal, numbers)), default=0) > len(self.entries) + 1:
            raise DamagedArchiveError(self.path, "is missing or has lost its end", self.folder)
