"""Scores on the scale of ln(1 + count), where large and small projects weigh alike."""

import numpy as np

from models.forecast._arrays import Floats


def log_errors(predicted: Floats, actual: Floats) -> Floats:
    return np.abs(np.log1p(predicted) - np.log1p(actual))


def interval_scores(lower: Floats, upper: Floats, actual: Floats, level: float) -> Floats:
    """Winkler's score: the width, plus 2 / (1 - level) times the distance of a miss."""
    low, high, truth = np.log1p(lower), np.log1p(upper), np.log1p(actual)
    miss = np.maximum(low - truth, 0) + np.maximum(truth - high, 0)
    return high - low + 2 / (1 - level) * miss
