"""The chance of no bug: the curve's, held against how often recent periods were really empty.

A fitted curve tends to die too soon, so alone it promises quiet that does not come.
"""

from typing import NamedTuple

import numpy as np

from models.growth._model import Floats, Indices
from models.growth._periods import Periods

# All in periods. The doubt counts as periods with a bug, so that no record gives certainty.
_HALF_LIFE = 6.0
_CURVE_WEIGHT = 10.0
_DOUBT = 0.5


class Record(NamedTuple):
    """Each series' periods, and its empty ones, counted with a weight that fades with age."""

    log_all: Floats
    log_empty: Floats
    mean_length: Floats

    @classmethod
    def of(cls, periods: Periods) -> "Record":
        ages = periods.spread(periods.lasts) - np.arange(periods.counts.size)
        weights = np.exp2(-ages / _HALF_LIFE)
        return cls(
            log_all=np.log(_CURVE_WEIGHT + periods.sum(weights) + _DOUBT),
            log_empty=np.log(periods.sum(weights * (periods.counts == 0))),
            mean_length=periods.spans / periods.sizes,
        )

    def take(self, rows: Indices) -> "Record":
        return Record(*(column[rows] for column in self))

    def hazard(self, expected: Floats) -> Floats:
        """-ln of the chance of a quiet unit of time, from the bugs expected in the next period."""
        # In logarithms, since a short time may well be quiet where a whole period never is.
        log_quiet = np.logaddexp(np.log(_CURVE_WEIGHT) - expected, self.log_empty)
        return (self.log_all - log_quiet) / self.mean_length
