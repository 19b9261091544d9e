"""A self-contained research data set: Parquet, CSV, a Frictionless descriptor and provenance."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from pipeline.archive.people import ADDRESS, MASK
from pipeline.errors import BugtideError, InputError
from pipeline.publish.datapackage import descriptor, readme
from pipeline.publish.spreadsheet import for_spreadsheets
from pipeline.tables.core import CORE_TABLES
from pipeline.tables.declaration import Table
from pipeline.tables.dictionary import data_dictionary, with_source
from pipeline.tables.results import PROJECT_TABLES
from pipeline.tables.studies import STUDY_TABLES
from pipeline.workspace.layout import Workspace
from pipeline.workspace.sealing import check_file, checksums, write_sealed
from pipeline.workspace.snapshots import Snapshot, latest_snapshot
from pipeline.workspace.storage import partial_path, write_json
from pipeline.workspace.versions import software

# getty@tty1.service is a systemd unit, not a person.
_UNIT = re.compile(r"\.(service|socket|timer|target|mount|slice|scope|path|device)$")


def export_data_set(workspace: Workspace, folder: Path, *, titles: bool = True) -> dict[str, int]:
    """Write the latest snapshot and its tables to `folder`, and return each table's rows."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is in use. Name a new or empty folder for the export.")
    workspace.check()
    if not latest_snapshot(workspace):
        raise InputError(f"{workspace.root} has no snapshot to export. Run `bugtide refresh`.")
    folder = folder.resolve()
    draft = partial_path(folder)
    shutil.rmtree(draft, ignore_errors=True)
    try:
        with workspace.locked():
            rows = _write(workspace, _exportable(workspace), draft, titles)
        if folder.exists():  # it may be someone's current folder, so it is filled, not replaced
            for file in sorted(draft.iterdir(), key=lambda file: file.name == "manifest.json"):
                shutil.move(file, folder)
        else:
            draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return rows


def _exportable(workspace: Workspace) -> Snapshot:
    snapshot = latest_snapshot(workspace)
    assert snapshot, "snapshots are never all removed"
    snapshot.refuse_damage()
    same_code = snapshot.manifest["versions"]["bugtide"] == software()["bugtide"]
    if not same_code or any(
        check_file(workspace.partition(table, source), expected)
        for source, built in snapshot.manifest["inputs"].items()
        for table, expected in built["tables"].items()
    ):
        raise BugtideError(
            "The tables or bugtide's version are not those of the latest snapshot. "
            "Run `bugtide rebuild`, then export."
        )
    return snapshot


def _write(workspace: Workspace, snapshot: Snapshot, draft: Path, titles: bool) -> dict[str, int]:
    (draft / "csv").mkdir(parents=True)
    written, sizes = [], {}
    for table, rows in _contents(workspace, snapshot):
        if not titles and "title" in rows.column_names:
            place = rows.column_names.index("title")
            rows = rows.set_column(place, "title", pa.nulls(len(rows), pa.string()))
        rows = _without_addresses(rows, keep=table.key)
        table.write(rows, draft / "parquet" / f"{table.name}.parquet")
        csv.write_csv(for_spreadsheets(rows), draft / "csv" / f"{table.name}.csv")
        written.append(table)
        sizes[table.name] = len(rows)

    provenance = _provenance(snapshot)
    (draft / "README.md").write_bytes(readme(provenance).encode())
    (draft / "data-dictionary.md").write_bytes(data_dictionary().encode())
    write_json(draft / "datapackage.json", descriptor(draft, written, provenance))
    sums = "".join(f"{digest}  {name}\n" for name, digest in checksums(draft).items())
    (draft / "SHA256SUMS").write_bytes(sums.encode())
    write_sealed(draft / "manifest.json", {**provenance, "files": checksums(draft)})
    return sizes


def _contents(workspace: Workspace, snapshot: Snapshot) -> Iterator[tuple[Table, pa.Table]]:
    for table in CORE_TABLES:
        parts = {
            s: table.read(workspace.partition(table.name, s)) for s in snapshot.manifest["inputs"]
        }
        yield (
            with_source(table),
            pa.concat_tables(
                rows.add_column(0, "source", pa.repeat(source, len(rows)))
                for source, rows in parts.items()
            ),
        )
    for table in (*PROJECT_TABLES, *STUDY_TABLES):
        yield table, snapshot.table(table)


def _without_addresses(rows: pa.Table, keep: tuple[str, ...]) -> pa.Table:
    """The tables mask only reporters and assignees; an export masks everyone."""
    for place, (name, column) in enumerate(zip(rows.column_names, rows.columns, strict=True)):
        if pa.types.is_string(column.type) and name not in keep:
            suspect = pc.fill_null(pc.match_substring(column, "@"), False).combine_chunks()
            if texts := column.filter(suspect).to_pylist():
                masked = [
                    ADDRESS.sub(lambda m: m[0] if _UNIT.search(m[0]) else MASK, t) for t in texts
                ]
                column = pc.replace_with_mask(column.combine_chunks(), suspect, pa.array(masked))
                rows = rows.set_column(place, name, column)
    return rows


def _provenance(snapshot: Snapshot) -> dict[str, Any]:
    """The snapshot's manifest, less error texts, which can name this machine's folders."""
    kept = ("format_version", "created_at", "as_of", "inputs", "other_inputs", "config", "versions")
    funnels = {source["source"]: source["funnel"] for source in snapshot.summary["sources"]}
    shown = ("name", "kind", "simulated", "state", "observed_until")
    return {
        **{key: snapshot.manifest[key] for key in kept},
        "snapshot": snapshot.id,
        "sources": [
            {**{key: source[key] for key in shown}, "funnel": funnels[source["name"]]}
            for source in snapshot.manifest["sources"]
        ],
    }
