"""Many series side by side, so that one array operation serves them all."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from models.forecast._arrays import Flags, Floats, Indices, blocks

# Months in a panel: few enough to stay in the processor's cache.
_CELLS = 2**17
_STAND_IN_MONTHS = 3


@dataclass(frozen=True, slots=True)
class Panel:
    """A row is a series, from its first known month. Past its length a row holds nothing."""

    counts: Floats  # a missing month holds a stand-in
    known: Flags
    lengths: Indices
    skipped: Indices  # missing months before the row begins


@dataclass(frozen=True, slots=True)
class Cuts:
    """Moments to forecast from: a panel's row, and how many of its months have been seen."""

    rows: Indices
    months: Indices

    def __getitem__(self, chosen: Indices | Flags | slice) -> "Cuts":
        return Cuts(self.rows[chosen], self.months[chosen])

    def trailing(self, values: Floats, width: int) -> Floats:
        """The `width` values before each cut, the first repeated where they run out."""
        months = np.maximum(self.months[:, None] + np.arange(-width, 0), 0)
        return values[self.rows[:, None], months]


def panels(
    series: Sequence[Floats], missing: Sequence[Flags | None]
) -> Iterator[tuple[Indices, Panel]]:
    """Series of like length together, with their positions. Each needs a known month."""
    sizes = np.array([len(counts) for counts in series], dtype=np.int64)
    for members in blocks(sizes, _CELLS):
        counts = np.zeros((len(members), sizes[members[0]]))
        known = np.zeros(counts.shape, dtype=bool)
        skipped = np.zeros(len(members), dtype=np.int64)
        for row, member in enumerate(members.tolist()):
            own, gaps = series[member], missing[member]
            if gaps is not None:
                first = skipped[row] = np.argmin(gaps)
                gaps = gaps[first:]
                own = _with_stand_ins(own[first:], gaps)
            counts[row, : len(own)] = own
            known[row, : len(own)] = True if gaps is None else ~gaps
        yield members, Panel(counts, known, sizes[members] - skipped, skipped)


def _with_stand_ins(counts: Floats, gaps: Flags) -> Floats:
    """Windows need a number for every month: the middle one of the last few that are known."""
    seen = np.cumsum(~gaps)[:, None]
    recent = counts[~gaps][np.maximum(seen + np.arange(-_STAND_IN_MONTHS, 0), 0)]
    return np.where(gaps, np.median(recent, axis=1), counts)
