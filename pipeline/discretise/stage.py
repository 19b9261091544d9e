"""The discretising stage: one source's cleaned bugs to its Parquet tables and their manifest."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.archive.state import ArchiveState
from pipeline.clean.bugs import Cleaned
from pipeline.config.sources import FileSource, Source
from pipeline.discretise.columns import column_accounts, lack_warnings
from pipeline.discretise.counts import Events, break_down, count_months
from pipeline.discretise.observed import ObservedUntil, inferred_end, stated_end
from pipeline.discretise.partial import partial_exports
from pipeline.discretise.release_dates import release_dates
from pipeline.tables.core import BREAKDOWN, BUGS, EXCLUSIONS, MONTHLY, REJECTS
from pipeline.tables.declaration import Table
from pipeline.workspace.layout import Workspace
from pipeline.workspace.sealing import write_sealed
from pipeline.workspace.versions import FORMAT_VERSION


def observed_until(
    source: Source, commit: dict[str, Any], bugs: pa.Table, latest: datetime
) -> ObservedUntil:
    if isinstance(source, FileSource) and source.saved_on:
        return stated_end(bugs, source.saved_on, latest)
    if "observed_until" in commit:
        return ObservedUntil(datetime.fromisoformat(commit["observed_until"]))
    return inferred_end(bugs, latest, commit.get("bundles", ()))


def write_tables(
    workspace: Workspace,
    name: str,
    inputs: dict[str, Any],
    state: ArchiveState,
    cleaned: Cleaned,
    observed: ObservedUntil,
) -> None:
    notices = partial_exports(state, cleaned.bugs)
    dates, unused_dates = release_dates(state, cleaned.bugs)
    manifest = {
        "format_version": FORMAT_VERSION,
        "inputs": inputs,
        "tables": _write(workspace, name, cleaned.bugs, observed, state.rejects),
        "observed_until": observed.until,
        "ending_earlier": observed.earlier,
        "funnel": _funnel(cleaned, len(state.rejects)),
        "merged_copies": state.merged_copies,
        "release_dates": dates,
        "notices": notices,
        "columns": column_accounts(state),
        "warnings": [
            *state.warnings,
            *lack_warnings(state),
            *unused_dates,
            *dict.fromkeys(notice["message"] for notice in notices),
            *cleaned.warnings,
            *observed.warnings,
            *_reject_warning(state.rejects),
        ],
    }
    write_sealed(workspace.tables_manifest(name), manifest)


def _write(
    workspace: Workspace,
    name: str,
    bugs: pa.Table,
    observed: ObservedUntil,
    rejects: list[dict[str, Any]],
) -> dict[str, str]:
    """Write the four tables, and return their checksums."""

    def write(table: Table, rows: pa.Table, *order: str) -> str:
        return table.write(rows, workspace.partition(table.name, name), order)

    with ThreadPoolExecutor(1) as pool:  # Arrow works outside the interpreter's lock
        largest = pool.submit(write, BUGS, bugs, "project", "opened_at", "bug_id")
        events = Events(bugs)
        others = {
            MONTHLY.name: write(MONTHLY, count_months(events, observed.until, observed.earlier)),
            BREAKDOWN.name: write(BREAKDOWN, break_down(events)),
            REJECTS.name: write(REJECTS, REJECTS.from_rows(rejects)),
        }
    return {BUGS.name: largest.result(), **others}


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
