"""The fitting stage: the workspace's tables to result tables in a staging folder."""

import shutil
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import compress
from pathlib import Path

import pyarrow as pa

from pipeline.assess.batches import Batch, Mapper, Results, into_batches, settings_fingerprint
from pipeline.assess.catalogue import Catalogue
from pipeline.assess.components import component_tables
from pipeline.assess.forecasts import outlook_tables
from pipeline.assess.histories import Histories
from pipeline.assess.inputs import Inputs
from pipeline.assess.notices import notice_table
from pipeline.assess.release_tables import release_tables
from pipeline.assess.releases import Release, configured_releases, find_releases
from pipeline.assess.reuse import Key, forecast_fingerprints, kept_rows, rounded, unchanged
from pipeline.assess.screening import ScreenedSource, screen
from pipeline.assess.series import Series, project_series
from pipeline.assess.studies import run_studies
from pipeline.assess.tallies import tallies
from pipeline.assess.time_to_fix import time_to_fix
from pipeline.config.sections import COMBINED, Config, Fitting
from pipeline.discretise.counts import Events, count_months
from pipeline.progress import SILENT, Progress
from pipeline.tables.core import MONTHLY
from pipeline.tables.declaration import Table
from pipeline.tables.results import (
    ANSWER_TABLES,
    FIX_TABLES,
    NOTICES,
    OUTLOOK_TABLES,
    OUTLOOKS,
    PROJECT_TABLES,
    PROJECTS,
    SERIES,
    SERIES_TABLES,
)
from pipeline.tables.studies import STUDY_TABLES
from pipeline.workspace.snapshots import Snapshot, monthly_path, table_path
from pipeline.workspace.storage import write_json

NOTES = "assessment.json"  # what publishing needs besides the tables


def assess(
    config: Config,
    inputs: Inputs,
    mapper: Mapper,
    earlier: Snapshot | None = None,
    progress: Progress = SILENT,
) -> Path:
    """Fit what `earlier` has not fitted already, and return the folder of the results."""
    staged = config.workspace.cache / "results"
    shutil.rmtree(staged, ignore_errors=True)
    catalogue = Catalogue(config, inputs.manifests)
    fitting, sources = config.fitting, screen(catalogue, inputs.manifests)

    def time_fixes() -> None:
        parts = [time_to_fix(source, fitting.level) for source in sources]
        _write(staged, _joined(FIX_TABLES, parts), sort=True)

    def answer() -> None:
        wholes = [[of_project[0] for of_project in of_source] for of_source in series]
        outlooks, fingerprints = _outlooks(sources, wholes, releases, fitting, earlier)
        answers = _answers(sources, releases, outlooks[OUTLOOKS.name], fitting)
        _write(staged, outlooks | answers | tallies(catalogue, fingerprints), sort=True)

    # Times to fix spend theirs in numpy, and fitting mostly waits, so each can share a process.
    with ThreadPoolExecutor(1) as aside:
        timed = aside.submit(time_fixes)
        configured = configured_releases(config, catalogue)
        releases = [find_releases(source, configured, fitting.by_version) for source in sources]
        series = [
            [project_series(*pair, fitting) for pair in zip(source.projects, found, strict=True)]
            for source, found in zip(sources, releases, strict=True)
        ]
        _write(staged, run_studies(config, catalogue), sort=False)
        _write_monthly(staged, config, catalogue)

        every = [one for of_source in series for of_project in of_source for one in of_project]
        answered = aside.submit(answer)
        fits, refitted = _fits(every, fitting, mapper, earlier, progress)
        _write(staged, fits, sort=True)
    timed.result()
    answered.result()

    notes = {"warnings": catalogue.warnings, "series": len(every), "refitted": refitted}
    write_json(staged / NOTES, notes)
    return staged


