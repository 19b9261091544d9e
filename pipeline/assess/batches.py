"""Series are assessed in coarse batches, which carry their data and so can run anywhere."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from pipeline.assess.growth import growth_tables
from pipeline.assess.series import Series
from pipeline.config.sections import Fitting
from pipeline.errors import BugtideError
from pipeline.workspace.storage import fingerprint
from pipeline.workspace.versions import software

Results = dict[str, pa.Table]

# In series. A batch costs about as much to begin as 100 series do to fit.
_LARGEST_BATCH = 1500
_THRIFTY_BATCH = 500
_SMALLEST_BATCH = 20  # more than this are split, so that a run that asks for workers can use them
_EVEN_SHARES = 8
_LARGE_BLOCK = 30 << 20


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
    """Series of one length share their trend tests. The longest go first, to end together."""
    size = min(max(len(series) / _EVEN_SHARES, _THRIFTY_BATCH), _LARGEST_BATCH, len(series) / 2)
    size = max(math.ceil(size), _SMALLEST_BATCH)
    ordered = sorted(series, key=lambda one: -len(one.counts))
    starts = range(0, len(series), size)
    return [Batch(ordered[start : start + size], fitting, software()) for start in starts]


def assess_batch(batch: Batch) -> Results:
    if differing := [name for name, used in software().items() if batch.software[name] != used]:
        raise BugtideError(
            f"A worker has other versions than this run ({', '.join(differing)}), so its results "
            "could differ. Install the same bugtide and libraries on every worker."
        )
    # Once it has freed a block this large, glibc keeps its heap between numpy's temporaries.
    # Otherwise a fresh worker spends a seventh of its time on page faults.
    np.empty(_LARGE_BLOCK, np.uint8)
    return growth_tables(batch.series, batch.fitting, settings_fingerprint(batch.fitting))
