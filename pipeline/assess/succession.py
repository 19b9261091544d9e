"""Which of a project's releases are out, which follows which, and which is the current one."""

import math
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from pipeline.assess.screening import Screened

FEWEST_BUGS = 5  # without a date, fewer may be no more than a slip of the pen
_FEWEST_SUCCEEDING = 3  # unless the release before has had fewer since they began
_FIRST_DAYS = 180
_SHARE_IN_USE = 1 / 3  # of the project's bugs in its first days, once users have it
_EARLY_SHARE = 0.1
_SAME_WEEK = 7
_FEWEST_PATCHED = 3  # fewer may be older bugs that were given a later version
_RENUMBERED = 730  # days; a higher number that began this much earlier is from an old scheme


@dataclass(slots=True)
class Release:
    name: str
    rows: np.ndarray  # its counted bugs among its source's, by filing time
    start: float | None = None  # a day, as is `end`
    basis: str = "estimated"
    end: float = math.inf
    kind: str = "release"
    patched: int = 0  # its bugs that name a later final version than its first, or a package
    is_configured: bool = False
    has_dated_patch: bool = False  # the tracker has a day for a later version of it
    is_established: bool = False
    is_current: bool = False
    predates_records: bool = False  # its estimated start is no more than where they begin
    may_not_be_out: bool = False  # it is current, but lacks the patch versions of earlier ones
    previous: "Release | None" = None

    @property
    def has_patches(self) -> bool:
        return self.patched >= _FEWEST_PATCHED

    @property
    def is_in_doubt(self) -> bool:
        """Whether nothing but bugs against its first version says that it is out."""
        is_vouched_for = self.has_patches or self.has_dated_patch or self.is_configured
        return self.basis == "estimated" and not is_vouched_for


def settle(one: Screened, releases: list[Release]) -> None:
    """Tell what is out from what is not, and give each release that is out the one before."""
    if releases[0].is_configured:
        releases.sort(key=lambda release: math.inf if release.start is None else release.start)
    _establish(releases)
    out: list[Release] = []
    for release in releases:
        if release.kind != "release" or not release.is_established:
            continue
        if release.start is None or release.start > one.observed_until:
            release.kind = "pre-release"
        else:
            out.append(release)
    while len(out) > 1 and (kind := _doubt(one, out)):
        out.pop().kind = kind
    for release in out[:-1]:  # the next release of an older line, beside the newest
        if _start(release) >= _start(out[-1]) and _is_little_used(one, release, out):
            release.kind = "pre-release"
    dated = [place for place, release in enumerate(out) if release.basis == "tracker"]
    for release in out[dated[0] : dated[-1]] if dated else ():
        if release.is_in_doubt:  # it would have a day as its neighbours do, had it come out
            release.kind = "pre-release"
    out = [release for release in out if release.kind == "release"]
    for release in takewhile(lambda r: out and r is not out[-1], reversed(releases)):
        if release.kind == "release":  # a few bugs against a number beyond the newest
            release.kind = "pre-release"
    for release in releases:
        if release.kind != "release":
            release.start = None
    for place, release in enumerate(out):
        earlier = (r for r in reversed(out[:place]) if _start(r) < _start(release))
        release.previous = next(earlier, None)
        is_first = _start(release) < one.first_day + _SAME_WEEK
        release.predates_records = is_first and release.basis == "estimated"
    if out:
        recently = max(map(_start, out)) - _RENUMBERED
        current = next(r for r in reversed(out) if _start(r) >= recently)
        current.is_current = True
        is_young = _start(current) > one.until - 2 * _FIRST_DAYS
        if is_young and current.basis == "estimated" and not current.is_configured:
            current.may_not_be_out = current.patched < FEWEST_BUGS <= max(r.patched for r in out)


def _establish(releases: list[Release]) -> None:
    """Where many small releases followed the last large one, the latest of them counts too."""
    later: list[Release] = []
    last_large = np.empty(0, int)
    for release in releases:
        is_large = len(release.rows) >= FEWEST_BUGS
        release.is_established = is_large or release.is_configured or release.basis != "estimated"
        if release.kind == "release":
            later = [] if release.is_established else [*later, release]
            last_large = release.rows if release.is_established else last_large
    if not later:
        return
    rows = np.concatenate([release.rows for release in later])
    left_behind = len(rows) >= _FEWEST_SUCCEEDING and (last_large > rows.min()).sum() < len(rows)
    if len(rows) >= FEWEST_BUGS or left_behind:
        max(reversed(later), key=_start).is_established = True


def _doubt(one: Screened, out: list[Release]) -> str | None:
    """What the highest number is instead, if only bugs vouch for it and they suggest otherwise."""
    *older, newest = out
    if not newest.is_in_doubt:
        return None
    opened_on = one.project.source_bugs.opened_on
    in_use_since = opened_on[newest.rows[int(_EARLY_SHARE * len(newest.rows))]]
    overtaken = max(map(_start, older))
    if in_use_since + _FIRST_DAYS < overtaken < opened_on[newest.rows[-1]] - _FIRST_DAYS:
        return "branch"
    if older[-1].basis == "tracker":  # which would have its day too, if it were out
        return "pre-release"
    return "pre-release" if _is_little_used(one, newest, out) else None


def _is_little_used(one: Screened, release: Release, out: list[Release]) -> bool:
    """Whether it looks like a number that only the developers file bugs against."""
    if not release.is_in_doubt or not any(other.has_patches for other in out):
        return False
    opened_on, start = one.project.source_bugs.opened_on, _start(release)

    def early_bugs(of: Release) -> int:
        return int(np.diff(opened_on[of.rows].searchsorted([start, start + _FIRST_DAYS]))[0])

    return early_bugs(release) < _SHARE_IN_USE * sum(map(early_bugs, out))


def _start(release: Release) -> float:
    assert release.start is not None
    return release.start
