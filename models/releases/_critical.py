"""The share of a release's coming bugs that will be critical."""

import numpy as np

from models.forecast._arrays import Floats
from models.releases._arrivals import Arrivals
from models.releases._standing import faded

_HALF_LIFE = 12
# A release's own bugs outweigh its project's habit once it has this many.
_HABIT_BUGS = 100.0
# The variance of the log of the share that is left however many bugs there are.
_DRIFT = 0.1


def critical_shares(arrivals: Arrivals, critical: Floats, ages: Floats) -> Floats:
    """Two rows, by release: the share, and the variance of its log."""
    grave, bugs = (faded(arrivals, part, ages, _HALF_LIFE) for part in (critical, arrivals.bugs))
    habit = (arrivals.project_sums(grave) + 0.25) / (arrivals.project_sums(bugs) + 2)
    evidence = grave + _HABIT_BUGS * habit
    share = evidence / (bugs + _HABIT_BUGS)
    return np.stack([share, (1 - share) * (_DRIFT + 1 / (evidence + 1))])
