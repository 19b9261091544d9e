"""The entry points: check the arguments, and take the series through the fit in batches."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from models._arguments import require_open_fraction
from models.growth._catalogue import BY_NAME, MODELS
from models.growth._intervals import with_intervals
from models.growth._model import Floats, Model
from models.growth._periods import Periods, checked_periods
from models.growth._result import GrowthFit, best_fit
from models.growth._scores import Scorer
from models.growth._search import search
from models.growth._verdict import judge, unfitted
from models.status import Status

Which = Literal["none", "best", "all"]
# Counts, and the times at which their periods end.
_Series = tuple[Floats, Floats]

# Enough to spread numpy's cost per call, and few enough to bound the working memory.
_WORK_PER_BATCH = 100_000


def fit_growth(
    counts: ArrayLike,
    *,
    lengths: ArrayLike | None = None,
    models: Sequence[str] = MODELS,
    intervals: Which = "all",
    level: float = 0.9,
) -> tuple[GrowthFit, ...]:
    """Fit each of `models` to the bugs counted in consecutive periods; results in that order.

    `lengths` are the periods' lengths, 1 each by default. `intervals` says which fits get
    profile-likelihood intervals: "all", the "best" by AIC, or "none". `level` is their
    confidence, and also that at which a total must be bounded for remaining bugs to be given.
    """
    return fit_series([_checked(counts, lengths)], models, intervals, level)[0]


def fit_growth_many(
    series: Iterable[ArrayLike],
    *,
    lengths: Iterable[ArrayLike | None] | None = None,
    models: Sequence[str] = MODELS,
    intervals: Which = "all",
    level: float = 0.9,
) -> list[tuple[GrowthFit, ...]]:
    """`fit_growth` for each series, with the same results to the last bit, but faster.

    The series may differ in length. `lengths`, if given, has an entry for each of them.
    """
    all_counts = _listed(series, "series")
    all_lengths = [None] * len(all_counts) if lengths is None else _listed(lengths, "lengths")
    if len(all_lengths) != len(all_counts):
        raise ValueError(f"lengths has {len(all_lengths)} entries for {len(all_counts)} series")
    return fit_series(_checked_series(all_counts, all_lengths), models, intervals, level)


def _listed(values: Iterable, name: str) -> list:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ValueError(f"{name} must be a sequence, not {values!r}")
    return list(values)


def _checked(counts: ArrayLike, lengths: ArrayLike | None) -> _Series:
    found, widths = checked_periods(counts, lengths)
    return found, widths.cumsum()


def _checked_series(all_counts: list, all_lengths: list) -> Iterator[_Series]:
    for index, (counts, lengths) in enumerate(zip(all_counts, all_lengths, strict=True)):
        try:
            yield _checked(counts, lengths)
        except ValueError as error:
            raise ValueError(f"series {index}: {error}") from None


def _checked_models(names: Sequence[str]) -> list[Model]:
    names = _listed(names, "models")
    if not names:
        raise ValueError("models is empty: name at least one")
    for name in names:
        if name not in MODELS:
            raise ValueError(f"unknown model {name!r}: choose from {', '.join(MODELS)}")
    return [BY_NAME[name] for name in names]


def fit_series(
    series: Iterable[_Series],
    names: Sequence[str],
    intervals: Which,
    level: float,
    scoring: type[Scorer] = Scorer,
) -> list[tuple[GrowthFit, ...]]:
    models = _checked_models(names)
    if intervals not in get_args(Which):
        raise ValueError(f"intervals must be 'none', 'best' or 'all', not {intervals!r}")
    require_open_fraction("level", level)
    level_drop = float(special.chdtri(1, 1 - level)) / 2
    # Trial points overflow and underflow freely; results are checked for finiteness instead.
    with np.errstate(all="ignore"):
        return [
            fits
            for batch in _batches(series)
            for fits in _fit_batch(batch, models, intervals, level_drop, scoring)
        ]


def _batches(series: Iterable[_Series]) -> Iterator[list[_Series]]:
    batch, size = [], 0
    for one in series:
        batch.append(one)
        # Empty periods are left out of the search, so they weigh little.
        size += int(np.count_nonzero(one[0])) + 1 + one[0].size // 10
        if size >= _WORK_PER_BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _fit_batch(
    batch: list[_Series],
    models: list[Model],
    intervals: Which,
    level_drop: float,
    scoring: type[Scorer],
) -> list[tuple[GrowthFit, ...]]:
    # With bugs in fewer periods than it has parameters, a curve can shrink to a spike.
    affordable = [min(int(np.count_nonzero(counts)), counts.size - 1) for counts, _ in batch]
    distinct = list(dict.fromkeys(models))
    groups: dict[tuple[Model, ...], list[int]] = {}
    for row, most in enumerate(affordable):
        able = tuple(model for model in distinct if model.parameter_count <= most)
        groups.setdefault(able, []).append(row)
    fits: list[dict[Model, GrowthFit]] = [{} for _ in batch]
    for able, rows in groups.items():
        if able:
            scorer = scoring(Periods.of([batch[row] for row in rows]))
            for row, fitted in zip(
                rows, _fit_all(able, scorer, intervals, level_drop), strict=True
            ):
                fits[row] = fitted
    return [
        tuple(
            fitted.get(model)
            or unfitted(model, Status.TOO_LITTLE_DATA, scoring.lack(model.parameter_count, counts))
            for model in models
        )
        for fitted, (counts, _) in zip(fits, batch, strict=True)
    ]


def _fit_all(
    models: Sequence[Model], scorer: Scorer, intervals: Which, level_drop: float
) -> list[dict[Model, GrowthFit]]:
    merged = scorer.periods.merged()
    found = search(models, merged)
    columns = [judge(model, found, scorer, level_drop) for model in models]
    fits = [dict(zip(models, row, strict=True)) for row in zip(*columns, strict=True)]
    if intervals == "none":
        return fits
    best = [best_fit(row.values()) for row in fits]
    for model, column in zip(models, columns, strict=True):
        chosen = {
            row: fit for row, fit in enumerate(column) if intervals == "all" or fit is best[row]
        }
        for row, fit in with_intervals(model, chosen, found, merged, level_drop).items():
            fits[row][model] = fit
    return fits
