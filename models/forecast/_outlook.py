"""The models' forecasts, blended, from many cuts of many series at once."""

from dataclasses import dataclass, replace

import numpy as np

from models.forecast import _dynamics
from models.forecast._arrays import YEAR, Floats
from models.forecast._dynamics import SCATTER, WANDER
from models.forecast._filter import Beliefs
from models.forecast._floor import floor_at
from models.forecast._panel import Cuts, Panel
from models.forecast._quantiles import count_interval, median_count
from models.forecast._tuning import TUNED, Tuning

# No slope steeper than this, per month on the log scale, is carried forward.
_MAX_SLOPE = 0.1
# No month is forecast above this many times the busiest so far; so no bug yet forecasts none.
_MAX_GROWTH = 8.0
# A young project is less settled than its few months suggest, and not yet fading.
_YOUTH_MONTHS = 6
# Changes of course grow rarer with age: at this age they are half as likely as at the start.
_MATURITY_MONTHS = 24


@dataclass(frozen=True, slots=True)
class Outlook:
    """Coming rates of bugs, and the variances of their logs below and above them."""

    rates: Floats  # cut, month
    month_variances: Floats  # side, cut, month
    total_variances: Floats  # side, cut

    def thinned(self, kept: Floats) -> "Outlook":
        return replace(self, rates=self.rates * kept[:, None])

    def totals(self, level: float) -> Floats:
        """(median, lower, upper) of the whole horizon's count, by cut."""
        return count_interval(self.rates.sum(axis=1), self.total_variances, level)

    def months(self, level: float) -> Floats:
        """(median, lower, upper) by cut and month.

        The medians are shares of the total's. True monthly medians would not add up to it: at
        one bug a quarter, all of them are 0.
        """
        rate = self.rates.sum(axis=1, keepdims=True)
        scale = np.divide(median_count(rate), rate, out=np.zeros_like(rate), where=rate > 0)
        return count_interval(self.rates, self.month_variances, level, self.rates * scale)


def outlook(
    panel: Panel, cuts: Cuts, beliefs: Beliefs, horizon: int, tuning: Tuning = TUNED
) -> Outlook:
    """What the months before each cut, and nothing later, say about the next `horizon`."""
    weights = np.exp(tuning.trust * (beliefs.evidence - beliefs.evidence.max(axis=1)[:, None]))
    weights /= weights.sum(axis=1, keepdims=True)

    states = beliefs.means.copy()
    states[..., 1] = states[..., 1].clip(-_MAX_SLOPE, _MAX_SLOPE)
    state = np.einsum("cm,cms->cs", weights, states)
    disagreement = states - state[:, None]
    covariance = np.einsum("cm,cmst->cst", weights, beliefs.covariances)
    covariance += (weights[..., None] * disagreement).transpose(0, 2, 1) @ disagreement

    ahead = np.arange(horizon)
    loadings = _dynamics.loadings(horizon)
    youth = 1 + _YOUTH_MONTHS / cuts.months
    fading = np.outer(tuning.fade * (weights @ WANDER) / youth, np.sqrt(ahead + 1))
    rates = np.maximum(np.exp(state @ loadings.T - fading), floor_at(panel.counts, cuts)[:, None])
    rates *= beliefs.seasons[:, ahead % YEAR]
    busiest = np.maximum.accumulate(panel.counts, axis=1)[cuts.rows, cuts.months - 1]
    rates = np.minimum(rates, _MAX_GROWTH * busiest[:, None])

    present, drift, noise = _variances(covariance, weights, horizon, tuning.bend)
    own = tuning.width**2 * youth[:, None] * (present + drift + noise)
    restlessness = 1 / (1 + cuts.months[:, None] / _MATURITY_MONTHS)
    variances = own + np.multiply.outer([tuning.fall, tuning.rise], restlessness * drift)
    return Outlook(rates, variances[..., :-1], variances[..., -1])


def naive_totals(panel: Panel, cuts: Cuts, horizon: int) -> Floats:
    """The last 12 months' total before each cut, scaled to the horizon."""
    months = np.minimum(cuts.months, YEAR)
    within = np.arange(YEAR, 0, -1) <= months[:, None]
    return (cuts.trailing(panel.counts, YEAR) * within).sum(axis=1) * horizon / months


def _variances(
    covariance: Floats, weights: Floats, horizon: int, bend: float
) -> tuple[Floats, Floats, Floats]:
    """Doubt about the present state, the steps to come, and monthly noise, by cut.

    A column is a month's log rate; the last is their mean.
    """
    months = _dynamics.loadings(horizon)
    # Row k: the effect on the horizon's mean of a step taken k months before its last month.
    effects = np.cumsum(months, axis=0) / horizon
    of_state = np.vstack([months, effects[-1]])
    of_steps = np.vstack([np.cumsum(months**2, axis=0) - months**2, (effects[:-1] ** 2).sum(0)])
    pairs = (of_state[:, :, None] * of_state[:, None]).reshape(-1, 9)
    return (
        covariance.reshape(-1, 9) @ pairs.T,
        weights @ _dynamics.step_variances(bend).T @ of_steps.T,
        np.outer(weights @ SCATTER, np.append(np.ones(horizon), 1 / horizon)),
    )
