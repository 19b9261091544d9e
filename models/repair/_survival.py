"""Time to close a bug, with those still open counted as censored."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaincinv, ndtri

from models._arguments import Array, floats, nonnegative_series, require_open_fraction
from models.status import Status

_MIN_CLOSED = 5
# A product of fractions that is exactly 1/2 may round to just above it.
_ROUNDING = 1e-12


@dataclass(frozen=True, slots=True)
class Survival:
    """The share of bugs still open against their age.

    The step curve is 1 before ``times[0]`` and ``shares_open[i]`` from ``times[i]`` on, up to
    ``follow_up``, the longest duration seen. The median and each end of its interval are None
    where the curve, or that edge of its confidence band, never falls to one half.
    """

    status: Status
    reason: str
    closed: int
    censored: int
    times: tuple[float, ...] = ()
    shares_open: tuple[float, ...] = ()
    at_risk: tuple[int, ...] = ()
    follow_up: float | None = None
    median: float | None = None
    median_lower: float | None = None
    median_upper: float | None = None

    def quantile(self, share_closed: float) -> float | None:
        """The first age by which this share of bugs is closed; None if it never is."""
        require_open_fraction("share_closed", share_closed)
        step = bisect_left(self.shares_open, share_closed - _ROUNDING, key=lambda share: 1 - share)
        return self.times[step] if step < len(self.times) else None

    def share_open(self, age: float) -> float | None:
        """The share still open at this age; None past the follow-up, unless all were closed."""
        if not age >= 0:
            raise ValueError(f"age must be 0 or more, not {age!r}")
        steps = bisect_right(self.times, age)
        share = self.shares_open[steps - 1] if steps else 1.0
        if self.follow_up is None or (age > self.follow_up and share > 0):
            return None
        return share


@dataclass(frozen=True, slots=True)
class RepairRate:
    """Exponential repair times: the mean time to repair, its interval, and ``rate`` = 1 / MTTR."""

    status: Status
    reason: str
    closed: int
    censored: int
    mttr: float | None = None
    mttr_lower: float | None = None
    mttr_upper: float | None = None
    rate: float | None = None


def kaplan_meier(durations: ArrayLike, observed: ArrayLike, *, level: float = 0.9) -> Survival:
    """The product-limit estimate of the time to close a bug.

    ``observed`` is true for a closed bug, and false for an open one, whose duration is its age.
    The median's interval is where the log-log Greenwood band at ``level`` crosses one half.
    With fewer than five closed bugs the estimates are given, marked as too little data.
    """
    require_open_fraction("level", level)
    ages, is_closed = checked(durations, observed)
    closing_ages = np.sort(ages[is_closed])
    closed, censored = closing_ages.size, ages.size - closing_ages.size
    status, reason = _sample_verdict(closed, censored)
    follow_up = float(ages.max()) if ages.size else None
    if not closed:
        return Survival(status, reason, closed, censored, follow_up=follow_up)

    times = closing_ages[np.concatenate(([True], closing_ages[1:] != closing_ages[:-1]))]
    closings = closing_ages.searchsorted(times, "right") - closing_ages.searchsorted(times)
    at_risk = ages.size - np.sort(ages).searchsorted(times)
    shares = (1 - closings / at_risk).cumprod()
    low, high = _confidence_band(shares, closings, at_risk, level)
    return Survival(
        status,
        reason,
        closed,
        censored,
        times=floats(times),
        shares_open=floats(shares),
        at_risk=tuple(at_risk.tolist()),
        follow_up=follow_up,
        median=_half_time(times, shares),
        median_lower=_half_time(times, low),
        median_upper=_half_time(times, high),
    )


def exponential_repair(
    durations: ArrayLike, observed: ArrayLike, *, level: float = 0.9
) -> RepairRate:
    """The maximum-likelihood MTTR: all the time bugs were open, over the number closed.

    The interval is the chi-squared one with two degrees of freedom for each closed bug. Real
    repair times are far more skewed than exponential ones: where the implied median, MTTR ln 2,
    is off by more than a factor of two from the whole Kaplan-Meier interval, the assumption is
    reported as broken.
    """
    survival = kaplan_meier(durations, observed, level=level)
    counts = survival.closed, survival.censored
    if not survival.closed:
        return RepairRate(survival.status, survival.reason, *counts)
    exposure = float(np.sum(np.asarray(durations, dtype=float)))
    if exposure == 0:
        reason = "every bug was closed the moment it was opened, so the repair rate has no limit"
        return RepairRate(Status.ON_BOUND, reason, *counts, mttr=0.0)

    mttr = exposure / survival.closed
    lower, upper = exposure / gammaincinv(survival.closed, [(1 + level) / 2, (1 - level) / 2])
    status, reason = survival.status, survival.reason
    implied = mttr * np.log(2)
    too_long = survival.median_upper is not None and implied > 2 * survival.median_upper
    too_short = survival.median_lower is not None and implied < survival.median_lower / 2
    if status is Status.OK and (too_long or too_short):
        status = Status.ASSUMPTION_BROKEN
        reason = (
            f"repair times are not exponential: their mean implies a median of {implied:.3g}, "
            f"far {'above' if too_long else 'below'} the observed one"
        )
    return RepairRate(status, reason, *counts, mttr, float(lower), float(upper), 1 / mttr)


def checked(durations: ArrayLike, observed: ArrayLike) -> tuple[Array, NDArray[np.bool_]]:
    ages = nonnegative_series("durations", durations)
    flags = np.atleast_1d(observed)
    if flags.shape != ages.shape:
        raise ValueError(f"observed must hold one flag for each of the {ages.size} durations")
    if flags.dtype != bool and not all(flag in (0, 1) for flag in flags.tolist()):
        raise ValueError("observed must hold only true and false")
    return ages, flags.astype(bool, copy=False)


def _sample_verdict(closed: int, censored: int) -> tuple[Status, str]:
    if closed >= _MIN_CLOSED:
        return Status.OK, ""
    reason = f"{closed} of {closed + censored} bugs closed; at least {_MIN_CLOSED} are needed"
    return Status.TOO_LITTLE_DATA, reason


def _confidence_band(
    shares: Array, closings: NDArray[np.intp], at_risk: NDArray[np.intp], level: float
) -> tuple[Array, Array]:
    # Where the last bug closes the variance is undefined, and the band closes on 0 with the curve.
    greenwood = (closings / at_risk / np.maximum(at_risk - closings, 1)).cumsum()
    log_shares = np.log(np.maximum(shares, 1e-300))
    spread = np.exp(ndtri((1 + level) / 2) * np.sqrt(greenwood) / -log_shares)
    return shares**spread, shares ** (1 / spread)


def _half_time(times: Array, shares: Array) -> float | None:
    reached = shares <= 0.5 + _ROUNDING
    first = reached.argmax()
    return float(times[first]) if reached[first] else None
