"""Series are assessed in coarse batches, which carry their data and so can run anywhere."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from pipeline.assess.growth import curve_rows, fit_all, fit_rows, series_row
from pipeline.assess.series import Series
from pipeline.config.sections import Fitting
from pipeline.errors import BugtideError
from pipeline.tables.results import CURVES, FITS, SERIES, SERIES_TABLES
from pipeline.workspace.storage import fingerprint
from pipeline.workspace.versions import software

Results = dict[str, pa.Table]

_LARGEST_BATCH = 500  # series; seconds of work, against a fifth of a second for a remote task
_SMALLEST_BATCH = 20
_LEAST_BATCHES = 8  # so that a small run still has work for several workers


@dataclass(frozen=True)
class Batch:
    series: Sequence[Series]
    fitting: Fitting
    software: dict[str, str]


# Runs `assess_batch` on every batch, in any order and anywhere.
Mapper = Callable[[Sequence[Batch]], Iterable[Results]]


def settings_fingerprint(fitting: Fitting) -> str:
    return fingerprint([fitting.model_dump(mode="json"), software()])


def into_batches(series: Sequence[Series], fitting: Fitting) -> list[Batch]:
    size = min(max(len(series) // _LEAST_BATCHES, _SMALLEST_BATCH), _LARGEST_BATCH)
    count = math.ceil(len(series) / size)
    return [Batch(series[start::count], fitting, software()) for start in range(count)]


def assess_batch(batch: Batch) -> Results:
    if differing := [name for name, used in software().items() if batch.software[name] != used]:
        raise BugtideError(
            f"A worker has other versions than this run ({', '.join(differing)}), so its results "
            "could differ. Install the same bugtide and libraries on every worker."
        )
    fitting, settings = batch.fitting, settings_fingerprint(batch.fitting)
    large = [series for series in batch.series if series.counts.sum() >= fitting.min_bugs]
    outcomes = dict(zip((series.key for series in large), fit_all(large, fitting), strict=True))
    rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for series in batch.series:
        fits = outcomes.get(series.key)
        row = series_row(series, fits, fitting)
        rows[SERIES.name].append({**row, "fingerprint": series.fingerprint(settings)})
        if isinstance(fits, tuple):
            rows[FITS.name] += fit_rows(series, fits, fitting)
            rows[CURVES.name] += curve_rows(series, fits, fitting.horizon)
    return {table.name: table.from_rows(rows[table.name]) for table in SERIES_TABLES}
