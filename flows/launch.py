"""The ways to run the stages that need more than this process: a cluster, or Prefect."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from flows.cluster import check_cluster, map_on_cluster
from pipeline.archive.recorder import Sweep
from pipeline.assess.batches import Batch, Results
from pipeline.config.sections import Config
from pipeline.progress import Progress
from pipeline.run import RunResult, Stages


class ClusterStages(Stages):
    """Without Prefect, but with the fitting on the config's Dask cluster."""

    def __init__(self, config: Config, progress: Progress) -> None:
        super().__init__(config, progress)
        self._address = str(config.runner.dask_scheduler)
        check_cluster(self._address)

    def map(self, batches: Sequence[Batch]) -> Iterable[Results]:
        return map_on_cluster(self._address, batches)


class AsFlows:
    """Mistakes are found before Prefect is started, which takes many seconds."""

    def __init__(self, stages: Stages, config_file: Path) -> None:
        self._stages, self._config = stages, str(config_file)

    def refresh(self, only: Sequence[str], sweep: Sweep) -> RunResult:
        self._stages.sources_to_fetch(only)
        with self._prefect():
            from flows.flows import refresh_flow

            return refresh_flow(self._config, list(only), sweep.full, sweep.accept_shrinkage)

    def rebuild(self, cutoff: datetime | None) -> RunResult:
        self._stages.check_archive()
        with self._prefect():
            from flows.flows import rebuild_flow

            return rebuild_flow(self._config, cutoff)

    @contextmanager
    def _prefect(self) -> Iterator[None]:
        progress = self._stages.progress
        progress.update("starting Prefect", 0, 1)
        from flows.flows import connected

        with connected(progress):
            progress.update("starting Prefect", 1, 1)
            yield
