"""One causal pass over many series, which leaves every model's state at the cuts asked for.

Each model is a dynamic Poisson model: a month's count updates the rate by the conjugate gamma
rule, and the state follows linearly, as in a Kalman filter.

A Python loop over all the months would be the whole cost of a forecast. So series are cut into
overlapping runs, and those that a cut needs are filtered side by side. Each run but a series' first
is read only after it has seen `_STRIDE` months. Runs are counted from the series' start, so later
months never move them.
"""

from dataclasses import dataclass

import numpy as np

from models.forecast import _dynamics
from models.forecast._arrays import Flags, Floats, Indices, blocks
from models.forecast._dynamics import LOG_RATE, MODELS, SCATTER, TRANSITION
from models.forecast._panel import Cuts, Panel
from models.forecast._season import find_seasons
from models.forecast._shocks import level_breaks, recent_rates, without_spikes

# Months of runs that are filtered at once: few enough to stay in the processor's cache.
_BLOCK = 2**14
_STRIDE = 60
_EVIDENCE_DISCOUNT = 0.98
# One wild month may cost a model this much log-likelihood against the best, and no more.
_MAX_PENALTY = 10.0

# A packed state is 3 means, 3 variances and 3 covariances, so that one product advances them all.
_SIZE = 9
_SQUARE = np.array([[3, 6, 8], [6, 4, 7], [8, 7, 5]])
_UNPACK = np.eye(_SIZE)[_SQUARE.ravel()]
_ADVANCE = np.vstack(
    [
        TRANSITION @ np.eye(3, _SIZE),
        (np.kron(TRANSITION, TRANSITION) @ _UNPACK)[_UNPACK.argmax(axis=0)[3:]],
    ]
)
# Rows: the log rate, its variance, and its covariance with each part of the state.
_OBSERVE = np.vstack(
    [
        LOG_RATE @ np.eye(3, _SIZE),
        np.kron(LOG_RATE, LOG_RATE) @ _UNPACK,
        np.kron(np.eye(3), LOG_RATE) @ _UNPACK,
    ]
)


@dataclass(frozen=True, slots=True)
class Beliefs:
    """What each model holds about the month after each cut."""

    means: Floats  # cut, model, state
    covariances: Floats  # cut, model, state, state
    evidence: Floats  # cut, model: the discounted log-likelihood so far
    seasons: Floats  # cut, month to come

    def __getitem__(self, cuts: Indices | slice) -> "Beliefs":
        return Beliefs(
            self.means[cuts], self.covariances[cuts], self.evidence[cuts], self.seasons[cuts]
        )


@dataclass(frozen=True, slots=True)
class _Runs:
    """Arrays by month and run."""

    observed: Floats
    exposure: Floats  # 0 in a missing month, which then teaches nothing
    restarts: Flags
    fresh_level: Floats


