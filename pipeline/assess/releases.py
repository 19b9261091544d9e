"""Each project's releases: their bugs, when they began, and which is the current one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby, pairwise, takewhile

import numpy as np

from models.comparison import onsets
from pipeline.assess.catalogue import Catalogue, UnknownProjectError
from pipeline.assess.days import day_of
from pipeline.assess.screening import Screened, ScreenedSource
from pipeline.assess.source_bugs import SourceBugs
from pipeline.assess.versions import Maturity, Version, matches, maturity, oldest_version
from pipeline.config import sections

_FEWEST_BUGS = 5  # without a date, fewer may be no more than a slip of the pen
_FIRST_DAYS = 180
_SHARE_IN_USE = 1 / 3  # of the project's bugs in its first days, once users have it
_EARLY_SHARE = 0.1
_RENUMBERED = 730  # days; a higher number that began this much earlier is from an old scheme


@dataclass(slots=True)
class Release:
    name: str
    rows: np.ndarray  # its counted bugs among its source's, by filing time
    start: float | None = None  # a day, as is `end`
    basis: str = "estimated"
    end: float = math.inf
    kind: str = "release"
    has_patches: bool = False  # bugs name more than one final version of it
    is_configured: bool = False
    is_established: bool = False
    is_current: bool = False
    previous: "Release | None" = None


def configured_releases(
    config: sections.Config, catalogue: Catalogue
) -> dict[str, dict[str, sections.Release]]:
    """By the project's label."""
    releases = {}
    for reference, named in config.releases.items():
        try:
            releases.update({project.label: named for project in catalogue.find(reference)})
        except UnknownProjectError as error:
            catalogue.warnings.append(f"Releases are not fitted for {reference!r}: {error}")
    return releases


def find_releases(
    source: ScreenedSource, configured: Mapping[str, dict[str, sections.Release]], by_version: bool
) -> list[list[Release]]:
    """A list for each of the source's projects, oldest first."""
    versions = [oldest_version(text) for text in source.bugs.versions[1]]
    found = _by_version(source, versions) if by_version else [[] for _ in source.projects]
    for place, one in enumerate(source.projects):
        if one.project.label in configured:
            found[place] = [
                _configured(one, *item) for item in configured[one.project.label].items()
            ]
    final = np.array([not v or v.maturity is Maturity.FINAL for v in versions], bool)
    _estimate_starts([r for releases in found for r in releases], source.bugs, final)
    for one, releases in zip(source.projects, found, strict=True):
        if releases:
            _settle(one, releases)
    return found


def _by_version(source: ScreenedSource, versions: Sequence[Version | None]) -> list[list[Release]]:
    """A release for each major and minor number."""
    found: list[list[Release]] = [[] for _ in source.projects]
    known = sorted({version for version in versions if version})
    rank_of = {version: rank for rank, version in enumerate(known)}
    ranks = np.array([rank_of[v] if v else -1 for v in versions], int)
    ranks = ranks[source.bugs.versions[0][source.rows]]
    rows, owners, ranks = (values[ranks >= 0] for values in (source.rows, source.owners, ranks))
    if not len(rows):
        return found
    line_of_rank = np.cumsum([0, *(a.line != b.line for a, b in pairwise(known))])
    keys = owners * len(known) + line_of_rank[ranks]
    order = keys.argsort(kind="stable")
    rows, ranks = rows[order], ranks[order]
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    # A line's final versions sort before its previews and branches.
    is_final = np.array([version.maturity is Maturity.FINAL for version in known])[ranks]
    lines = zip(
        owners[order][starts].tolist(),
        starts.tolist(),
        [*starts[1:].tolist(), len(rows)],
        np.minimum.reduceat(ranks, starts).tolist(),
        np.maximum.reduceat(np.where(is_final, ranks, -1), starts).tolist(),
        strict=True,
    )
    for owner, own_lines in groupby(lines, key=lambda line: line[0]):
        dates = _first_dates(source.projects[owner].project.release_dates)
        for _, first, last, lowest, highest in own_lines:
            oldest = known[lowest]
            release = Release(oldest.line, rows[first:last], has_patches=highest > lowest)
            dated = dates.get(oldest.line)
            # The date of 2.4.7 is not that of 2.4, if bugs name 2.4.1.
            if dated and (oldest.maturity is not Maturity.FINAL or dated[0].patch <= oldest.patch):
                release.start, release.basis = dated[1], "tracker"
            elif oldest.maturity is not Maturity.FINAL:
                release.kind = "branch" if oldest.maturity is Maturity.BRANCH else "pre-release"
            found[owner].append(release)
        # A release too new to have a bug is still the current one.
        found[owner] += [
            Release(version.line, rows[:0], day, "tracker")
            for version, day in sorted(dates.values())
            if version[:2] > oldest[:2]
        ]
    return found


