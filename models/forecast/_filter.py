"""One causal pass over a series, which leaves every model's state after every month.

Each model is a dynamic Poisson model: a month's count updates the rate by the conjugate gamma
rule, and the state follows linearly, as in a Kalman filter.

A Python loop over all the months would be the whole cost of a forecast. So a long series is cut
into overlapping runs, filtered side by side. Each run but the first is read only after it has seen
`_STRIDE` months. Runs are counted from the series' start, so later months never move them.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from models.forecast import _dynamics
from models.forecast._arrays import YEAR, Flags, Floats, Indices
from models.forecast._dynamics import LOG_RATE, MODELS, SCATTER, TRANSITION
from models.forecast._season import seasonal_factors
from models.forecast._shocks import level_breaks, recent_rates, without_spikes

_STRIDE = 60
_EVIDENCE_DISCOUNT = 0.98
# One wild month may cost a model this much log-likelihood against the best, and no more.
_MAX_PENALTY = 10.0

# A packed state is 3 means, then their 9 covariances, so that one product advances both.
_VARIANCE_ROWS = [3, 7, 11]
_ADVANCE = np.zeros((12, 12))
_ADVANCE[:3, :3] = TRANSITION
_ADVANCE[3:, 3:] = np.kron(TRANSITION, TRANSITION)
# Rows: the log rate, its variance, and its covariance with each part of the state.
_OBSERVE = np.zeros((5, 12))
_OBSERVE[0, :3] = LOG_RATE
_OBSERVE[1, 3:] = np.kron(LOG_RATE, LOG_RATE)
_OBSERVE[2:, 3:] = np.kron(np.eye(3), LOG_RATE)


@dataclass(frozen=True, slots=True)
class Beliefs:
    """What each model holds about the month after each cut."""

    means: Floats  # cut, model, state
    covariances: Floats  # cut, model, state, state
    evidence: Floats  # cut, model: the discounted log-likelihood so far
    seasons: Floats  # cut, month modulo 12


def beliefs_at(counts: Floats, cuts: Indices, bend: float) -> Beliefs:
    states, scores, seasons = _filtered(counts.tobytes(), bend)
    run = np.maximum((cuts - 1) // _STRIDE - 1, 0)
    seen = cuts - run * _STRIDE
    packed = states[seen, :, run].transpose(0, 2, 1)
    age = seen[:, None] - 1 - np.arange(len(scores))
    discounts = np.where(age >= 0, _EVIDENCE_DISCOUNT**age, 0.0)
    return Beliefs(
        means=packed[..., :3],
        covariances=packed[..., 3:].reshape(-1, MODELS, 3, 3),
        evidence=np.einsum("ct,tcm->cm", discounts, scores[:, run]),
        seasons=seasons[cuts],
    )


# A forecast, a backtest and a search for unusual months of one series share one pass.
@lru_cache(maxsize=1)
def _filtered(count_bytes: bytes, bend: float) -> tuple[Floats, Floats, Floats]:
    """States by (months seen, row, run, model), scores by (month, run, model), and seasons."""
    counts = np.frombuffer(count_bytes)
    months = np.arange(len(counts))
    seasons = seasonal_factors(counts)
    exposure = seasons[months, months % YEAR]
    adjusted = counts / exposure
    capped = without_spikes(adjusted)
    fresh_level = np.log(recent_rates(adjusted, capped))

    starts = np.arange(0, max(len(counts) - _STRIDE, 1), _STRIDE)
    steps = np.arange(min(len(counts), 2 * _STRIDE))
    # The last run repeats the last month to fill its length; nothing reads those states.
    grid = np.minimum(steps[:, None] + starts, len(counts) - 1).repeat(MODELS, axis=1)
    restarts = level_breaks(adjusted)[grid]
    restarts[0] = True
    observed, exposure = (capped * exposure)[grid], exposure[grid]
    states = _run(observed, exposure, restarts, fresh_level[grid], bend)

    log_rate, variance = (_OBSERVE[:2] @ states[:-1]).transpose(1, 0, 2)
    shape = 1 / (variance + np.tile(SCATTER, len(starts)))
    scores = _log_likelihood(observed, np.exp(log_rate) * exposure, shape)
    scores = scores.reshape(len(steps), len(starts), MODELS)
    scores = np.maximum(scores - scores.max(axis=2, keepdims=True), -_MAX_PENALTY)
    # No model had a forecast for a run's first month.
    scores[0] = 0
    return states.reshape(len(states), -1, len(starts), MODELS), scores, seasons


def _run(
    observed: Floats, exposure: Floats, restarts: Flags, fresh_level: Floats, bend: float
) -> Floats:
    """The packed state before each month and after the last. A column is one model in one run."""
    steps, lanes = observed.shape
    runs = lanes // MODELS
    scatter = np.tile(SCATTER, runs)
    fresh, noise = np.zeros((2, 12, lanes))
    fresh[_VARIANCE_ROWS] = np.tile(_dynamics.FIRST_VARIANCES, runs)
    noise[_VARIANCE_ROWS] = np.tile(_dynamics.step_variances(bend), runs)

    states = np.zeros((steps + 1, 12, lanes))
    change = np.empty((12, lanes))
    mean_change, covariance_change = change[:3], change[3:].reshape(3, 3, lanes)
    restart_steps = set(np.nonzero(restarts)[0].tolist())
    for step in range(steps):
        state = states[step]
        if step in restart_steps:
            fresh[0] = fresh_level[step]
            state = np.where(restarts[step], fresh, state)
        seen = _OBSERVE.dot(state)
        variance, covariance = seen[1], seen[2:]
        expected = np.exp(seen[0]) * exposure[step]
        # The prior counts as this many bugs; a noisy month tells less, so it counts as more.
        prior = (1.0 + scatter * expected) / variance
        ratio = (prior + observed[step]) / (prior + expected)
        learnt = expected * ratio
        gain = covariance / variance
        np.multiply(gain, np.log(ratio), out=mean_change)
        np.multiply(gain[:, None], covariance * (-learnt / (prior + learnt)), out=covariance_change)
        change += state
        np.add(_ADVANCE.dot(change), noise, out=states[step + 1])
    return states


def _log_likelihood(count: Floats, mean: Floats, shape: Floats) -> Floats:
    """The negative binomial's, less terms in the count alone.

    The saddlepoint form stays accurate for huge counts, where log-gamma terms would cancel.
    """
    return (
        count * (np.log1p(shape / np.maximum(count, 1e-9)) - np.log1p(shape / mean))
        + shape * np.log((count + shape) / (mean + shape))
        - np.log1p(count / shape) / 2
    )
