"""The chance of no bug: the curve's, held against how often recent periods were really empty.

A fitted curve tends to die too soon, so alone it promises quiet that does not come.
"""

import math
from typing import NamedTuple

import numpy as np

from models.growth._curve import Course, expected_after_end
from models.growth._periods import Periods

# All in periods. The doubt counts as periods with a bug, so that no record gives certainty.
_HALF_LIFE = 6.0
_CURVE_WEIGHT = 10.0
_DOUBT = 0.5


class Record(NamedTuple):
    """A series' periods, and its empty ones, each counted with a weight that fades with age."""

    periods: float
    empty: float
    mean_length: float

    def chance_of_no_bug(self, curve: Course, length: float) -> float:
        expected = expected_after_end(curve, self.mean_length)
        # In logarithms, since a short time may well be quiet where a whole period never is.
        log_empty = math.log(self.empty) if self.empty else -math.inf
        log_quiet = np.logaddexp(math.log(_CURVE_WEIGHT) - expected, log_empty)
        log_chance = log_quiet - math.log(_CURVE_WEIGHT + self.periods + _DOUBT)
        return math.exp(log_chance * length / self.mean_length) if length else 1.0


def records(periods: Periods) -> list[Record | None]:
    ages = periods.spread(periods.lasts) - np.arange(periods.counts.size)
    weights = np.exp2(-ages / _HALF_LIFE)
    columns = (
        periods.sum(weights),
        periods.sum(weights * (periods.counts == 0)),
        periods.spans / periods.sizes,
    )
    return [Record(*row) for row in np.array(columns).T.tolist()]