def _first_dates(dates: Mapping[str, str]) -> dict[str, tuple[Version, float]]:
    """For each line, the first final version that the tracker has a day for."""
    firsts: dict[str, tuple[Version, float]] = {}
    for text, day in sorted(dates.items(), key=lambda item: item[::-1]):
        if (version := oldest_version(text)) and version.maturity is Maturity.FINAL:
            firsts.setdefault(version.line, (version, day_of(date.fromisoformat(day))))
    return firsts


def _configured(one: Screened, name: str, stated: sections.Release) -> Release:
    bugs, rows = one.project.source_bugs, one.rows
    release = Release(name, rows, is_configured=True)
    if stated.versions:
        codes, texts = bugs.versions
        wanted = [c for c in np.unique(codes[rows]) if matches(texts[c], stated.versions)]
        rows = rows[np.isin(codes[rows], wanted)]
        days = [
            day
            for text, day in one.project.release_dates.items()
            if matches(text, stated.versions) and maturity(text) is Maturity.FINAL
        ]
        if days:
            release.start, release.basis = day_of(date.fromisoformat(min(days))), "tracker"
        elif not stated.start and all(maturity(p) is Maturity.BRANCH for p in stated.versions):
            release.kind = "branch"
    if stated.start:
        release.start, release.basis = day_of(stated.start), "config"
        if not stated.versions:
            rows = rows[bugs.opened_on[rows] >= release.start]
    if stated.end:
        release.end = day_of(stated.end)
    release.rows = rows[bugs.opened_on[rows] < release.end]
    return release


def _estimate_starts(releases: Sequence[Release], bugs: SourceBugs, final: np.ndarray) -> None:
    """From the bugs of final versions, where a release has any."""
    undated = [r for r in releases if r.start is None and r.kind == "release" and len(r.rows)]
    if not undated:
        return
    rows = np.concatenate([release.rows for release in undated])
    owners = np.repeat(np.arange(len(undated)), [len(release.rows) for release in undated])
    used = final[bugs.versions[0][rows]]
    used |= (np.bincount(owners, used) == 0)[owners]
    days = np.floor(onsets(bugs.opened_on[rows[used]], owners[used]))
    for release, day in zip(undated, days.tolist(), strict=True):
        release.start = day


def _settle(one: Screened, releases: list[Release]) -> None:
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
    for release in takewhile(lambda release: out and release is not out[-1], reversed(releases)):
        if release.kind == "release":  # a few bugs against a number beyond the newest
            release.kind = "pre-release"
    for release in releases:
        if release.kind != "release":
            release.start = None
    for place, release in enumerate(out):
        earlier = (r for r in reversed(out[:place]) if _start(r) < _start(release))
        release.previous = next(earlier, None)
    if out:
        recently = max(map(_start, out)) - _RENUMBERED
        next(r for r in reversed(out) if _start(r) >= recently).is_current = True


def _establish(releases: list[Release]) -> None:
    """Where many small releases followed the last large one, the latest of them counts too."""
    later: list[Release] = []
    for release in releases:
        is_large = len(release.rows) >= _FEWEST_BUGS
        release.is_established = is_large or release.is_configured or release.basis != "estimated"
        if release.kind == "release":
            later = [] if release.is_established else [*later, release]
    if sum(len(release.rows) for release in later) >= _FEWEST_BUGS:
        max(reversed(later), key=_start).is_established = True


def _doubt(one: Screened, out: list[Release]) -> str | None:
    """What the highest number is instead, if only bugs vouch for it and they suggest otherwise."""
    *older, newest = out
    if newest.basis != "estimated" or newest.has_patches or newest.is_configured:
        return None
    opened_on = one.project.source_bugs.opened_on
    in_use_since = opened_on[newest.rows[int(_EARLY_SHARE * len(newest.rows))]]
    overtaken = max(map(_start, older))
    if in_use_since + _FIRST_DAYS < overtaken < opened_on[newest.rows[-1]] - _FIRST_DAYS:
        return "branch"
    if older[-1].basis == "tracker":  # which would have its day too, if it were out
        return "pre-release"
    if not any(release.has_patches for release in older):  # so its lack of them says nothing
        return None
    window = [_start(newest), _start(newest) + _FIRST_DAYS]
    bugs = [np.diff(opened_on[release.rows].searchsorted(window))[0] for release in out]
    return "pre-release" if bugs[-1] < _SHARE_IN_USE * sum(bugs) else None


def _start(release: Release) -> float:
    assert release.start is not None
    return release.start
