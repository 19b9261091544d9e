"""The series of monthly counts that a project gives: whole, by release and by severity."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.assess.days import date_of, first_days_of, months_of_days
from pipeline.assess.releases import Release
from pipeline.assess.screening import Screened
from pipeline.config.sections import Fitting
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
    missing: np.ndarray | None = None  # the months of a silence that ended

    @property
    def key(self) -> tuple[str, str, str, str]:
        return self.source, self.project, self.scope, self.name

    def fingerprint(self, settings: str) -> str:
        lengths = b"" if self.lengths is None else self.lengths.astype("<f8").tobytes()
        missing = b"" if self.missing is None else self.missing.tobytes()
        head = f"{settings} {self.first_month} {len(self.counts)} {self.note}".encode()
        return checksum(head + self.counts.astype("<i8").tobytes() + lengths + missing)[:24]


def project_series(one: Screened, releases: Sequence[Release], fitting: Fitting) -> list[Series]:
    """The whole project comes first. A part needs enough bugs, and must not be simply the whole."""
    rows = _complete(one, one.rows)
    series = [_from_first_bug(one, "project", "all", rows)]
    for release in releases:
        is_part = fitting.min_bugs <= len(release.rows) and (
            fitting.min_bugs <= len(_complete(one, release.rows)) < len(rows)
        )
        if release.is_configured or (is_part and release.kind != "branch"):
            series.append(_release(one, release))
    if fitting.by_severity and len(rows) > fitting.min_bugs:
        series += _by_severity(one, rows, fitting.min_bugs)
    return series


def _complete(one: Screened, rows: np.ndarray) -> np.ndarray:
    return np.asarray(rows[one.project.source_bugs.opened_in[rows] < one.end_month])


def _by_severity(one: Screened, rows: np.ndarray, least: int) -> Iterator[Series]:
    codes, names = one.project.source_bugs.severities
    codes = codes[rows]
    for code, size in enumerate(np.bincount(codes).tolist()):
        if least <= size < len(rows) and names[code] != "unknown":
            yield _from_first_bug(one, "severity", names[code], rows[codes == code])


def _from_first_bug(one: Screened, scope: str, name: str, rows: np.ndarray) -> Series:
    months, note = one.project.source_bugs.opened_in[rows], None
    early = months[: int(len(months) * _STRAY_SHARE) + 1]
    if len(early) > 1 and len(gaps := np.flatnonzero(np.diff(early) > _STRAY_GAP)):
        strays = int(gaps[-1]) + 1
        months = months[strays:]
        note = f"stray early bugs left out: {strays}, filed over a year before the rest"
    first = int(months[0]) if len(months) else one.end_month
    counts = np.bincount(months - first, minlength=one.end_month - first)
    return _series(one, (scope, name), first, counts, None, note)


def _release(one: Screened, release: Release) -> Series:
    bugs, rows = one.project.source_bugs, _complete(one, release.rows)
    start = release.start
    if start is None or (release.basis == "tracker" and one.precedes_records(start)):
        return _from_first_bug(one, "release", release.name, rows)
    end = min(release.end, float(first_days_of(np.array(one.end_month))))
    early = int(bugs.opened_on[rows].searchsorted(start))
    first, last = months_of_days(np.array([start, end - 1])).tolist()
    edges = first_days_of(np.arange(first, last + 2 if start < end else first + 1))
    counts = np.bincount(bugs.opened_in[rows[early:]] - first, minlength=len(edges) - 1)
    lengths = np.diff(edges.clip(start, max(start, end))) / np.diff(edges)
    label = "estimated start" if release.basis == "estimated" else "start"
    note = f"bugs before its {label} on {date_of(start)} left out: {early:,}" if early else None
    cut = lengths if (lengths < 1).any() else None
    return _series(one, ("release", release.name), first, counts, cut, note)


def _series(
    one: Screened,
    name: tuple[str, str],
    first: int,
    counts: np.ndarray,
    lengths: np.ndarray | None,
    note: str | None,
) -> Series:
    missing = one.silent_months(first, len(counts))
    notes = [
        note,
        "imported bugs are left out" if one.imports else None,
        "a silence is left out of the trend" if missing is not None else None,
        f"it ends at a silence, from {date_of(one.until)}" if one.is_silent else None,
        "the export may lack bugs" if one.partial_exports else None,
    ]
    said = "; ".join(filter(None, notes)) or None
    return Series(
        one.project.source, one.project.name, *name, first, counts, lengths, said, missing
    )
