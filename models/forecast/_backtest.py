"""How the forecaster would have done on each series' own past."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from models.forecast._arrays import Floats, ranges
from models.forecast._outlook import Outlook, naive_totals
from models.forecast._panel import Cuts, Panel
from models.forecast._scores import interval_scores, log_errors
from models.status import Status

_MIN_MONTHS = 24
_MIN_BUGS = 20
# Fewer cuts than this all fall on one side too often by chance, whatever their spread.
_MIN_CUTS_FOR_VERDICT = 6
_VERDICT_LEVEL = 0.95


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

    @property
    def verdict(self) -> Literal["better", "worse", "unclear"] | None:
        """Against the naive forecast, where a paired t test of the cuts' errors can show it."""
        if len(self.cuts) < _MIN_CUTS_FOR_VERDICT:
            return "unclear" if self.cuts else None
        actual, median, naive = np.array([(c.actual, c.median, c.naive) for c in self.cuts]).T
        gains = log_errors(naive, actual) - log_errors(median, actual)
        gain, freedom = gains.sum() / len(gains), len(gains) - 1
        error = np.sqrt(((gains - gain) ** 2).sum() / freedom / len(gains))
        if abs(gain) <= stdtrit(freedom, (1 + _VERDICT_LEVEL) / 2) * error:
            return "unclear"
        return "better" if gain > 0 else "worse"


def backtest_cuts(panel: Panel, horizon: int) -> Cuts:
    """1, 2, 3... horizons before each end, oldest first, where past and outcome are known."""
    sizes = np.maximum((panel.lengths - _MIN_MONTHS) // horizon, 0)
    rows, place = ranges(sizes)
    cuts = Cuts(rows, panel.lengths[rows] - (sizes[rows] - place) * horizon)
    months, bugs = np.cumsum([panel.known, panel.counts * panel.known], axis=2)
    past = cuts.rows, cuts.months - 1
    checkable = months[cuts.rows, cuts.months + horizon - 1] - months[past] == horizon
    return cuts[checkable & (months[past] >= _MIN_MONTHS) & (bugs[past] >= _MIN_BUGS)]


def backtests(panel: Panel, cuts: Cuts, ahead: Outlook, level: float) -> list[Backtest | None]:
    """One for each row of the panel; None for a row without cuts."""
    horizon = ahead.rates.shape[1]
    actual = Cuts(cuts.rows, cuts.months + horizon).trailing(panel.counts, horizon).sum(axis=1)
    median, lower, upper = ahead.totals(level).T
    naive = naive_totals(panel, cuts, horizon)
    history = cuts.months + panel.skipped[cuts.rows]
    figures = np.stack([history, actual, median, lower, upper, naive], axis=1).tolist()
    scored = [Cut(int(months), int(bugs), *rest) for months, bugs, *rest in figures]
    scores = (
        log_errors(median, actual),
        log_errors(naive, actual),
        (lower <= actual) & (actual <= upper),
        interval_scores(lower, upper, actual, level),
    )
    rows, firsts, sizes = np.unique(cuts.rows, return_index=True, return_counts=True)
    means = np.add.reduceat(np.stack(scores, axis=1), firsts) / sizes[:, None]
    results: list[Backtest | None] = [None] * len(panel.lengths)
    for row, first, size, (error, naive_error, *rest) in zip(
        rows.tolist(), firsts.tolist(), sizes.tolist(), means.tolist(), strict=True
    ):
        ratio = error / naive_error if naive_error else None
        own = tuple(scored[first : first + size])
        results[row] = Backtest(Status.OK, None, own, error, naive_error, ratio, *rest)
    return results


def without_cuts(known_counts: Floats, horizon: int, *, has_gaps: bool) -> Backtest:
    before = known_counts[:-horizon]
    return Backtest(
        Status.TOO_LITTLE_DATA,
        f"a backtest needs {_MIN_MONTHS} months and {_MIN_BUGS} bugs of history, then {horizon} "
        f"more to check against{', none of them missing' if has_gaps else ''}; before its last "
        f"{horizon} this series has {len(before)} months and {before.sum():.0f} bugs",
    )