def beliefs_at(panel: Panel, cuts: Cuts, bend: float) -> Beliefs:
    seasons = find_seasons(panel.counts)
    factors = seasons.as_foreseen()
    adjusted = panel.counts / factors
    capped = without_spikes(adjusted)
    exposure = factors * panel.known
    observed = capped * exposure
    breaks = level_breaks(adjusted) & panel.known

    width = panel.counts.shape[1]
    starts = np.maximum((cuts.months - 1) // _STRIDE - 1, 0) * _STRIDE
    seen = cuts.months - starts
    origins, run_of_cut = np.unique(cuts.rows * width + starts, return_inverse=True)
    lengths = np.zeros(len(origins), dtype=np.int64)
    np.maximum.at(lengths, run_of_cut, seen)

    packed, evidence = np.empty((len(seen), MODELS, _SIZE)), np.empty((len(seen), MODELS))
    for block in blocks(lengths, _BLOCK):
        # A shorter run goes on into whatever follows it; nothing reads those states.
        grid = np.minimum(np.arange(lengths[block[0]])[:, None] + origins[block], breaks.size - 1)
        restarts, fresh_level = breaks.take(grid), np.zeros(grid.shape)
        restarts[0] = True
        fresh_level[restarts] = np.log(
            recent_rates(adjusted, capped, *np.divmod(grid[restarts], width))
        )
        runs = _Runs(observed.take(grid), exposure.take(grid), restarts, fresh_level)
        column = np.full(len(origins), -1)
        column[block] = np.arange(len(block))
        own = np.flatnonzero(column[run_of_cut] >= 0)
        packed[own], evidence[own] = _filter(runs, Cuts(column[run_of_cut[own]], seen[own]), bend)
    return Beliefs(
        means=packed[..., :3],
        covariances=packed[..., _SQUARE],
        evidence=evidence,
        seasons=seasons.ahead(cuts.rows, cuts.months),
    )


def _filter(runs: _Runs, cuts: Cuts, bend: float) -> tuple[Floats, Floats]:
    """The packed states and the evidence, by cut and model."""
    steps, count = runs.observed.shape
    state, fresh, change = np.zeros((3, _SIZE, MODELS, count))
    fresh[3:6] = _dynamics.FIRST_VARIANCES[..., None]
    noise = _dynamics.step_variances(bend)[..., None].repeat(count, axis=2)
    scatter = SCATTER[:, None].repeat(count, axis=1)
    seen = np.empty((5, MODELS, count))
    log_rate, variance, covariance = seen[0], seen[1], seen[2:]
    flat_state, flat_seen, flat_change = (a.reshape(len(a), -1) for a in (state, seen, change))

    packed = np.empty((len(cuts.rows), MODELS, _SIZE))
    rates, variances = np.empty((2, steps, MODELS, count))
    restart_steps = set(np.nonzero(runs.restarts)[0].tolist())
    cut_steps = set(cuts.months.tolist())
    for step in range(steps):
        if step in restart_steps:
            fresh[0] = runs.fresh_level[step]
            restarted = np.flatnonzero(runs.restarts[step])
            state[..., restarted] = fresh[..., restarted]
        _OBSERVE.dot(flat_state, out=flat_seen)
        variances[step] = variance
        expected = np.exp(log_rate, out=rates[step]) * runs.exposure[step]
        # The prior counts as this many bugs; a noisy month tells less, so it counts as more.
        prior = (1.0 + scatter * expected) / variance
        ratio = (prior + runs.observed[step]) / (prior + expected)
        learnt = expected * ratio
        np.multiply(covariance, np.log(ratio) / variance, out=change[:3])
        loss = covariance * (learnt / (-variance * (prior + learnt)))
        np.multiply(loss, covariance, out=change[3:6])
        np.multiply(loss[:2], covariance[1:], out=change[6:8])
        np.multiply(loss[0], covariance[2], out=change[8])
        change += state
        _ADVANCE.dot(flat_change, out=flat_state)
        state[3:6] += noise
        if step + 1 in cut_steps:
            due = np.flatnonzero(cuts.months == step + 1)
            packed[due] = state[..., cuts.rows[due]].T
    return packed, _evidence(runs, rates, variances + scatter, cuts)


def _evidence(runs: _Runs, rates: Floats, variances: Floats, cuts: Cuts) -> Floats:
    known = runs.exposure > 0
    rates *= np.where(known, runs.exposure, 1.0)[:, None]
    scores = _log_likelihood(runs.observed, rates, 1 / variances)
    scores -= scores.max(axis=1, keepdims=True)
    np.maximum(scores, -_MAX_PENALTY, out=scores)
    # No model had a forecast for a run's first month.
    known[0] = False
    discounts = _EVIDENCE_DISCOUNT ** np.arange(len(scores))[:, None]
    scores *= (known / discounts)[:, None]
    for step in range(1, len(scores)):
        scores[step] += scores[step - 1]
    return scores[cuts.months - 1, :, cuts.rows] * discounts[cuts.months - 1]


def _log_likelihood(counts: Floats, means: Floats, shapes: Floats) -> Floats:
    """The negative binomial's, less terms in the count alone, by month, model and run.

    The saddlepoint form stays accurate for huge counts, where log-gamma terms would cancel.
    """
    scores = shapes * np.log((counts[:, None] + shapes) / (means + shapes))
    # The other terms are 0 in a month without bugs, as most of a small project's are.
    months, runs = np.nonzero(counts)
    count, mean, shape = counts[months, runs, None], means[months, :, runs], shapes[months, :, runs]
    scores[months, :, runs] += (
        count * (np.log1p(shape / np.maximum(count, 1e-9)) - np.log1p(shape / mean))
        - np.log1p(count / shape) / 2
    )
    return scores
