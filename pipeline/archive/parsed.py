"""Everything that a source's pages say, parsed once and cached."""

import json
from dataclasses import asdict, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import feather

from pipeline.archive.journal import Entry, Journal
from pipeline.archive.newest import without_known
from pipeline.archive.people import ADDRESS, MASK, People
from pipeline.config.sources import FileSource, Source
from pipeline.formats.dates import TIMESTAMP
from pipeline.progress import SILENT, Progress
from pipeline.sources.files.first_reader import reread
from pipeline.sources.records import RECORD_SCHEMA, Page, Parsed, ReadOptions, Reject
from pipeline.sources.registry import parser
from pipeline.tables.columns import in_one_chunk
from pipeline.workspace.layout import Workspace
from pipeline.workspace.storage import (
    file_checksum,
    fingerprint,
    read_disposable_json,
    replacing,
    write_json,
)
from pipeline.workspace.versions import software

# A whole export that is saved anew every day would otherwise double the cache every day.
_LARGE_EXPORT = 10_000
# A large cache is not rewritten for a few small pages, which are quicker to parse again.
_ROWS_CACHED_PER_PARSED = 50
_ROWS_AN_ENTRY_COSTS = 500
_SEQ = pa.field("seq", pa.int64())
_TEXT = pa.string()
SCHEMAS = {
    "records": RECORD_SCHEMA.append(_SEQ),
    # A history with no changes is one row whose field is null.
    "changes": pa.schema(
        [
            ("bug_id", _TEXT),
            ("at", TIMESTAMP),
            ("field", _TEXT),
            ("old", _TEXT),
            ("new", _TEXT),
            _SEQ,
        ]
    ),
    "rejects": pa.schema([("bug_id", _TEXT), ("place", _TEXT), ("reason", _TEXT), _SEQ]),
    "warnings": pa.schema([("text", _TEXT), _SEQ]),
    "facts": pa.schema([("kind", _TEXT), ("value", _TEXT), _SEQ]),
}


def read_options(source: Source) -> ReadOptions:
    names = [option.name for option in fields(ReadOptions)]
    return ReadOptions(**{name: getattr(source, name) for name in names if hasattr(source, name)})


class ParsedArchive:
    """A journal with its pages parsed. Every row carries the `seq` of its entry."""

    def __init__(self, workspace: Workspace, name: str, source: Source) -> None:
        self.name = name
        self.journal = Journal(workspace.raw / name)
        self.people = People(workspace)
        self.options = read_options(source)
        self.is_saved = isinstance(source, FileSource)
        self._folder = workspace.cache / "parsed" / name
        self._settings = fingerprint(
            [source.kind, asdict(self.options), self.people.fingerprint, software()]
        )
        self._parts: dict[str, list[pa.Table]] = {kind: [] for kind in SCHEMAS}
        self._unread: dict[str, Path] = {}  # the cache's files, which come before the parts
        self._parsed = self._cached_rows = self._uncached_rows = 0

    @property
    def is_empty(self) -> bool:
        return not (self._cached_rows or any(map(len, self._parts["records"])))

    def identity(self) -> dict[str, Any]:
        """What tells the committed part of this archive from any other."""
        settled = self.journal.settled
        return {
            "archive": {"entries": settled, "checksum": self.journal.chain(settled)},
            "people_key": self.people.fingerprint,
        }

    def load(self, progress: Progress = SILENT, *, use_cache: bool = True) -> "ParsedArchive":
        if use_cache:
            self._read_cache()
        pending = self.journal.entries[self._parsed :]
        for done, entry in enumerate(pending, 1):
            self.add(entry, self._replay(entry))
            progress.update(f"{self.name}: reading the archive", done, len(pending))
        return self

    def parse(self, page_format: str, body: bytes, name: str, context: Any) -> Parsed:
        parsed = parser(page_format)(Page(body, name, context, self.options))
        return replace(parsed, records=self.people.hash_columns(parsed.records))

    def add(self, entry: Entry, parsed: Parsed) -> None:
        seq = entry["seq"]
        records = parsed.records
        self._uncached_rows += _ROWS_AN_ENTRY_COSTS + len(records) + len(parsed.rejects)
        if self.is_saved and len(records) >= _LARGE_EXPORT:
            records = without_known(records, self.table("records"))
        if len(records):
            self._parts["records"].append(records.append_column(_SEQ, pa.repeat(seq, len(records))))
        changes = [
            {"bug_id": bug_id, **change}
            for bug_id, history in parsed.histories.items()
            for change in [change._asdict() for change in history] or [{}]
        ]
        rejects = [
            {name: text and ADDRESS.sub(MASK, text) for name, text in reject._asdict().items()}
            for reject in parsed.rejects
        ]
        warnings = [{"text": text} for text in parsed.warnings]
        facts = [{"kind": fact.kind, "value": json.dumps(fact.value)} for fact in parsed.facts]
        others = {"changes": changes, "rejects": rejects, "warnings": warnings, "facts": facts}
        for kind, rows in others.items():
            if rows:
                numbered_rows = [{**row, "seq": seq} for row in rows]
                self._parts[kind].append(pa.Table.from_pylist(numbered_rows, SCHEMAS[kind]))
        self._parsed = seq

    def table(self, kind: str) -> pa.Table:
        if path := self._unread.pop(kind, None):
            self._parts[kind].insert(0, feather.read_table(path))
        parts = self._parts[kind] or [SCHEMAS[kind].empty_table()]
        whole = in_one_chunk(pa.concat_tables(parts))
        self._parts[kind] = [whole]
        return whole

    def save(self) -> None:
        if self._uncached_rows * _ROWS_CACHED_PER_PARSED <= self._cached_rows:
            return
        checksums = {}
        for kind in SCHEMAS:
            with replacing(self._folder / f"{kind}.arrow") as draft:
                rows = self.table(kind)
                # In one chunk, so that reading it back needs no further copy.
                feather.write_feather(rows, draft, compression="lz4", chunksize=len(rows) + 1)
                checksums[kind] = file_checksum(draft)
        self._cached_rows, self._uncached_rows = len(self.table("records")), 0
        index = {
            "settings": self._settings,
            "entries": self._parsed,
            "records": self._cached_rows,
            "chain": self.journal.chain(self._parsed),
            "checksums": checksums,
        }
        write_json(self._folder / "index.json", index)

    def _replay(self, entry: Entry) -> Parsed:
        if entry["kind"] == "page":
            parse = partial(
                self.parse, entry["format"], self.journal.read_page(entry), entry["name"]
            )
            return reread(parse, entry["context"]) if self.is_saved else parse(entry["context"])
        if entry["kind"] == "reject":
            return Parsed(rejects=[Reject(entry["bug_id"], "", entry["reason"])])
        return Parsed()

    def _read_cache(self) -> None:
        index = read_disposable_json(self._folder / "index.json")
        paths = {kind: self._folder / f"{kind}.arrow" for kind in SCHEMAS}
        length = index.get("entries")
        if (
            index.get("settings") == self._settings
            and isinstance(length, int)
            and isinstance(index.get("records"), int)
            and length <= len(self.journal.entries)
            and index.get("chain") == self.journal.chain(length)
            and index.get("checksums")
            == {kind: path.exists() and file_checksum(path) for kind, path in paths.items()}
        ):
            self._unread, self._parsed, self._cached_rows = paths, length, index["records"]
