"""Time to fix where a bug may also be closed unfixed, and so never be fixed at all."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from models._arguments import Array, require_open_fraction
from models._runs import Runs
from models.repair._survival import checked

_DIGITS = 9  # beyond them, a group's sums carry the rounding of the groups before it


@dataclass(frozen=True, slots=True)
class FixTimes:
    """Arrays with an entry for each group, in the groups' sorted order. NaN stands for none.

    `share` is the share fixed by `follow_up`, the longest duration seen. `shares_by_age` has a
    column for each age asked for, NaN past the follow-up unless every bug was closed by then.
    The median and each end of its interval are NaN where the share fixed, or that edge of its
    band, never reaches one half.
    """

    fixed: NDArray[np.int64]
    closed_unfixed: NDArray[np.int64]
    open: NDArray[np.int64]
    follow_up: Array
    share: Array
    share_lower: Array
    share_upper: Array
    median: Array
    median_lower: Array
    median_upper: Array
    shares_by_age: Array
    errors_by_age: Array


def aalen_johansen(
    durations: ArrayLike,
    closed: ArrayLike,
    fixed: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    ages: Sequence[float] = (),
    level: float = 0.9,
) -> FixTimes:
    """The share of bugs fixed against their age, for every group at once.

    An open bug's duration is its age. Intervals come from the log-log band at `level`.
    """
    require_open_fraction("level", level)
    times, is_closed = checked(durations, closed)
    _, is_fixed = checked(times, fixed)
    labels = np.zeros(times.size, int) if groups is None else np.asarray(groups)
    if not times.size or labels.shape != times.shape:
        raise ValueError("there must be at least one duration, and a group for each")
    if (is_fixed & ~is_closed).any():
        raise ValueError("a bug that is fixed must also be closed")

    order = np.lexsort((times, labels))
    times, labels = times[order], labels[order]
    ties = Runs(labels, times)
    times, runs = times[ties.starts], Runs(labels[ties.starts])
    closings, fixes = ties.sums(is_closed[order]), ties.sums(is_fixed[order])
    at_risk = runs.spread(ties.ends[runs.ends - 1]) - ties.starts
    shares, errors = _incidence(runs, at_risk.astype(float), closings, fixes)
    low, high = _band(shares, errors, level)
    # With every bug fixed the error is 0, but the doubt is that of so many successes in a row.
    low = np.where(shares < 1, low, ((1 - level) / 2) ** (1 / runs.running(fixes).clip(1)))

    last = runs.ends - 1
    seen = np.array([runs.sums(times <= age) for age in ages], int).reshape(-1, len(last)).T
    unknown = (np.array(ages) > times[last, None]) & (closings < at_risk)[last, None]

    def by_age(values: Array) -> Array:
        reached = np.where(seen > 0, values[runs.starts[:, None] + seen - 1], 0)
        return np.where(unknown, np.nan, reached)

    def half_time(curve: Array) -> Array:
        return np.append(times, np.nan)[runs.first(curve >= 0.5)]

    return FixTimes(
        fixed=runs.sums(fixes).astype(np.int64),
        closed_unfixed=runs.sums(closings - fixes).astype(np.int64),
        open=runs.sums(ties.lengths - closings).astype(np.int64),
        follow_up=times[last],
        share=shares[last],
        share_lower=low[last],
        share_upper=high[last],
        median=half_time(shares),
        median_lower=half_time(high),
        median_upper=half_time(low),
        shares_by_age=by_age(shares),
        errors_by_age=by_age(errors),
    )


def _incidence(runs: Runs, at_risk: Array, closings: Array, fixes: Array) -> tuple[Array, Array]:
    """The share fixed at each age, and its standard error by the delta method."""
    left = at_risk - closings
    steps = np.log(np.where(left > 0, left / at_risk, 1))  # nothing follows where none is left
    open_before = np.exp(runs.running(steps) - steps)
    shares = runs.running(open_before * fixes / at_risk)
    greenwood = np.where(left > 0, closings / at_risk / np.maximum(left, 1), 0)
    cross = open_before * fixes / at_risk**2
    own = cross * open_before * (at_risk - fixes) / at_risk
    # The sum over earlier ages of greenwood D² + own - 2 cross D, with D the share fixed since.
    variances = (
        shares**2 * runs.running(greenwood)
        - 2 * shares * runs.running(greenwood * shares + cross)
        + runs.running(greenwood * shares**2 + own + 2 * cross * shares)
    )
    return shares.round(_DIGITS).clip(0, 1), np.sqrt(variances.clip(0))


def _band(shares: Array, errors: Array, level: float) -> tuple[Array, Array]:
    inside = np.where((shares > 0) & (shares < 1), shares, 0.5)
    width = ndtri((1 + level) / 2) * errors / -(inside * np.log(inside))
    spread = np.exp(np.minimum(width, 50))
    return (shares**spread).round(_DIGITS), (shares ** (1 / spread)).round(_DIGITS)
