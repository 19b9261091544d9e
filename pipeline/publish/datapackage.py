"""How an export describes itself, to programs and to people."""

from pathlib import Path
from typing import Any

from pipeline.tables.declaration import Column, Table
from pipeline.workspace.storage import file_checksum

_README = """# {title}

Made by bugtide {version} from its snapshot {snapshot}.

| Source | Kind | Data until | Bugs fetched | Bugs counted |
|---|---|---|---|---|
{sources}

- `parquet/` and `csv/` hold the same tables; `data-dictionary.md` explains them.
- In the CSV files, text that a spreadsheet would run as a formula has an apostrophe in front.
  The Parquet files have it unchanged. Import `version` as text, or 2.10 becomes 2.1.
- `datapackage.json` is the Frictionless descriptor, and `manifest.json` the provenance: the
  config, the software's versions and the inputs' checksums.
- `sha256sum -c SHA256SUMS` or `bugtide verify .` checks the files.
- Reporters and assignees are keyed hashes whose key is not here, and e-mail addresses are masked.
"""


def descriptor(folder: Path, tables: list[Table], provenance: dict[str, Any]) -> dict[str, Any]:
    """A Frictionless Data Package."""
    configured = provenance["config"]["sources"]
    return {
        "name": f"bugtide-{provenance['snapshot'].lower()}",
        "title": _title(provenance),
        "created": provenance["created_at"],
        "sources": [
            {"title": name, **({"path": source["url"]} if "url" in source else {})}
            for name, source in configured.items()
        ],
        "resources": [
            *(_csv_resource(folder, table) for table in tables),
            *(
                {
                    "name": f"{table.name}-parquet",
                    "type": "file",
                    "mediatype": "application/vnd.apache.parquet",
                    **_located(folder, f"parquet/{table.name}.parquet"),
                }
                for table in tables
            ),
        ],
    }


def readme(provenance: dict[str, Any]) -> str:
    sources = "\n".join(
        f"| {source['name']} | {source['kind']}{', simulated' if source['simulated'] else ''} "
        f"| {source['observed_until'][:10]} | {funnel['fetched']:,} | {funnel['counted']:,} |"
        for source in provenance["sources"]
        if (funnel := source["funnel"])
    )
    version, snapshot = provenance["versions"]["bugtide"], provenance["snapshot"]
    return _README.format(
        title=_title(provenance), version=version, snapshot=snapshot, sources=sources
    )


def _title(provenance: dict[str, Any]) -> str:
    simulated = any(source["simulated"] for source in provenance["sources"])
    as_of = f", as known before {provenance['as_of']}" if provenance["as_of"] else ""
    return f"{'Simulated bug' if simulated else 'Bug'} reports and reliability results{as_of}"


def _csv_resource(folder: Path, table: Table) -> dict[str, Any]:
    schema: dict[str, Any] = {"fields": [_field(column) for column in table.columns]}
    if table.key and all(column.required for column in table.columns if column.name in table.key):
        schema["primaryKey"] = list(table.key)
    return {
        "name": table.name,
        "description": table.meaning,
        "profile": "tabular-data-resource",
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        "dialect": {
            "delimiter": ",",
            "quoteChar": '"',
            "doubleQuote": True,
            "skipInitialSpace": False,
        },
        **_located(folder, f"csv/{table.name}.csv"),
        "schema": schema,
    }


def _located(folder: Path, name: str) -> dict[str, Any]:
    path = folder / name
    return {"path": name, "bytes": path.stat().st_size, "hash": f"sha256:{file_checksum(path)}"}


def _field(column: Column) -> dict[str, Any]:
    constraints: dict[str, Any] = {"required": column.required}
    if column.values:
        constraints["enum"] = list(column.values)
    return {
        "name": column.name,
        "type": column.type,
        "description": column.meaning,
        "constraints": constraints,
    }
