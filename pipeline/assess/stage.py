"""The fitting stage: the workspace's tables to result tables in a staging folder."""

import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.assess.batches import Batch, Mapper, Results, into_batches, settings_fingerprint
from pipeline.assess.catalogue import Catalogue
from pipeline.assess.components import component_tables
from pipeline.assess.forecasts import outlook_tables
from pipeline.assess.inputs import Inputs
from pipeline.assess.notices import notice_table
from pipeline.assess.release_tables import release_tables
from pipeline.assess.releases import configured_releases, find_releases
from pipeline.assess.screening import screen
from pipeline.assess.series import Series, project_series
from pipeline.assess.studies import run_studies
from pipeline.assess.tallies import tallies
from pipeline.assess.time_to_fix import time_to_fix
from pipeline.config.sections import COMBINED, Config
from pipeline.discretise.counts import Events, count_months
from pipeline.progress import SILENT, Progress
from pipeline.tables.core import MONTHLY
from pipeline.tables.declaration import Table
from pipeline.tables.results import (
    ANSWER_TABLES,
    NOTICES,
    OUTLOOK_TABLES,
    OUTLOOKS,
    PROJECT_TABLES,
    SERIES,
    SERIES_KEY,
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
    configured = configured_releases(config, catalogue)
    releases = [find_releases(source, configured, fitting.by_version) for source in sources]
    series = [
        one
        for source, found in zip(sources, releases, strict=True)
        for project, own in zip(source.projects, found, strict=True)
        for one in project_series(project, own, fitting)
    ]

    _write(staged, tallies(catalogue) | {NOTICES.name: notice_table(sources)}, sort=True)
    _write(staged, run_studies(config, catalogue), sort=False)
    _write_monthly(staged, config, catalogue)

    kept, pending = _reuse(earlier, series, settings_fingerprint(fitting))
    fitted = list(_counting(mapper, into_batches(pending, fitting), progress))
    _write(staged, _joined(SERIES_TABLES, [kept, *fitted]), sort=True)
    answers = []
    for source, found in zip(sources, releases, strict=True):
        wholes = [one for one in series if (one.source, one.scope) == (source.name, "project")]
        outlooks = outlook_tables(source, wholes, found, fitting)
        answers.append(
            outlooks
            | release_tables(source, found)
            | component_tables(source, outlooks[OUTLOOKS.name], fitting.level)
            | time_to_fix(source, fitting.level)
        )
    _write(staged, _joined((*OUTLOOK_TABLES, *ANSWER_TABLES), answers), sort=True)

    notes = {"warnings": catalogue.warnings, "series": len(series), "refitted": len(pending)}
    write_json(staged / NOTES, notes)
    return staged


def _joined(tables: Iterable[Table], parts: Sequence[Results]) -> Results:
    """The parts are emptied as they are used."""
    return {
        table.name: pa.concat_tables(
            [table.from_rows([]), *(part.pop(table.name) for part in parts if table.name in part)]
        )
        for table in tables
    }


def _counting(mapper: Mapper, batches: Sequence[Batch], progress: Progress) -> Iterable[Results]:
    total, done = sum(len(batch.series) for batch in batches), 0
    if batches:
        progress.update("fitting series", done, total)
        for results in mapper(batches):
            done += len(results[SERIES.name])
            progress.update("fitting series", done, total)
            yield dict(results)


def _reuse(
    earlier: Snapshot | None, series: list[Series], settings: str
) -> tuple[Results, list[Series]]:
    """The earlier results of series that have not changed, and the series that have."""
    if earlier is None:
        return {}, series
    columns = earlier.table(SERIES, [*SERIES_KEY, "fingerprint"]).to_pydict().values()
    fingerprints = {row[:-1]: row[-1] for row in zip(*columns, strict=True)}
    same = {one.key for one in series if fingerprints.get(one.key) == one.fingerprint(settings)}
    if not same:
        return {}, series
    wanted, kept = pa.array(["\0".join(key) for key in same], pa.string()), {}
    for table in SERIES_TABLES:
        rows = earlier.table(table)
        keys = pc.binary_join_element_wise(*(rows[name] for name in SERIES_KEY), "\0")
        kept[table.name] = rows.filter(pc.is_in(keys, wanted)).cast(table.schema)
    return kept, [one for one in series if one.key not in same]


def _write(staged: Path, results: Results, *, sort: bool) -> None:
    """Sorted by key, a table's bytes do not depend on how the work was split."""
    for table in (*PROJECT_TABLES, *STUDY_TABLES):
        if (rows := results.get(table.name)) is not None:
            table.write(table.sorted(rows) if sort else rows, table_path(staged, table))


def _write_monthly(staged: Path, config: Config, catalogue: Catalogue) -> None:
    """A snapshot keeps the counts that it was made from, so that revisions can be seen later."""
    for source in catalogue.bugs_by_source.keys() - {COMBINED}:
        monthly_path(staged, source).parent.mkdir(parents=True)
        shutil.copyfile(
            config.workspace.partition(MONTHLY.name, source), monthly_path(staged, source)
        )
    combined = [
        MONTHLY.conform(count_months(Events(project.bugs), project.observed_until))
        for project in catalogue.projects
        if project.source == COMBINED
    ]
    if combined:
        MONTHLY.write(pa.concat_tables(combined), monthly_path(staged, COMBINED))
