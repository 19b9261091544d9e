"""The models' forecasts, blended, from many cut-offs of one series at once."""

from dataclasses import dataclass

import numpy as np

from models.forecast import _dynamics
from models.forecast._arrays import YEAR, Floats, Indices
from models.forecast._dynamics import SCATTER, WANDER
from models.forecast._filter import Beliefs, beliefs_at
from models.forecast._floor import floor_at
from models.forecast._quantiles import count_range, median_count
from models.forecast._tuning import TUNED, Tuning

# No slope steeper than this, per month on the log scale, is carried forward.
_MAX_SLOPE = 0.1
# No month is forecast above this many times the busiest so far; so no bug yet forecasts none.
_MAX_GROWTH = 8.0
# A young project is less settled than its few months suggest, and not yet fading.
_YOUTH_MONTHS = 6


@dataclass(frozen=True, slots=True)
class Outlook:
    """Coming rates of bugs, and the variances of their logs. Each row is one cut."""

    rates: Floats
    month_variances: Floats
    total_variance: Floats

    def totals(self, level: float) -> Floats:
        """(median, lower, upper) of the whole horizon's count, by cut."""
        rate = self.rates.sum(axis=1)
        return _ordered(median_count(rate), *count_range(rate, self.total_variance, level))

    def months(self, level: float) -> Floats:
        """(median, lower, upper) by cut and month.

        The medians are shares of the total's. True monthly medians would not add up to it: at
        one bug a quarter, all of them are 0.
        """
        rate = self.rates.sum(axis=1, keepdims=True)
        scale = np.divide(median_count(rate), rate, out=np.zeros_like(rate), where=rate > 0)
        return _ordered(self.rates * scale, *count_range(self.rates, self.month_variances, level))


def outlook(counts: Floats, cuts: Indices, horizon: int, tuning: Tuning = TUNED) -> Outlook:
    """What the first `cut` months, and nothing later, say about the next `horizon`."""
    beliefs = beliefs_at(counts, cuts, tuning.bend)
    weights = np.exp(tuning.trust * (beliefs.evidence - beliefs.evidence.max(axis=1)[:, None]))
    weights /= weights.sum(axis=1, keepdims=True)

    means = beliefs.means.copy()
    means[..., 1] = means[..., 1].clip(-_MAX_SLOPE, _MAX_SLOPE)
    paths = means @ _dynamics.loadings(horizon).T
    log_rates = np.einsum("cm,cmh->ch", weights, paths)
    disagreement = paths - log_rates[:, None]
    month_variances, total_variance = _variances(beliefs, horizon, tuning.bend)
    month_variances += disagreement**2
    total_variance += disagreement.mean(axis=2) ** 2

    ahead = np.arange(horizon)
    youth = 1 + _YOUTH_MONTHS / cuts
    fading = np.outer(tuning.fade * (weights @ WANDER) / youth, np.sqrt(ahead + 1))
    rates = np.maximum(np.exp(log_rates - fading), floor_at(counts, cuts)[:, None])
    rates *= np.take_along_axis(beliefs.seasons, (cuts[:, None] + ahead) % YEAR, axis=1)
    rates = np.minimum(rates, _MAX_GROWTH * np.maximum.accumulate(counts)[cuts - 1, None])
    widening = tuning.width**2 * youth
    return Outlook(
        rates,
        widening[:, None] * np.einsum("cm,cmh->ch", weights, month_variances),
        widening * (weights * total_variance).sum(axis=1),
    )


def naive_totals(counts: Floats, cuts: Indices, horizon: int) -> Floats:
    """The last 12 months' total before each cut, scaled to the horizon."""
    years = [counts[max(cut - YEAR, 0) : cut] for cut in cuts]
    return np.array([year.sum() * horizon / len(year) for year in years])


def _variances(beliefs: Beliefs, horizon: int, bend: float) -> tuple[Floats, Floats]:
    """Each model's variance of each month's log rate, and of their mean.

    Three things add up: doubt about the present state, the steps to come, and monthly noise.
    """
    months = _dynamics.loadings(horizon)
    steps = _dynamics.step_variances(bend)
    month_steps = (np.cumsum(months**2, axis=0) - months**2) @ steps
    month_state = ((beliefs.covariances @ months.T) * months.T).sum(axis=2)
    # Row k: the effect on the horizon's mean of a step taken k months before its last month.
    effects = np.cumsum(months, axis=0) / horizon
    total_steps = (effects[:-1] ** 2).sum(axis=0) @ steps
    total_state = beliefs.covariances @ effects[-1] @ effects[-1]
    return (
        month_state + (month_steps + SCATTER).T,
        total_state + total_steps + SCATTER / horizon,
    )


def _ordered(median: Floats, lower: Floats, upper: Floats) -> Floats:
    """Rounding can leave a narrow range just beside its median, so widen it to hold that."""
    return np.stack(
        [median, np.minimum(lower, np.floor(median)), np.maximum(upper, np.ceil(median))], axis=-1
    )
