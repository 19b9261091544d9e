"""The public functions. One series is a batch of one, so both take the same path."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.forecast import _checks
from models.forecast._arrays import YEAR, Floats
from models.forecast._backtest import Backtest, backtest_cuts, backtests, without_cuts
from models.forecast._batch import Batch
from models.forecast._filter import beliefs_at
from models.forecast._forecast import MIN_MONTHS, Forecast, forecasts, too_short
from models.forecast._outlook import naive_totals, outlook
from models.forecast._panel import Cuts, Panel
from models.forecast._tuning import TUNED
from models.forecast._unusual import UnusualMonth, judged_months, unusual_among
from models.status import Status

_Findings = tuple[Forecast, Backtest | None, Sequence[UnusualMonth]]


@dataclass(frozen=True, slots=True)
class Review:
    """All that the forecaster has to say of one series."""

    forecast: Forecast
    backtest: Backtest
    unusual_months: tuple[UnusualMonth, ...]


def forecast(
    counts: ArrayLike,
    horizon: int = 12,
    *,
    level: float = 0.9,
    missing: ArrayLike | None = None,
    late_share: float = 0.0,
) -> Forecast:
    """Forecast the `horizon` months after `counts`, which holds whole months, oldest first.

    `missing` is True for each month whose count is to be ignored. `late_share` of the recent bugs
    are expected to be struck off later, and the forecast is of those that stay.
    """
    (review,) = review_many(
        [counts], horizon, level=level, last=0, missing=[missing], late_shares=[late_share]
    )
    return review.forecast


def backtest(
    counts: ArrayLike, horizon: int = 12, *, level: float = 0.9, missing: ArrayLike | None = None
) -> Backtest:
    """Forecast from 1, 2, 3... horizons before the end, each time from the past alone."""
    return review_many([counts], horizon, level=level, last=0, missing=[missing])[0].backtest


def unusual_months(
    counts: ArrayLike, last: int = 12, *, missing: ArrayLike | None = None
) -> tuple[UnusualMonth, ...]:
    """Those of the `last` months far outside their forecast. The first year is never judged."""
    return review_many([counts], missing=[missing], last=last)[0].unusual_months


def review_many(
    series: Sequence[ArrayLike],
    horizon: int = 12,
    *,
    level: float = 0.9,
    last: int = YEAR,
    missing: Sequence[ArrayLike | None] | None = None,
    late_shares: Sequence[float] | None = None,
) -> list[Review]:
    """What the three functions above give for each series, in one pass over them all."""
    _checks.check_horizon(horizon)
    _checks.check_level(level)
    _checks.check_last(last)
    batch = Batch(series, missing, late_shares)
    usable = np.flatnonzero([len(one) >= MIN_MONTHS for one in batch.known_counts])
    found: dict[int, _Findings] = {}
    for members, panel in batch.panels(usable):
        results = _review(panel, batch.kept[members], int(horizon), level, int(last))
        found.update(zip(members.tolist(), results, strict=True))
    reviews = []
    for place, (one, flags) in enumerate(zip(batch.known_counts, batch.missing, strict=True)):
        ahead, record, unusual = found.get(place, (None, None, ()))
        reviews.append(
            Review(
                ahead or Forecast(Status.TOO_LITTLE_DATA, too_short(len(one))),
                record or without_cuts(one, int(horizon), has_gaps=flags is not None),
                tuple(unusual),
            )
        )
    return reviews


def _review(
    panel: Panel, kept: Floats, horizon: int, level: float, last: int
) -> Iterator[_Findings]:
    ends = Cuts(np.arange(len(panel.lengths)), panel.lengths)
    past, judged = backtest_cuts(panel, horizon), judged_months(panel, last)
    cuts = Cuts(
        np.concatenate([ends.rows, past.rows, judged.rows]),
        np.concatenate([ends.months, past.months, judged.months]),
    )
    beliefs = beliefs_at(panel, cuts, TUNED.bend)
    first, second = len(ends.rows), len(ends.rows) + len(past.rows)
    ahead = outlook(panel, ends, beliefs[:first], horizon).thinned(kept)
    return zip(
        forecasts(ahead, naive_totals(panel, ends, horizon), level),
        backtests(panel, past, outlook(panel, past, beliefs[first:second], horizon), level),
        unusual_among(panel, judged, outlook(panel, judged, beliefs[second:], 1)),
        strict=True,
    )
