"""The ingest stage: bring one source's archive up to date."""

from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime

from pipeline.archive.bulk import BulkArchiveRecorder
from pipeline.archive.imports import import_files
from pipeline.archive.parsed import ParsedArchive
from pipeline.archive.recorder import ArchiveRecorder, Sweep
from pipeline.config.sections import Config
from pipeline.config.sources import FileSource, LiveSource
from pipeline.errors import BugtideError, InputError, PausedError, TransientError
from pipeline.progress import SILENT, Progress, log
from pipeline.sources.budget import Budget
from pipeline.sources.client import Client
from pipeline.sources.registry import connectors
from pipeline.workspace.health import Health, read_health, write_health


def ingest(
    config: Config, name: str, sweep: Sweep | None = None, progress: Progress = SILENT
) -> Health:
    """Fetch what changed. A source's failure is recorded and returned, not raised."""
    workspace, source = config.workspace, config.sources[name]
    now = datetime.now(UTC).isoformat(timespec="seconds")
    health = Health(last_attempt=now, last_success=read_health(workspace, name).last_success)
    clients: list[Client] = []
    try:
        archive = ParsedArchive(workspace, name, source).load(progress)
        try:
            if isinstance(source, FileSource):
                import_files(archive, source, workspace, progress)
            elif isinstance(source, LiveSource):
                _walk(config, archive, source, sweep or Sweep(), progress, clients)
            else:
                notes = workspace.state / "walks" / f"{name}.stamps.npz"
                with closing(
                    BulkArchiveRecorder(archive, notes, sweep or Sweep(), progress)
                ) as bulk:
                    connectors()[source.kind].fetch(source, bulk)
        finally:
            archive.save()
        health = replace(health, last_success=now)
    except BugtideError as error:
        health = replace(
            health,
            error=str(error),
            bad_input=isinstance(error, InputError),
            transient=isinstance(error, TransientError),
        )
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        # A reply of a shape that no connector foresaw must not stop the other sources.
        log.debug("Unforeseen failure of %s", name, exc_info=True)
        fault = f"Reading this source failed in a way that bugtide did not foresee ({error!r})."
        health = replace(health, error=f"{fault} Please report it.")
    health = replace(health, requests=sum(client.requests_made for client in clients))
    write_health(workspace, name, health)
    return health


def _walk(
    config: Config,
    archive: ParsedArchive,
    source: LiveSource,
    sweep: Sweep,
    progress: Progress,
    clients: list[Client],
) -> None:
    state = config.workspace.state
    budget = Budget(state / "hosts", source.min_interval, *source.request_limits())
    with closing(Client(source, budget, config.contact)) as client:
        clients.append(client)
        notes = state / "walks" / f"{archive.name}.jsonl"
        recorder = ArchiveRecorder(archive, source, client, notes, sweep, progress)
        connectors()[source.kind].fetch(source, client, recorder)
        if not recorder.committed:
            recorder.commit()
    if recorder.resumed:
        # Bugs that the first part of the walk had passed may have changed during the break.
        try:
            _walk(config, archive, source, replace(sweep, full=False), progress, clients)
        except PausedError as pause:
            log.warning("%s is whole as of the start of its walk. %s", archive.name, pause)
