"""A project's forecast, shared out among its parts."""

import numpy as np
from scipy import special

from models._arguments import Array

__all__ = ["share_out"]

_HALF_LIFE = 9  # periods over which a bug's say in the shares halves
_DRIFT = 0.4  # the deviation of a small part's log share from one year to the next


def share_out(
    counts: Array, totals: Array, whole: Array, level: float
) -> tuple[Array, Array, Array, Array]:
    """Each part's share, and its median, lower and upper end in whole bugs.

    A row of `counts` is a part's recent periods, the same row of `totals` its project's, and that
    of `whole` the median and the ends of the project's forecast at `level`.
    """
    weights = 0.5 ** (np.arange(counts.shape[1])[::-1] / _HALF_LIFE)
    seen = (counts * weights).sum(axis=1)
    share = seen / (totals * weights).sum(axis=1)
    centre, normal = share * whole[:, 0], special.ndtri((1 + level) / 2)
    deviation = (np.log1p(whole[:, 2]) - np.log1p(whole[:, 1])) / (2 * normal)
    # The project's doubt, and the part's own: drift, and the few bugs that its share rests on.
    own = (1 - share) * ((1 - share) * _DRIFT**2 + 1 / (seen + 1) + 1 / (centre + 1))
    spread = np.exp(normal * np.sqrt(deviation**2 + own * (centre / (centre + 1)) ** 2))
    lower, upper = (centre + 1) / spread - 1, (centre + 1) * spread - 1
    return share, centre.round(), lower.clip(0).round(), np.ceil(upper)
