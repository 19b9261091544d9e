"""A whole run: the order of the stages, and what their results add up to.

The order is written once. `Stages` runs each stage in this process; the Prefect flows override
its methods to run them as flows and tasks. The models load slowly, so they are imported only
when there is something to fit.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.archive.ingest import ingest
from pipeline.archive.parsed import ParsedArchive
from pipeline.archive.recorder import Sweep
from pipeline.archive.side_by_side import side_by_side
from pipeline.archive.state import archive_state
from pipeline.assess.inputs import Inputs, gather_inputs
from pipeline.assess.studies.population import archive_package_lists
from pipeline.clean.bugs import Context, clean
from pipeline.config.sections import Config
from pipeline.discretise.stage import observed_until, write_tables
from pipeline.errors import BugtideError, InputError
from pipeline.progress import SILENT, Progress
from pipeline.workers import available_cores, worker_pool
from pipeline.workspace.health import Health
from pipeline.workspace.manifests import drop_unconfigured, tables_hold
from pipeline.workspace.snapshots import Snapshot, sound_latest
from pipeline.workspace.versions import software

if TYPE_CHECKING:
    from pipeline.assess.batches import Batch, Results

_SERIES_WORTH_A_WORKER = 1000  # which take about as long as a worker needs to start


@dataclass(frozen=True)
class RunResult:
    snapshot: Path
    is_new: bool  # False if nothing had changed, so that the latest snapshot still holds
    failures: dict[str, str]  # why, for each source that failed


class Stages:
    def __init__(self, config: Config, progress: Progress = SILENT) -> None:
        self.config, self.progress = config, progress

    def refresh(self, only: Sequence[str] = (), sweep: Sweep | None = None) -> RunResult:
        names = self.sources_to_fetch(only)
        with self.config.workspace.locked():
            failures = self.update_tables(names, sweep or Sweep())
            return self.update_snapshot(failures)

    def rebuild(self, cutoff: datetime | None = None) -> RunResult:
        self.check_archive()
        with self.config.workspace.locked():
            drop_unconfigured(self.config)
            self.tables(list(self.config.sources), cutoff, from_scratch=True, forgiven=[])
            return self.update_snapshot({}, from_scratch=True)

    def check_archive(self) -> None:
        raw = self.config.workspace.raw
        if not any((raw / name).is_dir() for name in self.config.sources):
            raise InputError(f"{raw} holds none of these sources. Run `bugtide refresh`.")

    def sources_to_fetch(self, only: Sequence[str]) -> list[str]:
        sources = self.config.sources
        for name in only:
            if name not in sources:
                raise InputError(
                    f"There is no source {name!r}. The config has {', '.join(sources)}."
                )
        return [name for name in dict.fromkeys(only or sources) if not sources[name].retired]

    def update_tables(self, names: list[str], sweep: Sweep) -> dict[str, str]:
        """Fetch, and build the tables. Returns the failures; raises if every source failed."""
        failed = {
            name: health for name, health in self.ingest(names, sweep).items() if health.error
        }
        if failed and len(failed) == len(names):
            kind = (
                InputError if all(health.bad_input for health in failed.values()) else BugtideError
            )
            raise kind("\n".join(f"{name}: {health.error}" for name, health in failed.items()))
        archive_package_lists(self.config)
        drop_unconfigured(self.config)
        failures = {name: str(health.error) for name, health in failed.items()}
        self.tables(list(self.config.sources), None, from_scratch=False, forgiven=list(failed))
        return failures

    def is_published(self) -> bool:
        """Whether the latest snapshot was made from the tables and the config as they are."""
        latest = sound_latest(self.config.workspace)
        return _holds(latest, gather_inputs(self.config))

    def update_snapshot(self, failures: dict[str, str], *, from_scratch: bool = False) -> RunResult:
        inputs = gather_inputs(self.config)
        if not inputs.manifests:
            raise BugtideError("No source has been fetched to its end yet. Run `bugtide refresh`.")
        latest = sound_latest(self.config.workspace)
        if latest and not from_scratch and _holds(latest, inputs):
            return RunResult(latest.path, False, failures)
        staged = self.fit(None if from_scratch or not latest else latest.path)
        return RunResult(self.publish(staged), True, failures)

    def ingest(self, names: list[str], sweep: Sweep) -> dict[str, Health]:
        return side_by_side(
            self.config, names, lambda name: ingest(self.config, name, sweep, self.progress)
        )

    def tables(
        self, names: list[str], cutoff: datetime | None, from_scratch: bool, forgiven: list[str]
    ) -> None:
        """A `forgiven` source has failed already; if it fails again here, its tables stay."""
        for name in names:
            try:
                build_tables(
                    self.config,
                    name,
                    cutoff=cutoff,
                    from_scratch=from_scratch,
                    progress=self.progress,
                )
            except BugtideError:
                if name not in forgiven:
                    raise

    def fit(self, earlier: Path | None) -> Path:
        from pipeline.assess.stage import assess

        reusable = Snapshot(earlier) if earlier else None
        return assess(self.config, gather_inputs(self.config), self.map, reusable, self.progress)

    def map(self, batches: Sequence["Batch"]) -> Iterable["Results"]:
        from pipeline.assess.batches import assess_batch

        with worker_pool(self.workers_for(batches)) as pool:
            yield from (pool.map if pool else map)(assess_batch, batches)

    def workers_for(self, batches: Sequence["Batch"]) -> int:
        repaid = sum(len(batch.series) for batch in batches) // _SERIES_WORTH_A_WORKER
        return min(self.config.runner.workers or min(available_cores(), repaid), len(batches))

    def publish(self, staged: Path) -> Path:
        from pipeline.publish.stage import publish

        self.progress.update("publishing", 0, 1)
        snapshot = publish(self.config, gather_inputs(self.config), staged)
        self.progress.update("publishing", 1, 1)
        return snapshot.path


def build_tables(
    config: Config,
    name: str,
    *,
    cutoff: datetime | None = None,
    from_scratch: bool = False,
    progress: Progress = SILENT,
) -> None:
    """Bring a source's tables in line with its archive: read it, clean and discretise."""
    workspace, source = config.workspace, config.sources[name]
    archive = ParsedArchive(workspace, name, source)
    if not archive.journal.settled:
        return
    inputs = {
        **archive.identity(),
        "source": source.model_dump(mode="json", include=set(source.shaping_keys)),
        "cleaning": config.cleaning.model_dump(mode="json"),
        "as_of": cutoff,
        "software": software(),
    }
    if not from_scratch and tables_hold(workspace, name, inputs):
        return

    archive.load(progress, use_cache=not from_scratch).save()
    progress.update(f"{name}: building tables", 0, 1)
    state = archive_state(archive, archive.journal.settled)
    commit = archive.journal.commits[-1]
    # Two days cover any time zone that a file or a server may have got wrong.
    latest = datetime.fromisoformat(commit["at"]) + timedelta(days=2)
    context = Context(name, source, config.cleaning, archive.people, latest)
    cleaned = clean(state, context)
    observed = observed_until(source, commit, cleaned.bugs, latest)
    if cutoff:
        observed = observed.before(cutoff)
        cleaned = clean(state, replace(context, cutoff=cutoff))
    write_tables(workspace, name, inputs, state, cleaned, observed)
    progress.update(f"{name}: building tables", 1, 1)


def _holds(snapshot: Snapshot | None, inputs: Inputs) -> bool:
    return snapshot is not None and snapshot.manifest["fingerprint"] == inputs.fingerprint
