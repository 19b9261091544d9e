"""What the releases' forecasts take from their projects'."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from models.forecast._arrays import YEAR, Floats, Indices
from models.forecast._batch import Batch
from models.forecast._filter import beliefs_at
from models.forecast._outlook import outlook
from models.forecast._panel import Cuts
from models.forecast._tuning import TUNED
from models.releases._arrivals import Arrivals
from models.releases._standing import faded

_NAMING_HALF_LIFE = YEAR


@dataclass(frozen=True, slots=True)
class Group:
    """Some releases, each with its project's forecast."""

    releases: Indices
    rows: Indices  # by release: the same for releases of one project
    rates: Floats  # by release and month: all the project's bugs
    naming: Floats  # by release: the share of those that name a release
    year_variances: Floats  # by release: of the log of the project's coming year, below and above
    waited: Indices  # by release: the missing months with which the series ends
    totals: Floats  # by release: the project's (median, lower, upper) over the horizon

    def sums(self, values: Floats) -> Floats:
        """Of the releases' values, given again for each release of the project."""
        sums = np.zeros((self.rows.max() + 1, *values.shape[1:]))
        np.add.at(sums, self.rows, values)
        return sums[self.rows]


class Projects:
    """Series and their releases' arrivals, seen without the missing months."""

    def __init__(self, batch: Batch, arrivals: Arrivals) -> None:
        self._batch = batch
        self.known_months = np.array([len(one) for one in batch.known_counts], dtype=np.int64)
        lengths = np.array([len(counts) for counts in batch.counts], dtype=np.int64)
        projects = arrivals.projects[arrivals.releases]
        if ((arrivals.months < 0) | (arrivals.months >= lengths[projects])).any():
            raise ValueError("a release has bugs outside its project's months")
        ends = np.cumsum(lengths)
        known = np.ones(lengths.sum(), dtype=bool)
        for end, gaps in zip(ends.tolist(), batch.missing, strict=True):
            if gaps is not None:
                known[end - len(gaps) : end] = ~gaps
        places, seen = (ends - lengths)[projects] + arrivals.months, np.cumsum(known)
        critical = None if arrivals.critical is None else arrivals.critical * known[places]
        self.arrivals = replace(arrivals, bugs=arrivals.bugs * known[places], critical=critical)
        # By entry: the known months that have followed its own.
        self.ages = (seen[ends[projects] - 1] - seen[places]).astype(np.float64)

    def groups(self, wanted: Indices, months: int, horizon: int, level: float) -> Iterator[Group]:
        """The `wanted` releases, some hundred projects at a time, with `months` of coming rates."""
        arrivals = self.arrivals
        named = arrivals.project_sums(faded(arrivals, arrivals.bugs, self.ages, _NAMING_HALF_LIFE))
        owners = arrivals.projects[wanted]
        for members, panel in self._batch.panels(np.unique(owners)):
            ends, kept = Cuts(np.arange(len(members)), panel.lengths), self._batch.kept[members]
            beliefs = beliefs_at(panel, ends, TUNED.bend)
            rates = outlook(panel, ends, beliefs, months).thinned(kept).rates
            totals = outlook(panel, ends, beliefs, horizon).thinned(kept).totals(level)
            variances = outlook(panel, ends, beliefs, YEAR).total_variances.T
            seen = np.cumsum(panel.known, axis=1)
            waited = panel.lengths - 1 - seen.argmax(axis=1)
            weights = panel.known * np.exp2((seen - seen[:, -1:]) / _NAMING_HALF_LIFE)
            everything = (panel.counts * weights).sum(axis=1)

            row_of = np.full(len(self.known_months), -1)
            row_of[members] = ends.rows
            own = row_of[owners] >= 0
            releases, rows = wanted[own], row_of[owners[own]]
            naming = (named[releases] + 1) / (everything[rows] + 1)
            yield Group(
                releases, rows, rates[rows], naming, variances[rows], waited[rows], totals[rows]
            )
