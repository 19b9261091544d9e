"""Cuts and scores, worked out apart from the backtest so that each checks the other."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from benchmarks.forecasting_series import Series

Floats = NDArray[np.float64]
# From a history to the (median, lower, upper) of the total to come.
Forecaster = Callable[[Floats], tuple[float, float, float]]


@dataclass(frozen=True)
class Case:
    name: str
    history: Floats
    future: Floats


@dataclass(frozen=True)
class Score:
    cuts: int
    error: float
    ratio: float
    coverage: float
    interval_score: float


def cases(
    series: Series, horizon: int = 12, *, step: int = 12, months: int = 24, bugs: int = 20
) -> Iterator[Case]:
    """Cuts from one horizon before the end, back by `step`, with this many months and bugs."""
    for name, counts in series.items():
        for cut in range(len(counts) - horizon, months - 1, -step):
            if counts[:cut].sum() >= bugs:
                yield Case(name, counts[:cut], counts[cut : cut + horizon])


def actual_totals(chosen: list[Case]) -> Floats:
    return np.array([case.future.sum() for case in chosen])


def losses(forecasts: Floats, actual: Floats, level: float = 0.9) -> tuple[Floats, Floats]:
    """Each forecast's error and interval score, both on the scale of ln(1 + count)."""
    median, lower, upper = np.log1p(forecasts).T
    truth = np.log1p(actual)
    miss = np.abs(truth - truth.clip(lower, upper))
    return np.abs(median - truth), upper - lower + 2 * miss / (1 - level)


def score(chosen: list[Case], forecasts: Floats, level: float = 0.9) -> Score:
    actual = actual_totals(chosen)
    naive = np.array([case.history[-12:].mean() * len(case.future) for case in chosen])
    errors, interval_scores = losses(forecasts, actual, level)
    return Score(
        cuts=len(chosen),
        error=errors.mean(),
        ratio=errors.mean() / np.abs(np.log1p(naive) - np.log1p(actual)).mean(),
        coverage=float(np.mean((forecasts[:, 1] <= actual) & (actual <= forecasts[:, 2]))),
        interval_score=interval_scores.mean(),
    )


def equal_weights(groups: NDArray[np.str_]) -> Floats:
    """Weights that sum to 1, and to the same in every group."""
    _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    return 1 / sizes[group] / len(sizes)
