"""How the forecaster would have done on a series' own past."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.forecast._checks import check_horizon, check_level, checked_counts
from models.forecast._outlook import naive_totals, outlook
from models.forecast._scores import interval_scores, log_errors
from models.status import Status

_MIN_MONTHS = 24
_MIN_BUGS = 20


@dataclass(frozen=True, slots=True)
class Cut:
    """The total forecast from the first `history` months, beside the one that followed."""

    history: int
    actual: int
    median: float
    lower: float
    upper: float
    naive: float


@dataclass(frozen=True, slots=True)
class Backtest:
    """Cuts, oldest first, and their mean scores on the scale of ln(1 + count).

    `ratio` is `error / naive_error`, and None where the naive forecast made no error.
    """

    status: Status
    reason: str | None = None
    cuts: tuple[Cut, ...] = ()
    error: float | None = None
    naive_error: float | None = None
    ratio: float | None = None
    coverage: float | None = None
    interval_score: float | None = None


def backtest(counts: ArrayLike, horizon: int = 12, *, level: float = 0.9) -> Backtest:
    """Forecast from 1, 2, 3... horizons before the end, each time from the past alone."""
    series = checked_counts(counts)
    check_horizon(horizon)
    check_level(level)
    horizon = int(horizon)
    cuts = np.arange(len(series) - horizon, _MIN_MONTHS - 1, -horizon)[::-1]
    cuts = cuts[np.cumsum(series)[cuts - 1] >= _MIN_BUGS]
    if not len(cuts):
        return Backtest(
            Status.TOO_LITTLE_DATA,
            f"a backtest needs {_MIN_MONTHS} months and {_MIN_BUGS} bugs of history, then "
            f"{horizon} more to check against; before its last {horizon} this series has "
            f"{max(len(series) - horizon, 0)} months and {series[:-horizon].sum():.0f} bugs",
        )
    actual = series[cuts[0] :].reshape(-1, horizon).sum(axis=1)
    median, lower, upper = outlook(series, cuts, horizon).totals(level).T
    naive = naive_totals(series, cuts, horizon)
    error = float(log_errors(median, actual).mean())
    naive_error = float(log_errors(naive, actual).mean())
    rows = np.stack([cuts, actual, median, lower, upper, naive], axis=1).tolist()
    return Backtest(
        Status.OK,
        cuts=tuple(Cut(int(months), int(bugs), *rest) for months, bugs, *rest in rows),
        error=error,
        naive_error=naive_error,
        ratio=error / naive_error if naive_error else None,
        coverage=float(np.mean((lower <= actual) & (actual <= upper))),
        interval_score=float(interval_scores(lower, upper, actual, level).mean()),
    )
