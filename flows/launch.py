"""Start a run from the command line, as a Prefect flow or directly."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from flows import terminal
from flows.cluster import check_cluster, map_on_cluster
from flows.interruption import ending_promptly
from pipeline.archive.harvest import Sweep
from pipeline.assess.batches import Batch, Results
from pipeline.config.loading import load_config
from pipeline.run import RunResult, Stages


class _DirectStages(Stages):
    def map(self, batches: Sequence[Batch]) -> Iterable[Results]:
        address = self.config.runner.dask_scheduler
        return map_on_cluster(address, batches) if address else super().map(batches)


def refresh(
    path: Path, only: Sequence[str] = (), full: bool = False, accept: bool = False, *, direct: bool
) -> RunResult:
    with _checked(path) as stages:
        stages.sources_to_fetch(only)
        if direct:
            return stages.refresh(only, Sweep(full or accept, accept))
        with _prefect(stages):
            from flows.flows import refresh_flow

            return refresh_flow(str(path.absolute()), list(only), full or accept, accept)


def rebuild(path: Path, cutoff: datetime | None, *, direct: bool) -> RunResult:
    with _checked(path) as stages:
        stages.check_archive()
        if direct:
            return stages.rebuild(cutoff)
        with _prefect(stages):
            from flows.flows import rebuild_flow

            return rebuild_flow(str(path.absolute()), cutoff)


@contextmanager
def _checked(path: Path) -> Iterator[Stages]:
    """Mistakes are found before Prefect is started, which takes many seconds."""
    config = load_config(path)
    config.workspace.check()
    if config.runner.dask_scheduler:
        check_cluster(config.runner.dask_scheduler)
    with terminal.progress() as progress:
        yield _DirectStages(config, progress)


@contextmanager
def _prefect(stages: Stages) -> Iterator[None]:
    stages.progress.update("starting Prefect", 0, 1)
    from flows.flows import connected

    with ending_promptly(), connected(stages.progress):
        stages.progress.update("starting Prefect", 1, 1)
        yield
