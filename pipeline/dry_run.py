"""Try each source with a few requests, and say what a full fetch would take. Nothing is stored."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from pipeline.archive.imports import import_files
from pipeline.archive.parsed import ParsedArchive
from pipeline.archive.state import archive_state
from pipeline.config.sections import Config
from pipeline.config.sources import FileSource, LiveSource, Source
from pipeline.errors import BugtideError, InputError, SourceError
from pipeline.progress import SILENT, log
from pipeline.sources.budget import Budget
from pipeline.sources.client import Client
from pipeline.sources.contact import Trial
from pipeline.sources.registry import connectors
from pipeline.workspace.layout import Workspace

_SIDE_BY_SIDE = 4  # the budget keeps sources of one host to its pace


@dataclass(frozen=True)
class Finding:
    source: str
    kind: str
    key: str = "none"  # or works, refused, unset (its variable is), unchecked
    bugs: int | None = None  # reports of every kind, before cleaning
    requests: int | None = None
    minutes: float | None = None
    at_least: bool = False  # the counting stopped early
    notes: Sequence[str] = ()
    error: str | None = None
    bad_input: bool = False


def dry_run(config: Config, names: Sequence[str]) -> list[Finding]:
    with TemporaryDirectory() as scratch, ThreadPoolExecutor(_SIDE_BY_SIDE) as pool:
        return list(pool.map(lambda name: _tried(config, name, Path(scratch) / name), names))


def _tried(config: Config, name: str, scratch: Path) -> Finding:
    source = config.sources[name]
    finding, started = Finding(name, source.kind), time.monotonic()
    try:
        if isinstance(source, LiveSource):
            return _tried_live(finding, source, config.contact, scratch)
        if isinstance(source, FileSource):
            trial = _read_files(name, source, config.workspace, scratch)
        else:
            trial = _try_out(source, None)
    except BugtideError as error:
        return _failed(finding, error)
    minutes = (time.monotonic() - started) / 60 + trial.bugs / (trial.bugs_a_minute or math.inf)
    return _found(replace(finding, key="works" if trial.key_accepted else "none"), trial, minutes)


def _tried_live(
    finding: Finding, source: LiveSource, contact: str | None, scratch: Path
) -> Finding:
    per_hour, per_day = source.request_limits()
    impatient = source.model_copy(update={"retries": min(source.retries, 1)})
    started = time.monotonic()
    budget = Budget(scratch, source.min_interval, per_hour, per_day)
    with closing(Client(impatient, budget, contact)) as client:
        finding = replace(finding, key="unchecked" if client.key else "none")
        if source.api_key_env and not client.key:
            unset = f"The variable {source.api_key_env} is not set, so only public bugs are seen."
            finding = replace(finding, key="unset", notes=[unset])
        try:
            trial = _try_out(source, client)
        except BugtideError as error:
            key = "refused" if _blames_key(error, client) else finding.key
            return _failed(replace(finding, key=key, notes=()), error)
    if client.key and trial.key_accepted:
        finding = replace(finding, key="works")
    pace = max(source.min_interval, (time.monotonic() - started) / max(client.requests_made, 1))
    per_hour = min(filter(None, (per_hour, trial.hourly_limit)), default=None)
    seconds, refreshes = duration(trial.requests, pace, per_hour, per_day)
    if refreshes > 1:
        pauses = (
            f"The limit on requests pauses the fetch, so it takes about {refreshes} refreshes. "
            "Each resumes where the last one stopped."
        )
        finding = replace(finding, notes=[*finding.notes, pauses])
    return _found(finding, trial, seconds / 60)


def _blames_key(error: BugtideError, client: Client) -> bool:
    """An error that also names a `config_key` may as well come from a wrong name."""
    return bool(client.key) and client.key_advice() in str(error) and "`" not in str(error)


def duration(
    requests: int, pace: float, per_hour: int | None, per_day: int | None
) -> tuple[float, int]:
    """The seconds that so many requests take with their pauses, and in how many runs."""

    def within_a_day(count: int) -> tuple[float, int]:
        if not per_hour or per_hour * pace >= 3600:
            return count * pace, 1
        hours, rest = divmod(count - 1, per_hour)
        return hours * 3600 + (rest + 1) * pace, hours + 1

    if not per_day or within_a_day(per_day)[0] >= 86400:
        return within_a_day(max(requests, 1))
    days, rest = divmod(max(requests, 1) - 1, per_day)
    seconds, runs = within_a_day(rest + 1)
    return days * 86400 + seconds, days * within_a_day(per_day)[1] + runs


def _try_out(source: Source, client: Client | None) -> Trial:
    contact = connectors()[source.kind].contact
    if contact is None:
        raise SourceError("This kind of source offers no dry run. Refresh it to try it.")
    try:
        return contact.try_out(source, client)
    except (ValueError, LookupError, TypeError, AttributeError):
        log.debug("Unforeseen failure of a dry run", exc_info=True)
        raise SourceError("The replies are not this kind of tracker's. Check the source.") from None


def _read_files(name: str, source: FileSource, workspace: Workspace, scratch: Path) -> Trial:
    """Files can only be tried by reading them, into an archive that is thrown away."""
    archive = ParsedArchive(Workspace(scratch), name, source)
    import_files(archive, source, workspace, SILENT)
    state = archive_state(archive, len(archive.journal.entries))
    rejects = [f"Records that cannot be read: {len(state.rejects):,}."] if state.rejects else []
    return Trial(len(state.bugs), notes=[*state.warnings, *rejects])


def _found(finding: Finding, trial: Trial, minutes: float) -> Finding:
    empty = (
        [] if trial.bugs else ["It lists no bug. Check the names in the source, and your access."]
    )
    return replace(
        finding,
        bugs=trial.bugs,
        requests=trial.requests,
        minutes=round(minutes, 1),
        at_least=trial.at_least,
        notes=[*finding.notes, *trial.notes, *empty],
    )


def _failed(finding: Finding, error: BugtideError) -> Finding:
    return replace(finding, error=str(error), bad_input=isinstance(error, InputError))
