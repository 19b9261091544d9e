"""The series of monthly counts that a project gives: whole, by release and by severity."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from fnmatch import fnmatchcase

import numpy as np

from pipeline.assess.catalogue import Catalogue, Project, SourceBugs, UnknownProjectError
from pipeline.config.sections import Config, Release
from pipeline.discretise.months import first_day, month_of
from pipeline.workspace.storage import checksum

# A few early bugs, a year or more before the rest, are strays or imports rather than a start.
_STRAY_SHARE = 0.01
_STRAY_GAP = 12


@dataclass(frozen=True, slots=True)
class Series:
    source: str
    project: str
    scope: str
    name: str
    first_month: int
    counts: np.ndarray
    lengths: np.ndarray | None = None  # where a window cuts its first or last month
    note: str | None = None

    @property
    def key(self) -> tuple[str, str, str, str]:
        return self.source, self.project, self.scope, self.name

    def fingerprint(self, settings: str) -> str:
        lengths = b"" if self.lengths is None else self.lengths.astype("<f8").tobytes()
        head = f"{settings} {self.first_month} {len(self.counts)} {self.note}".encode()
        return checksum(head + self.counts.astype("<i8").tobytes() + lengths)[:24]


def all_series(config: Config, catalogue: Catalogue) -> list[Series]:
    releases = _configured_releases(config, catalogue)
    lines = {
        source: _release_lines(source_bugs)
        for source, source_bugs in catalogue.bugs_by_source.items()
    }
    fitting, series = config.fitting, []
    for project in catalogue.projects:
        rows = project.counted_rows
        rows = rows[project.source_bugs.opened_in[rows] < project.end_month]
        series.append(_from_first_bug(project, "project", "all", rows))
        if project.label in releases:
            series += [_release(project, *item, rows) for item in releases[project.label].items()]
        elif fitting.by_version:
            series += _split(project, "release", lines[project.source], rows, fitting.min_bugs)
        if fitting.by_severity:
            series += _split(
                project, "severity", project.source_bugs.severities, rows, fitting.min_bugs
            )
    return series


def release_line(versions: str) -> str:
    """`2.4` for `2.4.7`, `1:2.4-3` or `2.4-HEAD`; of several, the oldest; else empty."""
    lines = re.findall(r"(?:^|[\s,;])[vV]?(?:\d+:)?(\d{1,9})(\.\d{1,9})?", versions)
    numbered = [(int(major), int(minor[1:] or 0), major + minor) for major, minor in lines]
    return min(numbered)[2] if numbered else ""


def _release_lines(source_bugs: SourceBugs) -> tuple[np.ndarray, list[str]]:
    codes, versions = source_bugs.versions
    lines, line_of_version = np.unique([release_line(v) for v in versions], return_inverse=True)
    return line_of_version[codes], lines.tolist()


def _configured_releases(config: Config, catalogue: Catalogue) -> dict[str, dict[str, Release]]:
    releases = {}
    for reference, named in config.releases.items():
        try:
            releases.update({project.label: named for project in catalogue.find(reference)})
        except UnknownProjectError as error:
            catalogue.warnings.append(f"Releases are not fitted for {reference!r}: {error}")
    return releases


def _split(
    project: Project, scope: str, coded: tuple[np.ndarray, list[str]], rows: np.ndarray, least: int
) -> Iterator[Series]:
    """A series for each value that has enough bugs, and is not simply the whole project."""
    if len(rows) <= least:
        return
    codes, names = coded[0][rows], coded[1]
    for code, size in zip(*np.unique(codes, return_counts=True), strict=True):
        if least <= size < len(rows) and names[code] not in ("", "unknown"):
            yield _from_first_bug(project, scope, names[code], rows[codes == code])


def _from_first_bug(project: Project, scope: str, name: str, rows: np.ndarray) -> Series:
    months, note = project.source_bugs.opened_in[rows], None
    early = months[: int(len(months) * _STRAY_SHARE) + 1]
    if len(early) > 1 and len(gaps := np.flatnonzero(np.diff(early) > _STRAY_GAP)):
        strays = int(gaps[-1]) + 1
        months = months[strays:]
        note = f"stray early bugs left out: {strays}, filed over a year before the rest"
    first = int(months[0]) if len(months) else project.end_month
    counts = np.bincount(months - first, minlength=project.end_month - first)
    return Series(project.source, project.name, scope, name, first, counts, note=note)


def _release(project: Project, name: str, release: Release, rows: np.ndarray) -> Series:
    source_bugs = project.source_bugs
    if release.versions:
        codes, versions = source_bugs.versions
        wanted = [code for code in np.unique(codes[rows]) if _affects(versions[code], release)]
        rows = rows[np.isin(codes[rows], wanted)]
    end = min(release.end or date.max, first_day(project.end_month))
    rows = rows[source_bugs.opened_at[rows] < np.datetime64(end)]
    start = release.start or (first_day(int(source_bugs.opened_in[rows[0]])) if len(rows) else end)
    rows = rows[source_bugs.opened_at[rows] >= np.datetime64(start)]
    first = month_of(start)
    months = range(first, month_of(end - timedelta(days=1)) + 1 if start < end else first)
    counts = np.bincount(source_bugs.opened_in[rows] - first, minlength=len(months))
    lengths = np.array([_share_within(month, start, end) for month in months])
    cut = lengths if (lengths < 1).any() else None
    return Series(project.source, project.name, "release", name, first, counts, cut)


def _affects(versions: str, release: Release) -> bool:
    candidates = [versions, *re.split(r"[\s,;]+", versions)]
    return any(
        fnmatchcase(version, pattern) for version in candidates for pattern in release.versions
    )


def _share_within(month: int, start: date, end: date) -> float:
    opens, closes = first_day(month), first_day(month + 1)
    return (min(closes, end) - max(opens, start)) / (closes - opens)
