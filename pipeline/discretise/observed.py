"""Up to when each project was seen, which saved files do not say.

Reading too late a date would add empty months, and those would be published as a fall.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.discretise.counts import reports
from pipeline.errors import InputError

_TIMES = ["opened_at", "updated_at", "closed_at"]
_YEAR = timedelta(days=365)
_BUSY_YEAR = 24  # reports
# A busy tracker is not silent by chance for this long, and for this many expected reports.
_SILENCE = timedelta(days=31)
_MISSED_REPORTS = 12
_MOST_STRAYS = 3
_MOST_WARNINGS = 5
_ADVICE = "Later months count as incomplete. Set `saved_on` if that is wrong."


@dataclass(frozen=True)
class ObservedUntil:
    until: datetime
    earlier: Mapping[str, datetime] = field(default_factory=dict)  # projects of older exports
    warnings: tuple[str, ...] = ()

    def before(self, cutoff: datetime) -> "ObservedUntil":
        until = min(self.until, cutoff)
        earlier = {project: end for project, end in self.earlier.items() if end < until}
        return ObservedUntil(until, earlier, self.warnings)


def stated_end(bugs: pa.Table, saved_on: date, latest: datetime) -> ObservedUntil:
    until = datetime.combine(saved_on, time(), UTC)
    filings = reports(bugs.select(["opened_at", "excluded_reason"]))["opened_at"]
    later = pc.sum(pc.greater(filings, min(until, latest) + timedelta(days=2)), min_count=0).as_py()
    if until > latest or later == len(filings) > 0:
        fault = "after the files were read" if until > latest else "before every bug in the files"
        raise InputError(f"saved_on (--saved-on) is {saved_on}, which is {fault}. Correct it.")
    doubt = f"Filed after saved_on ({saved_on}): {later:,}. The models leave those months out."
    return ObservedUntil(until, warnings=(doubt,) if later else ())


def inferred_end(bugs: pa.Table, latest: datetime, bundles: Sequence[int] = ()) -> ObservedUntil:
    """Exports can be years apart, so each project ends with the newest one that holds it."""
    bugs = reports(bugs.select([*_TIMES, "project", "export", "excluded_reason"]))
    if not len(bugs):
        return ObservedUntil(latest)
    times = (pc.if_else(pc.less_equal(bugs[n], latest), bugs[n], None) for n in _TIMES)
    activity = pc.max_element_wise(*(column.cast(pa.int64()) for column in times)).to_numpy()
    filings = bugs["opened_at"].to_numpy()
    ends, warnings = {}, []
    for projects, rows in _by_newest_export(bugs, activity, bundles):
        end, doubts = _last_seen(
            np.sort(filings[rows]), np.datetime64(int(activity[rows].max()), "us")
        )
        ends.update(dict.fromkeys(projects, end))
        warnings += doubts
    until = max(ends.values())
    earlier = {project: ends[project] for project in sorted(ends) if ends[project] < until}
    return ObservedUntil(until, earlier, tuple(warnings[:_MOST_WARNINGS]))


def _by_newest_export(
    bugs: pa.Table, activity: np.ndarray, bundles: Sequence[int]
) -> Iterator[tuple[list[str], np.ndarray]]:
    """The projects that end with one export, and their rows."""
    projects = bugs["project"].combine_chunks().dictionary_encode()
    project, export = projects.indices.to_numpy(), bugs["export"].to_numpy()
    is_export = np.bincount(export, minlength=max(bundles, default=0) + 1) > 1
    is_export[list(bundles)] = False
    export = np.where(is_export[export], export, 0)  # a file a bug is one export
    export_end = np.zeros(export.max() + 1, np.int64)
    np.maximum.at(export_end, export, activity)
    project_end = np.zeros(len(projects.dictionary), np.int64)
    np.maximum.at(project_end, project, export_end[export])
    group = np.unique(project_end, return_inverse=True)[1]
    for members, rows in zip(_places(group), _places(group[project]), strict=True):
        yield projects.dictionary.take(members).to_pylist(), rows


def _places(groups: np.ndarray) -> list[np.ndarray]:
    return np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])


def _last_seen(filings: np.ndarray, last_activity: np.datetime64) -> tuple[datetime, list[str]]:
    """The last activity, unless the filings stop abruptly long before it."""
    activity = _utc(last_activity)
    for strays in range(min(_MOST_STRAYS + 1, len(filings))):
        end = filings[-1 - strays]
        silence = (_utc(filings[-strays]) if strays else activity) - _utc(end)
        last_year = len(filings) - strays - filings.searchsorted(end - np.timedelta64(_YEAR))
        missed = last_year * (silence / _YEAR)
        if last_year >= _BUSY_YEAR and silence > _SILENCE and missed > _MISSED_REPORTS:
            return _utc(end), [
                f"Steady filing stops on {_utc(end):%Y-%m-%d}, though the files have dates up to "
                f"{activity:%Y-%m-%d}. {_ADVICE}"
            ]
    return activity, []


def _utc(moment: np.datetime64) -> datetime:
    naive: Any = moment.item()
    aware: datetime = naive.replace(tzinfo=UTC)
    return aware
