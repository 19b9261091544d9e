"""The chance of no bug: the curve's, held against how often recent periods were really empty.

A fitted curve tends to die too soon, so alone it promises quiet that does not come.
"""

import numpy as np

from models.growth._model import Floats
from models.growth._periods import Periods

# All in periods. The doubt counts as periods with a bug, so that no record gives certainty.
_HALF_LIFE = 6.0
_CURVE_WEIGHT = 10.0
_DOUBT = 0.5


class Record:
    """Each series' periods, and its empty ones, counted with a weight that fades with age."""

    def __init__(self, periods: Periods) -> None:
        ages = periods.spread(periods.lasts) - np.arange(periods.counts.size)
        weights = np.exp2(-ages / _HALF_LIFE)
        self._log_all = np.log(_CURVE_WEIGHT + periods.sum(weights) + _DOUBT)
        self._log_empty = np.log(periods.sum(weights * (periods.counts == 0)))
        self._mean_length = periods.spans / periods.sizes

    def hazard(self, expected: Floats) -> Floats:
        """-ln of the chance of a quiet unit of time, from the bugs expected in the next period."""
        # In logarithms, since a short time may well be quiet where a whole period never is.
        log_quiet = np.logaddexp(np.log(_CURVE_WEIGHT) - expected, self._log_empty)
        return (self._log_all - log_quiet) / self._mean_length
