"""Many series as callers give them, checked."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from models.forecast._arrays import Indices
from models.forecast._checks import checked_counts, checked_late_share, checked_missing
from models.forecast._panel import Panel, panels


class Batch:
    def __init__(
        self,
        series: Sequence[ArrayLike],
        missing: Sequence[ArrayLike | None] | None = None,
        late_shares: Sequence[float] | None = None,
    ) -> None:
        missing = [None] * len(series) if missing is None else missing
        late_shares = [0.0] * len(series) if late_shares is None else late_shares
        if not len(series) == len(missing) == len(late_shares):
            raise ValueError("missing and late_shares must hold one entry for each series")
        self.counts = [checked_counts(one) for one in series]
        self.missing = list(map(checked_missing, missing, map(len, self.counts)))
        self.known_counts = [
            one if gaps is None else one[~gaps]
            for one, gaps in zip(self.counts, self.missing, strict=True)
        ]
        self.kept = np.array([1 - checked_late_share(share) for share in late_shares])

    def panels(self, chosen: Indices) -> Iterator[tuple[Indices, Panel]]:
        """The chosen series in panels, each with its rows' positions in the batch."""
        counts, missing = [self.counts[i] for i in chosen], [self.missing[i] for i in chosen]
        return ((chosen[members], panel) for members, panel in panels(counts, missing))