def _fits(
    series: list[Series],
    fitting: Fitting,
    mapper: Mapper,
    earlier: Snapshot | None,
    progress: Progress,
) -> tuple[Results, int]:
    """The series' tables, and how many series had to be fitted."""
    settings = settings_fingerprint(fitting)
    same = unchanged(earlier, SERIES, {one.key: one.fingerprint(settings) for one in series})
    pending = [one for one in series if one.key not in same]
    fitted = _counting(mapper, into_batches(pending, fitting), progress)
    return _joined(SERIES_TABLES, [*fitted, kept_rows(earlier, SERIES_TABLES, same)]), len(pending)


def _outlooks(
    sources: list[ScreenedSource],
    wholes: list[list[Series]],
    releases: list[list[list[Release]]],
    fitting: Fitting,
    earlier: Snapshot | None,
) -> tuple[Results, dict[Key, str]]:
    """The forecasts' tables, and each project's fingerprint."""
    settings = settings_fingerprint(fitting)
    fingerprints: dict[Key, str] = {}
    for source, series, found in zip(sources, wholes, releases, strict=True):
        fingerprints |= forecast_fingerprints(Histories(source, series), found, settings)
    same = unchanged(earlier, PROJECTS, fingerprints)
    parts = [kept_rows(earlier, OUTLOOK_TABLES, same)]
    for source, series, found in zip(sources, wholes, releases, strict=True):
        pending = [(source.name, name) not in same for name in source.names]
        if any(pending):
            part = ScreenedSource(source.name, source.bugs, [*compress(source.projects, pending)])
            series, found = [*compress(series, pending)], [*compress(found, pending)]
            fresh = outlook_tables(part, series, found, fitting)
            parts.append({name: rounded(rows) for name, rows in fresh.items()})
    return _joined(OUTLOOK_TABLES, parts), fingerprints


def _answers(
    sources: list[ScreenedSource],
    releases: list[list[list[Release]]],
    outlooks: pa.Table,
    fitting: Fitting,
) -> Results:
    parts = [
        release_tables(source, found) | component_tables(source, outlooks, fitting.level)
        for source, found in zip(sources, releases, strict=True)
    ]
    return {NOTICES.name: notice_table(sources)} | _joined(ANSWER_TABLES, parts)


def _joined(tables: Iterable[Table], parts: Sequence[Results]) -> Results:
    """The parts are emptied as they are used."""
    return {
        table.name: table.joined([part.pop(table.name) for part in parts if table.name in part])
        for table in tables
    }


def _counting(mapper: Mapper, batches: Sequence[Batch], progress: Progress) -> Iterable[Results]:
    total, done = sum(len(batch.series) for batch in batches), 0
    if batches:
        pa.default_memory_pool().release_unused()  # the workers are about to need room
        progress.update("fitting series", done, total)
        for results in mapper(batches):
            done += len(results[SERIES.name])
            progress.update("fitting series", done, total)
            yield dict(results)


def _write(staged: Path, results: Results, *, sort: bool) -> None:
    """Empties `results`. Sorted by key, a table's bytes do not depend on how work was split."""

    def write(table: Table) -> None:
        rows = results.pop(table.name)
        table.write(rows, table_path(staged, table), table.key if sort else ())

    with ThreadPoolExecutor(2) as pool:  # Parquet is written on one core
        list(pool.map(write, [t for t in (*PROJECT_TABLES, *STUDY_TABLES) if t.name in results]))


def _write_monthly(staged: Path, config: Config, catalogue: Catalogue) -> None:
    """A snapshot keeps the counts that it was made from, so that revisions can be seen later."""
    for source in catalogue.bugs_by_source.keys() - {COMBINED}:
        monthly_path(staged, source).parent.mkdir(parents=True)
        shutil.copyfile(
            config.workspace.partition(MONTHLY.name, source), monthly_path(staged, source)
        )
    combined = [
        count_months(Events(project.bugs), project.observed_until)
        for project in catalogue.projects
        if project.source == COMBINED
    ]
    if combined:
        MONTHLY.write(MONTHLY.joined(combined), monthly_path(staged, COMBINED))
