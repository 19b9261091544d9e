"""Counts per period: checked, and laid end to end so that many series share each array call.

Nothing is padded and every sum runs over one series alone, so a series' result does not depend,
even in its last bit, on the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from models.growth._model import UNDERFLOW, Exponent, Floats, Indices, Model, Tails, log_share

_LARGEST_COUNT = 2.0**53
_LENGTH_RANGE = (1e-100, 1e100)
_SHORTEST_SHARE = 1e-12
_VALUES_IN_CACHE = 24_000

# Stands for ln 0, which an empty period's count of 0 would turn into NaN.
LOG_IMPOSSIBLE = -1e30


def checked_periods(counts: ArrayLike, lengths: ArrayLike | None) -> tuple[Floats, Floats]:
    """Counts and lengths as arrays, or a ValueError that names the first bad entry."""
    found = _numbers(counts, "counts")
    whole = (found >= 0) & (found <= _LARGEST_COUNT) & (found == np.floor(found))
    _require(whole, found, "counts", "a whole number from 0 to 2**53")
    if lengths is None:
        return found, np.ones(found.size)
    widths = _numbers(lengths, "lengths")
    if widths.size != found.size:
        raise ValueError(f"there are {widths.size} lengths for {found.size} counts")
    low, high = _LENGTH_RANGE
    _require((widths >= low) & (widths <= high), widths, "lengths", f"from {low:g} to {high:g}")
    visible = widths >= _SHORTEST_SHARE * widths.sum()
    _require(visible, widths, "lengths", f"at least {_SHORTEST_SHARE:g} of the whole time")
    return found, widths


def _numbers(values: ArrayLike, name: str) -> Floats:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be a sequence of numbers: {error}") from None
    if numbers.ndim != 1:
        raise ValueError(f"{name} must be a flat sequence, with one number for each period")
    return numbers


def _require(valid: np.ndarray, values: Floats, name: str, rule: str) -> None:
    if not valid.all():
        index = int(valid.argmin())
        raise ValueError(f"{name}[{index}] is {values[index]:g}, but must be {rule}")


def places(sizes: Indices, rows: Indices) -> Indices:
    """Where the values of the chosen series lie, if series of these sizes are laid end to end."""
    own = sizes[rows]
    return np.arange(own.sum()) + (sizes.cumsum()[rows] - own.cumsum()).repeat(own)


@dataclass(frozen=True)
class Periods:
    """The periods of several series. `ends` runs up to 1 within each series."""

    counts: Floats
    ends: Floats
    sizes: Indices
    totals: Floats
    spans: Floats

    @classmethod
    def of(cls, series: Sequence[tuple[Floats, Floats]]) -> "Periods":
        """From each series' counts, and the times at which its periods end."""
        times = [ends for _, ends in series]
        return cls(
            counts=np.concatenate([counts for counts, _ in series]),
            ends=np.concatenate([time / time[-1] for time in times]),
            sizes=np.array([time.size for time in times]),
            totals=np.array([counts.sum() for counts, _ in series]),
            spans=np.array([time[-1] for time in times]),
        )

    @cached_property
    def firsts(self) -> Indices:
        return self.sizes.cumsum() - self.sizes

    @cached_property
    def lasts(self) -> Indices:
        return self.sizes.cumsum() - 1

    @cached_property
    def log_observed_shares(self) -> Floats:
        return np.log(np.maximum(self.counts, 1.0) / self.spread(self.totals))

    @cached_property
    def _weights(self) -> Floats:
        return self.counts / self.spread(self.totals)

    @cached_property
    def _best_mean(self) -> Floats:
        """The mean over a series' bugs of ln of their period's share, in a perfect fit."""
        return self.sum(self._weights * self.log_observed_shares)

    def spread(self, per_series: np.ndarray) -> np.ndarray:
        return per_series.repeat(self.sizes, axis=-1)

    def sum(self, per_period: np.ndarray) -> np.ndarray:
        return np.add.reduceat(per_period, self.firsts, axis=-1)

    def take(self, rows: Indices) -> "Periods":
        index, sizes = places(self.sizes, rows), self.sizes[rows]
        return Periods(
            self.counts[index], self.ends[index], sizes, self.totals[rows], self.spans[rows]
        )

    def merged(self) -> "Periods":
        """Each run of empty periods as one: the same likelihood for less work."""
        keep = self.counts > 0
        keep[:-1] |= self.counts[1:] > 0
        return self._pooled(keep)

    def thinned(self, pools: int) -> "Periods":
        """About so many pools of periods: much the same likelihood for far less work.

        The first period and the last two with bugs stay apart, since strays there sway a curve.
        """
        has_bugs = self.counts > 0
        passed = has_bugs.cumsum()
        later = self.spread(passed[self.lasts]) - passed
        stride = self.spread(self.sum(has_bugs.astype(np.intp)) // pools + 1)
        keep = (has_bugs & (later % stride == 0)) | (later < 2) | (stride == 1)
        keep[self.firsts] = True
        return self._pooled(keep)

    def _pooled(self, keep: np.ndarray) -> "Periods":
        """Each period that is not kept joins the next."""
        keep[self.lasts] = True
        counts = np.add.reduceat(self.counts, np.append(0, keep[:-1].nonzero()[0] + 1))
        sizes = self.sum(keep.astype(np.intp))
        return Periods(counts, self.ends[keep], sizes, self.totals, self.spans)

    def tails(self, model: Model, constants: Sequence[Floats]) -> Tails:
        """The curve at each period's end. The constants' last axis runs over the series."""
        return model.curve(self.ends, *(self.spread(constant) for constant in constants))

    def log_shares(self, tails: Tails) -> Floats:
        """ln of each period's expected share of the bugs of its series."""
        lower, upper = tails
        shares = np.empty_like(lower)
        shares[..., 1:] = log_share(
            (lower[..., :-1], upper[..., :-1]), (lower[..., 1:], upper[..., 1:])
        )
        shares[..., self.firsts] = lower[..., self.firsts]
        shares -= self.spread(lower[..., self.lasts])
        return np.fmax(shares, LOG_IMPOSSIBLE, out=shares)

    def misfit(self, model: Model, constants: Sequence[Floats]) -> Floats:
        """For constants[point, series] or constants[series].

        The misfit is how far the log-likelihood is below a perfect fit's, for each bug, with the
        multiplier at its best value: the one that makes the expected total the observed one.
        """
        block = max(_VALUES_IN_CACHE // self.ends.size, 1)
        if constants and constants[0].ndim == 2 and len(constants[0]) > block:
            parts = [
                self.misfit(model, [constant[first : first + block] for constant in constants])
                for first in range(0, len(constants[0]), block)
            ]
            return np.concatenate(parts)
        if model.exponent is None:
            return self.evaluate(model, constants)[0]
        misfit = self._quick_misfit(model.exponent, constants)
        if (is_lost := ~np.isfinite(misfit)).any():
            rows = np.flatnonzero(np.atleast_2d(is_lost).any(axis=0))
            own = [constant.take(rows, axis=-1) for constant in constants]
            exact = self.take(rows).evaluate(model, own)[0]
            misfit[..., rows] = np.where(is_lost[..., rows], exact, misfit[..., rows])
        return misfit

    def evaluate(self, model: Model, constants: Sequence[Floats]) -> tuple[Floats, Floats, Floats]:
        """The misfit, and both tails at the end."""
        lower, upper = tails = self.tails(model, constants)
        gaps = self.log_shares(tails)
        gaps *= self._weights
        misfit = self._best_mean - self.sum(gaps)
        return misfit, lower.take(self.lasts, axis=-1), upper.take(self.lasts, axis=-1)

    def _quick_misfit(self, exponent: Exponent, constants: Sequence[Floats]) -> Floats:
        """Not finite where plain arithmetic has left the range of floats."""
        after = exponent(self.ends, self.spread, *constants)
        start = exponent(np.zeros(1), lambda values: values, *constants)
        before = np.empty_like(after)
        before[..., 1:] = after[..., :-1]
        before[..., self.firsts] = start
        shares = _log_gap(before, after)
        shares *= self._weights
        return self._best_mean - self.sum(shares) + _log_gap(start, after.take(self.lasts, axis=-1))


def _log_gap(one: Floats, other: Floats) -> Floats:
    """ln |exp(-one) - exp(-other)|."""
    nearer = np.minimum(one, other)
    gap = np.maximum(one, other)
    np.subtract(nearer, gap, out=gap)
    np.expm1(gap, out=gap)
    # Gaps so small that they have lost digits become NaN.
    np.subtract(-UNDERFLOW, gap, out=gap)
    np.log(gap, out=gap)
    gap -= nearer
    return gap
