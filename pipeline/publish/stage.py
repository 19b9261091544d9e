"""The publishing stage: staged results become an immutable snapshot, in one step."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from pipeline.assess.inputs import Inputs
from pipeline.assess.stage import NOTES
from pipeline.config.sections import Config
from pipeline.publish.changes import compare
from pipeline.publish.report import ProjectTables, write_report
from pipeline.publish.summary import summarise
from pipeline.workspace.layout import Workspace
from pipeline.workspace.sealing import checksums, write_sealed
from pipeline.workspace.snapshots import Snapshot, all_snapshots, prune_snapshots, sound_latest
from pipeline.workspace.storage import (
    PARTIAL_SUFFIX,
    partial_path,
    read_json,
    sync,
    write_bytes,
    write_json,
)
from pipeline.workspace.versions import FORMAT_VERSION, software

_MOST_PROJECTS_INDENTED = 1000


def publish(config: Config, inputs: Inputs, staged: Path) -> Snapshot:
    """Until the last rename, readers see the snapshot before; after it, all of the new one."""
    workspace = config.workspace
    for leftover in workspace.snapshots.glob(f".*{PARTIAL_SUFFIX}"):
        shutil.rmtree(leftover, ignore_errors=True)
    created_at = datetime.now(UTC).replace(microsecond=0)
    final = workspace.snapshots / _new_id(workspace, created_at, inputs)
    draft = partial_path(final)
    try:
        workspace.snapshots.mkdir(exist_ok=True)
        shutil.move(staged, draft)
        _complete(Snapshot(draft), workspace, inputs, {"id": final.name, "created_at": created_at})
        for path in (*draft.rglob("*"), draft):
            sync(path)
        draft.rename(final)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    sync(workspace.snapshots)
    write_bytes(workspace.snapshots / "LATEST", f"{final.name}\n".encode())
    if config.schedule.keep_snapshots:
        prune_snapshots(workspace, config.schedule.keep_snapshots)
    return Snapshot(final)


def _new_id(workspace: Workspace, moment: datetime, inputs: Inputs) -> str:
    """Later than every other id, even within one second or after the clock was set back."""
    for newest in all_snapshots(workspace)[-1:]:
        taken = datetime.fromisoformat(newest.path.name.partition("-")[0])
        moment = max(moment, taken + timedelta(seconds=1))
    return f"{moment:%Y%m%dT%H%M%SZ}-{inputs.fingerprint[:8]}"


def _complete(
    draft: Snapshot, workspace: Workspace, inputs: Inputs, identity: dict[str, Any]
) -> None:
    notes = read_json(draft.path / NOTES)
    (draft.path / NOTES).unlink()
    with ThreadPoolExecutor(1) as aside:  # Arrow works outside the interpreter's lock
        tables = aside.submit(ProjectTables, draft)
        summary = summarise(draft, inputs, notes.pop("warnings"))
        indented = len(summary["projects"]) <= _MOST_PROJECTS_INDENTED
        draft.write_summary(summary, indented=indented)
        previous = sound_latest(workspace)
        changes = {"since": previous.id, **compare(previous, draft)} if previous else None
        del previous  # and its summary
    write_json(draft.path / "changes.json", changes, indented=indented)
    manifest = {
        "format_version": FORMAT_VERSION,
        "id": identity["id"],
        "created_at": identity["created_at"].isoformat(),
        "fingerprint": inputs.fingerprint,
        "as_of": inputs.as_of,
        "sources": [asdict(source) for source in inputs.sources],
        "inputs": {
            name: {"archive": built["inputs"]["archive"], "tables": built["tables"]}
            for name, built in inputs.manifests.items()
        },
        "other_inputs": inputs.other_files,
        "config": inputs.config,
        "versions": software(),
        "work": notes,
    }
    write_report(draft, manifest, changes, tables.result())
    write_sealed(draft.path / "manifest.json", {**manifest, "files": checksums(draft.path)})
