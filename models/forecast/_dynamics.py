"""The bank of count models: how each one lets the rate of bugs move.

The log of the rate is a level, which wanders and follows a damped slope, plus a surge, which
dies away in a few months. The models differ in how far the level wanders and how noisy months are.
"""

from functools import lru_cache
from itertools import product

import numpy as np

from models.forecast._arrays import Floats

# Standard deviations on the log scale: the level's monthly step, the slope's monthly step (in
# units of the tuned bend), and the surge.
WANDER, _BENDING, _SURGE = np.array(
    [
        *((step, step, surge) for step, surge in product((0.02, 0.05, 0.12), (0.1, 0.2, 0.4))),
        (0.002, 0.002, 0.01),  # as steady as a Poisson process
        (0.05, 0.05, 1.0),  # bugs come in batches
        (0.002, 0.12, 0.01),  # a smooth curve of growth or decay
    ]
).T
MODELS = len(WANDER)
# The squared relative noise of a single month, beyond Poisson's.
SCATTER = _SURGE**2 / 2

_SLOPE_DAMPING = 0.95
_SURGE_DAMPING = 0.6
_FIRST_SLOPE_SPREAD = 0.04

# The state is (level, slope, surge).
TRANSITION = np.array([[1, 1, 0], [0, _SLOPE_DAMPING, 0], [0, 0, _SURGE_DAMPING]])
LOG_RATE = np.array([1.0, 0.0, 1.0])
FIRST_VARIANCES = np.stack([np.ones(MODELS), np.full(MODELS, _FIRST_SLOPE_SPREAD**2), _SURGE**2])


def step_variances(bend: float) -> Floats:
    """What a month adds to the variance of each part of the state, by model."""
    return np.stack([WANDER**2, (bend * _BENDING) ** 2, _SURGE**2 * (1 - _SURGE_DAMPING**2)])


@lru_cache(maxsize=8)
def loadings(horizon: int) -> Floats:
    """Row k says how a month's state shows in the log rate k months later."""
    lag = np.arange(horizon)
    slope = (1 - _SLOPE_DAMPING**lag) / (1 - _SLOPE_DAMPING)
    return np.stack([np.ones(horizon), slope, _SURGE_DAMPING**lag], axis=1)
