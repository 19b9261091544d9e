"""The Prefect flows. They are thin: tasks are coarse, pass paths, and call the plain stages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import httpx
from prefect import flow, get_client, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.events import emit_event

from flows.announcing import announce_checks
from flows.artifact import summary_markdown
from pipeline import console
from pipeline.archive.ingest import ingest
from pipeline.archive.recorder import Sweep
from pipeline.archive.side_by_side import side_by_side
from pipeline.assess.batches import Batch, Results, assess_batch
from pipeline.config.loading import load_config
from pipeline.errors import BugtideError, SourceError, TransientError
from pipeline.progress import SILENT, Progress, log
from pipeline.run import RunResult, Stages
from pipeline.workers import worker_pool
from pipeline.workspace.health import Health, read_health
from pipeline.workspace.snapshots import Snapshot
from pipeline.workspace.storage import checksum

TABLES_CHANGED = "bugtide.tables.changed"

# Staleness is judged from the workspace's manifests, so Prefect need not hash or store anything.
_PLAIN: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}
_progress = SILENT  # not a parameter, since a flow's parameters are stored by the server


@contextmanager
def connected(progress: Progress) -> Iterator[None]:
    """Reach the Prefect server, or start a temporary one, and report the flows' progress."""
    global _progress
    try:
        _check_server()
        _progress = progress
        yield
    except httpx.HTTPError as error:
        raise _server_failure(type(error).__name__) from None
    finally:
        _progress = SILENT


def _check_server() -> None:
    try:
        with get_client(sync_client=True) as client:
            failure = client.api_healthcheck()
    except RuntimeError as error:  # the temporary server did not start
        failure = error
    if failure:
        raise _server_failure("it does not answer")


def _server_failure(cause: str) -> BugtideError:
    return BugtideError(
        f"The Prefect server failed ({cause}). Check the one in PREFECT_API_URL or, without that, "
        "the free space in PREFECT_HOME (~/.prefect). --direct runs without Prefect."
    )


def workspace_resource(config: str) -> str:
    return f"bugtide.workspace.{checksum(bytes(load_config(config).data_dir))[:12]}"


class _FlowStages(Stages):
    def __init__(self, config: str) -> None:
        super().__init__(load_config(config), _progress)
        self.path = config

    def ingest(self, names: list[str], sweep: Sweep) -> dict[str, Health]:
        ingest_flow(self.path, names, sweep.full, sweep.accept_shrinkage)
        return {name: read_health(self.config.workspace, name) for name in names}

    def tables(
        self, names: list[str], cutoff: datetime | None, from_scratch: bool, forgiven: list[str]
    ) -> None:
        tables_flow(self.path, names, cutoff, from_scratch, forgiven)

    def fit(self, earlier: Path | None) -> Path:
        runner = fit_flow
        if address := self.config.runner.dask_scheduler:
            from prefect_dask import DaskTaskRunner

            runner = fit_flow.with_options(task_runner=DaskTaskRunner(address=address))
        return runner(self.path, earlier)

    def map(self, batches: Sequence[Batch]) -> Iterable[Results]:
        # Prefect would walk all through a batch given as an argument, but not into a partial.
        runner = self.config.runner
        # Its own process runner would start a temporary server in every worker, hence our pool.
        with worker_pool(1 if runner.dask_scheduler else self.workers_for(batches)) as pool:
            work = partial(_in_pool, pool) if pool else assess_batch
            jobs = [partial(work, batch) for batch in batches]
            if pool or runner.dask_scheduler:
                yield from (future.result() for future in [_fit_batch.submit(job) for job in jobs])
            else:
                yield from map(_fit_batch, jobs)

    def publish(self, staged: Path) -> Path:
        return publish_flow(self.path, staged)


def _failure(state: Any) -> BaseException:
    failure: BaseException = (
        state.data
        if isinstance(state.data, BaseException)
        else state.result(raise_on_failure=False)
    )
    return failure


def _may_pass(_task: Any, _run: Any, state: Any) -> bool:
    return isinstance(_failure(state), TransientError)


def _is_unexplained(_task: Any, _run: Any, state: Any) -> bool:
    return not isinstance(_failure(state), BugtideError)


@task(
    name="fetch source",
    task_run_name="fetch {name}",
    retries=2,
    retry_condition_fn=_may_pass,
    **_PLAIN,
)
def _fetch_source(config: str, name: str, full: bool, accept_shrinkage: bool) -> None:
    health = ingest(load_config(config), name, Sweep(full, accept_shrinkage), _progress)
    get_run_logger().info("%s: %d requests", name, health.requests)
    if health.error:
        raise (TransientError if health.transient else SourceError)(health.error)


