"""The bugs of many projects' releases, in flat arrays."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.forecast._arrays import Floats, Indices
from models.forecast._checks import checked_counts


@dataclass(frozen=True, slots=True)
class Arrivals:
    """Releases, and entries that each give a release some bugs in a month, in any order."""

    names: Sequence[str]  # by release
    projects: Indices  # by release: the position of its project's series
    releases: Indices  # by entry: the position of its release
    months: Indices  # by entry: the position in the project's series
    bugs: Floats  # by entry
    critical: Floats | None = None  # by entry: how many of those bugs

    @classmethod
    def from_counts(
        cls,
        projects: Sequence[Mapping[str, ArrayLike]],
        critical: Sequence[Mapping[str, ArrayLike]] | None = None,
    ) -> "Arrivals":
        """From each project's monthly counts by release, all from the project's first month."""
        keys = [(place, name) for place, project in enumerate(projects) for name in project]
        counts = [checked_counts(projects[place][name]) for place, name in keys]
        months = [np.flatnonzero(own) for own in counts]
        grave = None
        if critical is not None:
            grave = [
                _critical_counts(critical[place].get(name), own, name)[busy]
                for (place, name), own, busy in zip(keys, counts, months, strict=True)
            ]
        return cls(
            names=[name for _, name in keys],
            projects=np.array([place for place, _ in keys], dtype=np.int64),
            releases=np.repeat(np.arange(len(keys)), [len(busy) for busy in months]),
            months=np.concatenate([np.zeros(0, dtype=np.int64), *months]),
            bugs=np.concatenate([[], *(own[own > 0] for own in counts)]),
            critical=None if grave is None else np.concatenate([[], *grave]),
        )

    def sums(self, values: Floats) -> Floats:
        """Of the entries' values, by release."""
        return np.bincount(self.releases, values, len(self.names)).astype(np.float64)

    def project_sums(self, values: Floats) -> Floats:
        """Of the releases' values, given again for each release of the project."""
        return np.bincount(self.projects, values)[self.projects].astype(np.float64)

    def succession(self, mean_ages: Floats) -> Indices:
        """The releases by project, newest first.

        Version numbers decide. Where a name has none, all the project's releases go by how long
        ago their bugs came.
        """
        numbers = {name: _numbers(name) for name in set(self.names)}
        places = {key: place for place, key in enumerate(sorted(set(numbers.values())))}
        newness = np.array([places[numbers[name]] for name in self.names])
        unnumbered = np.array([not numbers[name] for name in self.names], dtype=np.float64)
        newness = np.where(self.project_sums(unnumbered) > 0, 0, newness)
        return np.lexsort((mean_ages, -newness, self.projects))


def _numbers(name: str) -> tuple[int, ...]:
    return tuple(int(digits) for digits in re.findall(r"\d{1,18}", name))


def _critical_counts(given: ArrayLike | None, counts: Floats, name: str) -> Floats:
    critical = np.zeros_like(counts) if given is None else checked_counts(given)
    if len(critical) != len(counts) or (critical > counts).any():
        raise ValueError(
            f"the critical bugs of {name!r} must be a part of its bugs, month by month"
        )
    return critical
