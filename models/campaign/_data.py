"""What a test campaign recorded: the time of each failure, or a count for each period."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models._arguments import nonnegative_series, require_positive
from models.growth._model import Floats
from models.growth._periods import checked_periods

MOST_FAILURE_TIMES = 20_000
_MOST_PERIODS = 60
_TIME_RANGE = (1e-100, 1e100)


@dataclass(frozen=True, eq=False)
class Campaign:
    """Make one with `of_times` or `of_counts`.

    `counts[i]` failures came at `times[i]` if `timed`, else in the period that ends then.
    """

    times: Floats
    counts: Floats
    end: float
    timed: bool

    @classmethod
    def of_times(cls, times: ArrayLike, end: float | None = None) -> "Campaign":
        """From each failure's time since the start. Testing ends with the last unless `end` says.

        A failure at time 0 is moved to half the shortest gap, as many curves allow none there.
        """
        found = nonnegative_series("times", times)
        if found.size > MOST_FAILURE_TIMES:
            raise ValueError(
                f"there are {found.size:,} failure times, over the limit of "
                f"{MOST_FAILURE_TIMES:,}: count them by period instead"
            )
        gaps = np.diff(found, prepend=0.0)
        if (gaps < 0).any():
            index = int((gaps < 0).argmax())
            raise ValueError(
                f"times[{index}] is {found[index]:g}, before the failure at {found[index - 1]:g}: "
                "give times since the start, in order"
            )
        last = float(found.max(initial=0.0))
        end = last if end is None else end
        require_positive("the end of testing", end)
        if end < last * (1 - 1e-12):
            raise ValueError(f"testing cannot end at {end:g}, before the failure at {last:g}")
        shortest = gaps[gaps > 0].min(initial=end)
        if not _TIME_RANGE[0] <= shortest <= end <= _TIME_RANGE[1]:
            raise ValueError("times must lie between {:g} and {:g}".format(*_TIME_RANGE))
        moved = np.where(found > 0, found, shortest / 2)
        return cls(moved, np.ones(found.size), max(float(end), last), timed=True)

    @classmethod
    def of_counts(cls, counts: ArrayLike, lengths: ArrayLike | None = None) -> "Campaign":
        """From the failures in consecutive periods, each 1 long unless `lengths` says."""
        found, widths = checked_periods(counts, lengths)
        if not found.size:
            raise ValueError("counts is empty: give at least one period")
        ends = widths.cumsum()
        return cls(ends, found, float(ends[-1]), timed=False)

    @property
    def failures(self) -> int:
        return int(self.counts.sum())

    @property
    def gaps(self) -> Floats:
        """The times between failures, or the periods' lengths."""
        return np.diff(self.times, prepend=0.0)

    def first(self, size: int) -> "Campaign":
        """The campaign as it stood after `size` failures or periods."""
        return Campaign(
            self.times[:size], self.counts[:size], float(self.times[size - 1]), self.timed
        )

    def coarse(self, periods: int | None = None) -> "Campaign":
        """The failures counted in at most so many periods.

        By default counts stay as they are, and times get a period for every three failures.
        """
        if self.timed:
            size = periods or min(max(self.failures // 3, 4), _MOST_PERIODS)
            counts, edges = np.histogram(self.times, size, (0.0, self.end))
            return Campaign(edges[1:], counts.astype(float), self.end, timed=False)
        step = -(-self.counts.size // (periods or self.counts.size))
        # Counted from the end, where the periods matter most.
        lasts = np.arange(self.counts.size - 1, -1, -step)[::-1]
        counts = np.diff(self.counts.cumsum()[lasts], prepend=0.0)
        return Campaign(self.times[lasts], counts, self.end, timed=False)
