"""Each project's releases: their bugs, and when they began."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import groupby, pairwise

import numpy as np

from models.comparison import onsets
from pipeline.assess.catalogue import Catalogue, UnknownProjectError
from pipeline.assess.days import day_of
from pipeline.assess.screening import Screened, ScreenedSource
from pipeline.assess.source_bugs import SourceBugs
from pipeline.assess.succession import FEWEST_BUGS, Release, settle
from pipeline.assess.versions import Maturity, Version, matches, maturity, oldest_version
from pipeline.config import sections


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
            settle(one, releases)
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
    says_final = np.array([version.maturity is Maturity.FINAL for version in known])[ranks]
    finals, sizes = np.add.reduceat(says_final, starts, dtype=int), np.diff([*starts, len(rows)])
    # A few slips of the pen do not turn a branch into a release.
    is_slip = says_final & np.repeat(finals < np.minimum(FEWEST_BUGS, sizes / 2), sizes)
    lowests = np.minimum.reduceat(np.where(is_slip, len(known), ranks), starts)
    is_packaged = np.array([version.is_packaged for version in known])[ranks]
    is_patch = says_final & ~is_slip & ((ranks > np.repeat(lowests, sizes)) | is_packaged)
    lines = zip(
        owners[order][starts].tolist(),
        starts.tolist(),
        [*starts[1:].tolist(), len(rows)],
        lowests.tolist(),
        np.add.reduceat(is_patch, starts, dtype=int).tolist(),
        strict=True,
    )
    for owner, own_lines in groupby(lines, key=lambda line: line[0]):
        dates = _first_dates(source.projects[owner].project.release_dates)
        for _, first, last, lowest, patched in own_lines:
            oldest = known[lowest]
            release = Release(oldest.line, rows[first:last], patched=patched)
            dated = dates.get(oldest.line)
            # The date of 2.4.7 is not that of 2.4, if bugs name 2.4.1.
            if dated and (oldest.maturity is not Maturity.FINAL or dated[0].patch <= oldest.patch):
                release.start, release.basis = dated[1], "tracker"
            elif oldest.maturity is not Maturity.FINAL:
                release.kind = "branch" if oldest.maturity is Maturity.BRANCH else "pre-release"
            release.has_dated_patch = bool(dated) and release.basis == "estimated"
            found[owner].append(release)
        # A release too new to have a bug is still the current one; a far higher number is none.
        found[owner] += [
            Release(version.line, rows[:0], day, "tracker")
            for version, day in sorted(dates.values())
            if oldest[:2] < version[:2] < (oldest.major + 2, 0)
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