@task(
    name="build tables",
    task_run_name="tables of {name}",
    retries=1,
    retry_condition_fn=_is_unexplained,
    **_PLAIN,
)
def _build_tables(
    config: str, name: str, cutoff: datetime | None, from_scratch: bool, forgiven: bool
) -> None:
    Stages(load_config(config), _progress).tables(
        [name], cutoff, from_scratch, [name] if forgiven else []
    )


@task(name="fit batch", retries=2, retry_condition_fn=_is_unexplained, **_PLAIN)
def _fit_batch(job: Callable[[], Results]) -> Results:
    return job()


def _in_pool(pool: Executor, batch: Batch) -> Results:
    return pool.submit(assess_batch, batch).result()


@flow(name="bugtide-ingest")
def ingest_flow(
    config: str, names: list[str], full: bool = False, accept_shrinkage: bool = False
) -> None:
    """A source that fails shows as a failed task, and the others go on."""
    settings = load_config(config)

    def fetch(name: str) -> None:
        pause = 6 * getattr(settings.sources[name], "min_interval", 0)
        with suppress(SourceError):
            _fetch_source.with_options(retry_delay_seconds=pause)(
                config, name, full, accept_shrinkage
            )

    side_by_side(settings, names, fetch)


@flow(name="bugtide-tables")
def tables_flow(
    config: str, names: list[str], cutoff: datetime | None, from_scratch: bool, forgiven: list[str]
) -> None:
    """One source at a time, which bounds the memory."""
    for name in names:
        _build_tables(config, name, cutoff, from_scratch, name in forgiven)


@flow(name="bugtide-fit")
def fit_flow(config: str, earlier: Path | None) -> Path:
    return Stages.fit(_FlowStages(config), earlier)


@flow(name="bugtide-publish")
def publish_flow(config: str, staged: Path) -> Path:
    return Stages.publish(_FlowStages(config), staged)


@flow(name="bugtide-refresh")
def refresh_flow(
    config: str, only: list[str] | None = None, full: bool = False, accept_shrinkage: bool = False
) -> RunResult:
    """Fetch what changed, build the tables, fit and publish."""
    return _summarised(_FlowStages(config).refresh(only or [], Sweep(full, accept_shrinkage)))


@flow(name="bugtide-rebuild")
def rebuild_flow(config: str, cutoff: datetime | None = None) -> RunResult:
    """The same from the raw archive alone, as known before `cutoff` if that is given."""
    return _summarised(_FlowStages(config).rebuild(cutoff))


@flow(name="bugtide-update-tables")
def update_tables_flow(config: str) -> None:
    """The scheduled half of a refresh. It announces tables that no snapshot shows yet."""
    with _served(config) as stages:
        is_published = True  # a run in which every source fails leaves the snapshot as it is
        try:
            failures = stages.update_tables(stages.sources_to_fetch([]), Sweep())
            is_published = stages.is_published()
        finally:
            if is_published:  # else the run that publishes does it
                announce_checks(stages.config, workspace_resource(config))
    for name, error in failures.items():
        log.warning("%s failed: %s", name, error)
    log.info("Refreshed; %s.", "nothing changed" if is_published else "a snapshot will follow")
    if not is_published:
        emit_event(TABLES_CHANGED, {"prefect.resource.id": workspace_resource(config)})


@flow(name="bugtide-update-snapshot")
def update_snapshot_flow(config: str) -> RunResult:
    """The triggered half: fit and publish."""
    with _served(config) as stages:
        result = _summarised(stages.update_snapshot({}))
        announce_checks(stages.config, workspace_resource(config))
    log.info("The latest snapshot is %s.", result.snapshot)
    return result


@contextmanager
def _served(config: str) -> Iterator[_FlowStages]:
    """A served run is a process of its own, whose outcome the operator must see too."""
    console.show_notes()
    try:
        stages = _FlowStages(config)
        with stages.config.workspace.locked():
            yield stages
    except (BugtideError, OSError) as error:
        console.complain(str(error))
        raise


def _summarised(result: RunResult) -> RunResult:
    create_markdown_artifact(
        summary_markdown(Snapshot(result.snapshot), result.is_new), "bugtide-summary"
    )
    return result
