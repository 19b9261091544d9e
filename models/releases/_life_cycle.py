"""How a release's share of its project's bugs falls, and how unsure that is.

The log odds of the share start from a level and fall ever more slowly. Both the level and the pace
follow from the release's standing.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from models.forecast._arrays import YEAR, Floats, Indices
from models.releases._learnt import LifeCycle
from models.releases._projects import Group
from models.releases._standing import Standing

_SLOWING = 0.75


@dataclass(frozen=True, slots=True)
class Windows:
    """By release and stretch of coming months."""

    rates: Floats  # the bugs expected in it
    # On a last axis: 1, the log of the mean months until those bugs, the release's evidence, the
    # log of its pace, and its mean share.
    spread_terms: Floats
    project_variances: Floats  # below and above, on a first axis

    def log_variances(self, constants: LifeCycle) -> Floats:
        """Of the rates, below and above, on a first axis."""
        weights = np.array([constants.below, constants.above])
        own = np.exp(2 * np.moveaxis(self.spread_terms @ weights.T, -1, 0))
        return own + self.project_variances


def leads(group: Group) -> Indices:
    """By release and coming month, the months since the last one that was observed."""
    return group.waited[:, None] + np.arange(1, group.rates.shape[1] + 1)


def elapsed(leads: Indices) -> Floats:
    """The time on which the log odds fall in a straight line."""
    return ((np.arange(leads.max() + 1) / YEAR) ** _SLOWING)[leads]


def log_paces(standing: Standing, constants: LifeCycle) -> Floats:
    return standing.decay_terms @ constants.decay


def shares(standing: Standing, elapsed: Floats, constants: LifeCycle) -> Floats:
    """By release and coming month, of the bugs that name a release."""
    fall = np.exp(log_paces(standing, constants))[:, None] * elapsed
    return np.asarray(expit((standing.odds_terms @ constants.odds)[:, None] - fall))


def membership(months: int, starts: Indices, ends: Indices) -> Floats:
    """By month and window, 1 where the one is in the other."""
    month = np.arange(months)[:, None]
    return ((starts <= month) & (month < ends)).astype(np.float64)


def windows(
    group: Group, standing: Standing, constants: LifeCycle, starts: Indices, ends: Indices
) -> Windows:
    """The releases' bugs from each start up to its end."""
    ahead = leads(group)
    own = shares(standing, elapsed(ahead), constants)
    own /= np.maximum(group.sums(own), 1)
    rates = group.rates * np.minimum(group.naming[:, None] * own, 1)
    within = membership(rates.shape[1], starts, ends)
    # The trace gives a window without bugs the plain means.
    weights = rates + 1e-9
    total = weights @ within
    lead = weights * ahead @ within / total
    terms = np.broadcast_arrays(
        1.0,
        np.log(lead),
        standing.evidence[:, None],
        log_paces(standing, constants)[:, None],
        weights * own @ within / total,
    )
    inherited = group.year_variances.T[..., None] * lead / (YEAR / 2)
    return Windows(rates @ within, np.stack(terms, axis=-1), inherited)
