import json

import numpy as np
import pyarrow as pa

from pipeline.assess.batches import Batch, assess_batch, into_batches
from pipeline.assess.series import Series
from pipeline.config.sections import Fitting
from pipeline.tables.results import SERIES_TABLES
from pipeline.workspace.versions import software


def simulated(number, random):
    months = (0, 1, 14, 40, 40, 90)[number % 6]
    counts = random.poisson(
        random.choice([0.2, 6]) * np.exp(random.normal(-0.03, 0.2, months).cumsum())
    )
    lengths = np.append(0.3, np.ones(months - 1)) if months and number % 4 == 0 else None
    return Series("s", f"p{number}", "project", "all", 500, counts, lengths)


def test_tables_are_the_same_to_the_last_bit_however_series_are_batched():
    random, fitting = np.random.default_rng(6), Fitting()
    series = [simulated(number, random) for number in range(45)]
    whole = assess_batch(Batch(series, fitting, software()))
    parts = [assess_batch(batch) for batch in into_batches(series, fitting)]
    assert len(parts) > 1
    for table in SERIES_TABLES:
        joined = pa.concat_tables(part[table.name] for part in parts)
        assert len(joined) > 40
        order = [(name, "ascending") for name in table.key]
        one, other = (
            rows.cast(table.schema).sort_by(order) for rows in (joined, whole[table.name])
        )
        assert one.equals(other)
    names = {row["model"]: list(json.loads(row["params"])) for row in whole["fits"].to_pylist()}
    assert (names["constant"], names["gamma"]) == (["rate"], ["a", "shape", "b"])
