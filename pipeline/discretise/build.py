"""The tables stage: one source's archive to its Parquet tables and their manifest."""

import shutil
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.archive.journal import Journal
from pipeline.archive.ledger import Ledger
from pipeline.archive.standing import standing
from pipeline.clean.bugs import Cleaned, Context, clean
from pipeline.config.sections import Config
from pipeline.config.sources import FileSource
from pipeline.discretise.counts import Events, break_down, count_months, in_filing_order
from pipeline.discretise.horizon import Horizon, inferred_horizon, stated_horizon
from pipeline.progress import SILENT, Progress
from pipeline.sealing import read_sealed, write_sealed
from pipeline.storage import file_checksum, plain
from pipeline.tables.core import BREAKDOWN, BUGS, CORE_TABLES, EXCLUSIONS, MONTHLY, REJECTS
from pipeline.tables.declaration import Table
from pipeline.versions import FORMAT_VERSION, software
from pipeline.workspace import Workspace

Manifest = dict[str, Any]

# The keys of a source that bear on its tables, unlike those that only bear on fetching.
_SHAPING_KEYS = {
    *("kind", "bug_labels", "source_packages", "project", "timezone", "columns"),
    *("date_order", "encoding", "closed_at_quality", "saved_on"),
}


def build_tables(
    config: Config,
    name: str,
    *,
    cutoff: datetime | None = None,
    from_scratch: bool = False,
    progress: Progress = SILENT,
) -> bool:
    """Bring a source's tables in line with its archive, and say whether they changed."""
    workspace, source = config.workspace, config.sources[name]
    ledger = Ledger(workspace, name, source)
    journal = ledger.journal
    if not journal.settled:
        return False
    inputs = {
        "archive": _archive_state(journal),
        "source": source.model_dump(mode="json", include=_SHAPING_KEYS),
        "cleaning": config.cleaning.model_dump(mode="json"),
        "people_key": ledger.people.fingerprint,
        "as_of": cutoff,
        "software": software(),
    }
    before = read_manifest(workspace, name)
    if not from_scratch and before.get("inputs") == plain(inputs) and _intact(workspace, name):
        return False

    ledger.load(progress, use_cache=not from_scratch).save()
    progress.update(f"{name}: building tables", 0, 1)
    state = standing(ledger, journal.settled, saved=isinstance(source, FileSource))
    commit = journal.commits[-1]
    # Two days cover any time zone that a file or a server may have got wrong.
    latest = datetime.fromisoformat(commit["at"]) + timedelta(days=2)
    context = Context(name, source, config.cleaning, ledger.people, latest)
    cleaned = clean(state, context)
    horizon = _horizon(context, commit, cleaned.bugs)
    if cutoff:
        horizon = horizon.before(cutoff)
        cleaned = clean(state, replace(context, cutoff=cutoff))

    written = _write(workspace, name, cleaned.bugs, horizon, state.rejects)
    manifest = {
        "format_version": FORMAT_VERSION,
        "inputs": inputs,
        "tables": written,
        "observed_until": horizon.until,
        "ending_earlier": horizon.earlier,
        "funnel": _funnel(cleaned, len(state.rejects)),
        # A tracker is asked for a bug again whenever it changes, which is nothing to report.
        "merged_copies": state.superseded if isinstance(source, FileSource) else 0,
        "warnings": [
            *state.warnings,
            *cleaned.warnings,
            *horizon.warnings,
            *_reject_warning(state.rejects),
        ],
    }
    write_sealed(workspace.tables_manifest(name), manifest)
    progress.update(f"{name}: building tables", 1, 1)
    return manifest["tables"] != before.get("tables")


def read_manifest(workspace: Workspace, name: str) -> Manifest:
    """What was built for a source; empty if nothing was, or if the manifest is damaged."""
    return read_sealed(workspace.tables_manifest(name))


def built_manifests(config: Config) -> dict[str, Manifest]:
    """Those of the sources that have tables, by name."""
    manifests = {name: read_manifest(config.workspace, name) for name in sorted(config.sources)}
    return {name: manifest for name, manifest in manifests.items() if manifest}


def wound_back_to(manifests: dict[str, Manifest]) -> str | None:
    cutoffs = (manifest["inputs"]["as_of"] for manifest in manifests.values())
    return next(filter(None, cutoffs), None)


def drop_unconfigured(config: Config) -> None:
    """Remove the tables of sources that have left the config. Their archives stay."""
    workspace = config.workspace
    for manifest in sorted(workspace.tables_manifest("*").parent.glob("*.json")):
        if manifest.stem not in config.sources:
            for table in CORE_TABLES:
                shutil.rmtree(workspace.partition(table.name, manifest.stem).parent, True)
            manifest.unlink()


def _write(
    workspace: Workspace,
    name: str,
    bugs: pa.Table,
    horizon: Horizon,
    rejects: list[dict[str, Any]],
) -> dict[str, str]:
    """Write the four tables, and return their checksums."""

    def write(table: Table, rows: pa.Table) -> str:
        return table.write(rows, workspace.partition(table.name, name))

    with ThreadPoolExecutor(1) as pool:  # Arrow works outside the interpreter's lock
        largest = pool.submit(lambda: write(BUGS, in_filing_order(bugs)))
        events = Events(bugs)
        others = {
            MONTHLY.name: write(MONTHLY, count_months(events, horizon.until, horizon.earlier)),
            BREAKDOWN.name: write(BREAKDOWN, break_down(events)),
            REJECTS.name: write(REJECTS, REJECTS.from_rows(rejects)),
        }
    return {BUGS.name: largest.result(), **others}


def _archive_state(journal: Journal) -> dict[str, Any]:
    return {"entries": journal.settled, "checksum": journal.chain(journal.settled)}


def _intact(workspace: Workspace, name: str) -> bool:
    paths = {table.name: workspace.partition(table.name, name) for table in CORE_TABLES}
    found = {table: path.exists() and file_checksum(path) for table, path in paths.items()}
    return found == read_manifest(workspace, name).get("tables")


def _horizon(context: Context, commit: dict[str, Any], bugs: pa.Table) -> Horizon:
    if isinstance(context.source, FileSource) and context.source.saved_on:
        return stated_horizon(bugs, context.source.saved_on, context.latest)
    if "observed_until" in commit:
        return Horizon(datetime.fromisoformat(commit["observed_until"]))
    return inferred_horizon(bugs, context.latest)


def _funnel(cleaned: Cleaned, rejected: int) -> dict[str, Any]:
    tallies = pc.value_counts(cleaned.bugs["excluded_reason"]).to_pylist()
    reasons = Counter({row["values"]: row["counts"] for row in tallies})
    excluded = {
        "pull-request": cleaned.pull_requests,
        **{name: reasons[name] for name in EXCLUSIONS},
    }
    return {
        "fetched": len(cleaned.bugs) + cleaned.pull_requests + rejected,
        "rejected": rejected,
        "excluded": {reason: count for reason, count in excluded.items() if count},
        "counted": reasons[None],
    }


def _reject_warning(rejects: list[dict[str, Any]]) -> list[str]:
    if not rejects:
        return []
    first = rejects[0]
    where = f"bug {first['bug_id']}, {first['place']}" if first["bug_id"] else first["place"]
    return [
        f"Records that could not be read: {len(rejects):,}, all listed in the rejects table. "
        f"The first ({where}): {first['reason'].rstrip('.')}."
    ]
