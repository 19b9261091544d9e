"""Where each release stands among its siblings."""

from dataclasses import dataclass

import numpy as np

from models.forecast._arrays import Floats, Indices
from models.releases._arrivals import Arrivals

# Half-lives in months.
_LATEST, _RECENT, _LASTING = 1, 2, 24
# Added to every recent count, so that a ratio of two silences is defined.
_TRACE = 0.25
# No release is taken to hold more than about 98% of the bugs.
_LEAST_RIVALRY = 0.02
# A project with few bugs is taken to have releases whose bugs spread over this many months.
_USUAL_SPREAD = 9.0
_USUAL_SPREAD_BUGS = 3.0
# The size of an imagined sibling, for the same purpose.
_USUAL_BUGS = 20.0
_MOST_ROOM = 4.0
# Hardly a release that was learnt from had more, so more makes nothing surer.
_AMPLE_BUGS = 200.0


@dataclass(frozen=True, slots=True)
class Standing:
    """By release. The terms begin with a column of ones."""

    # Its recent log odds against its siblings; the log of the months since its last bug; and how
    # far, on the log scale, newer releases have outgrown it.
    odds_terms: Floats
    # Those log odds; the log of the months over which the project's releases spread their bugs;
    # the newer releases' share, beside it, of the very latest bugs; and how far, on the log scale,
    # its bugs so far fall short of its siblings'.
    decay_terms: Floats
    # The log of its bugs of late: the more there are, the surer all the above.
    evidence: Floats

    def __getitem__(self, releases: Indices) -> "Standing":
        return Standing(
            self.odds_terms[releases], self.decay_terms[releases], self.evidence[releases]
        )


def faded(arrivals: Arrivals, bugs: Floats, ages: Floats, half_life: float) -> Floats:
    """By release, its bugs, each counting half as much for every `half_life` months of age."""
    return arrivals.sums(bugs * np.exp2(-ages / half_life))


def standing(arrivals: Arrivals, ages: Floats) -> Standing:
    """`ages` holds each entry's months before the present, from 0."""
    bugs = arrivals.bugs
    total = np.maximum(arrivals.sums(bugs), 1)
    mean_age = arrivals.sums(bugs * ages) / total
    spread = np.sqrt(arrivals.sums(bugs * (ages - mean_age[arrivals.releases]) ** 2) / total)
    latest, recent, lasting = (faded(arrivals, bugs, ages, h) for h in (_LATEST, _RECENT, _LASTING))
    lifetime = (
        arrivals.project_sums(lasting * np.log1p(spread))
        + _USUAL_SPREAD_BUGS * np.log1p(_USUAL_SPREAD)
    ) / (arrivals.project_sums(lasting) + _USUAL_SPREAD_BUGS)

    silence = np.full(len(total), ages.max(initial=0))
    np.minimum.at(silence, arrivals.releases[bugs > 0], ages[bugs > 0])
    everyone = arrivals.project_sums(recent)
    odds = np.log((recent + _TRACE) / (everyone - recent + _LEAST_RIVALRY * everyone + _TRACE))
    newer_latest, newer_recent = _of_newer(arrivals, mean_age, np.stack([latest, recent], axis=1)).T
    outgrown = np.log1p(newer_recent / (recent + _TRACE))
    succeeded = newer_latest / (newer_latest + latest + 2 * _TRACE)
    ones = np.ones(len(total))
    return Standing(
        np.stack([ones, odds, np.log1p(silence), outgrown], axis=1),
        np.stack([ones, odds, lifetime, succeeded, _room(arrivals, total, lasting)], axis=1),
        np.log1p(np.minimum(lasting, _AMPLE_BUGS)),
    )


def _room(arrivals: Arrivals, total: Floats, lasting: Floats) -> Floats:
    # A sibling counts in full until its last bugs have faded.
    presence, size = np.minimum(lasting, 1), np.log1p(total)
    sizes = arrivals.project_sums(presence * size) - presence * size + np.log(_USUAL_BUGS)
    return (sizes / (arrivals.project_sums(presence) - presence + 1) - size).clip(0, _MOST_ROOM)


def _of_newer(arrivals: Arrivals, mean_ages: Floats, values: Floats) -> Floats:
    """By release, the sum of the values of its project's newer releases."""
    order = arrivals.succession(mean_ages)
    projects = arrivals.projects[order]
    # Doubling strides, since one running sum would let a huge project round its neighbours away.
    sums, stride = values[order], 1
    while (same := projects[stride:] == projects[:-stride]).any():
        sums[stride:] += sums[:-stride] * same[:, None]
        stride *= 2
    newer = np.empty_like(values)
    newer[order] = sums - values[order]
    return newer
