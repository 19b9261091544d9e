"""A config and the data that it describes, for Python."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from bugtide import terminal
from bugtide.frames import read_frame, unknown_table
from bugtide.own_packages import import_own
from bugtide.snapshot import Snapshot
from pipeline.config.loading import load_config
from pipeline.config.sections import Config
from pipeline.errors import InputError
from pipeline.progress import SILENT, log
from pipeline.publish.checks import CheckResult, run_checks
from pipeline.tables.core import CORE_TABLES
from pipeline.workspace.snapshots import find_snapshot

if TYPE_CHECKING:
    from flows.launch import AsFlows
    from pipeline.run import RunResult, Stages


@dataclass(frozen=True)
class Run:
    """What a refresh or a rebuild came to."""

    snapshot: Snapshot
    is_new: bool  # False if nothing had changed, so that the latest snapshot still holds
    failures: dict[str, str]  # why, for each source that failed; its earlier data still count


class Workspace:
    """The sources of one config, their tables and their snapshots.

    Warnings go to the logger `bugtide`. A mistake in an argument, the config or a file raises
    `InputError`, and any other failure `BugtideError`.
    """

    def __init__(self, config: str | Path = "config.yaml", *, progress: bool = False) -> None:
        """`config` is the file, or the folder that holds a config.yaml. Each call reads it anew."""
        path = Path(config).expanduser()
        path = path / "config.yaml" if path.is_dir() else path
        load_config(path).workspace.check()
        self._config_file, self._progress = path.absolute(), progress

    @property
    def path(self) -> Path:
        """The folder of the data: the config's `data_dir`."""
        return self._config().data_dir

    def refresh(
        self,
        sources: str | Sequence[str] = (),
        *,
        full: bool = False,
        accept_shrinkage: bool = False,
        direct: bool = True,
    ) -> Run:
        """Fetch what changed in all sources or the named ones, build the tables, fit and publish.

        `full` walks every bug, which also notices vanished ones. `accept_shrinkage` believes a
        source that lists far fewer bugs. With `direct=False` the stages run as Prefect flows.
        """
        from pipeline.archive.recorder import Sweep

        only = [sources] if isinstance(sources, str) else sources
        with self._stages(direct) as stages:
            result = stages.refresh(only, Sweep(full or accept_shrinkage, accept_shrinkage))
        return _reported(result)

    def rebuild(self, as_of: str | date | None = None, *, direct: bool = True) -> Run:
        """Build the tables, fit and publish from the raw archive alone.

        `as_of` winds back to what was known at the end of a UTC day, or at a time.
        """
        cutoff = None if as_of is None else _cutoff(str(as_of))
        with self._stages(direct) as stages:
            result = stages.rebuild(cutoff)
        return _reported(result)

    def table(self, name: str) -> pd.DataFrame:
        """`bugs`, `monthly`, `monthly_breakdown` or `rejects`, of all sources."""
        names = [table.name for table in CORE_TABLES]
        if name not in names:
            raise unknown_table(name, names, "Results are in `workspace.snapshot().table(NAME)`.")
        folder = self._config().workspace.tables / name
        if not any(folder.glob("source=*/*.parquet")):
            raise InputError(f"{self.path} has no tables yet. Call `refresh()` first.")
        return read_frame(folder)

    def snapshot(self, id: str = "latest") -> Snapshot:
        """The latest snapshot, the `previous` one, or one by its ID or the start of that."""
        return Snapshot(find_snapshot(self._config().workspace, id).path)

    def check(self) -> list[CheckResult]:
        """Hold the latest snapshot against the config's `checks`."""
        config = self._config()
        if not config.checks:
            raise InputError(
                f"{self._config_file} has no `checks`. Add one, such as "
                "`checks: {backlog: {kind: open-critical, at_most: 10}}`."
            )
        return run_checks(config)

    def export(self, folder: str | Path, *, titles: bool = True) -> dict[str, int]:
        """Write a research data set to a new or empty folder; returns each table's rows."""
        from pipeline.publish.export import export_data_set

        return export_data_set(self._config().workspace, Path(folder), titles=titles)

    def __repr__(self) -> str:
        return f"bugtide.Workspace({str(self._config_file)!r})"

    def _config(self) -> Config:
        config = load_config(self._config_file)
        config.workspace.check()
        return config

    @contextmanager
    def _stages(self, direct: bool) -> "Iterator[Stages | AsFlows]":
        from pipeline.run import Stages

        config = self._config()
        with terminal.progress() if self._progress else nullcontext(SILENT) as progress:
            if direct and not config.runner.dask_scheduler:
                yield Stages(config, progress)
                return
            import_own("flows")
            from flows.launch import AsFlows, ClusterStages

            stages = (ClusterStages if config.runner.dask_scheduler else Stages)(config, progress)
            yield stages if direct else AsFlows(stages, self._config_file)


def _reported(result: "RunResult") -> Run:
    snapshot = Snapshot(result.snapshot)
    for source in snapshot.summary["sources"]:
        for warning in source["warnings"]:
            log.warning("%s: %s", source["source"], warning)
    for warning in (*snapshot.summary["warnings"], *snapshot.summary.get("notice_warnings", ())):
        log.warning("%s", warning)
    for name, error in result.failures.items():
        log.warning("%s failed: %s", name, error)
    return Run(snapshot, result.is_new, result.failures)


def _cutoff(text: str) -> datetime:
    """The first instant that was not yet known."""
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            return datetime.combine(date.fromisoformat(text) + timedelta(days=1), time(), UTC)
        if re.match(r"\d{4}-\d\d-\d\d[T ]", text):
            moment = datetime.fromisoformat(text)
            return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        pass
    raise InputError(
        f"as_of (--as-of) {text!r} is not a date. Write 2020-12-31 or 2020-12-31T18:00Z."
    )
