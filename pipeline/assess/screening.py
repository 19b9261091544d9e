"""Each project's bugs, screened for imports, bulk edits and silences."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from models.disturbances import (
    FEWEST_BUGS,
    Disturbance,
    find_bulk_closings,
    find_imports,
    find_silences,
)
from pipeline.assess.catalogue import Catalogue, Project
from pipeline.assess.days import DAY_SECONDS, first_days_of, months_of_days
from pipeline.assess.source_bugs import SourceBugs
from pipeline.workspace.manifests import Manifest

# What a small project must have in an event of its whole source to count as caught up in it.
_FEWEST_CAUGHT = 5
_LEAST_SHARE_CAUGHT = 0.2
_BEFORE_RECORDS = 90  # days
_SILENT_DAYS = 5  # a month with more is left out


@dataclass(frozen=True)
class Screened:
    project: Project
    rows: np.ndarray  # its counted bugs that were not imported, among its source's
    imports: Sequence[Disturbance]
    bulk_edits: Sequence[Disturbance]
    silences: Sequence[Disturbance]
    partial_exports: Sequence[Mapping[str, Any]]  # as the source's manifest has them

    @property
    def observed_until(self) -> float:
        return self.project.observed_until.timestamp() / DAY_SECONDS

    @cached_property
    def first_day(self) -> float:
        """When its first counted bug that was not imported was filed."""
        bugs = self.project.source_bugs
        return float(bugs.opened_on[self.rows[0]]) if len(self.rows) else self.observed_until

    def precedes_records(self, day: float) -> bool:
        """Whether the months after `day` were not seen, rather than empty."""
        return day < self.first_day - _BEFORE_RECORDS

    @property
    def is_silent(self) -> bool:
        return bool(self.silences) and self.silences[-1].end >= self.observed_until

    @property
    def until(self) -> float:
        """The day up to which its reports are known."""
        return self.silences[-1].start if self.is_silent else self.observed_until

    @cached_property
    def end_month(self) -> int:
        """The first month that is not complete, or that a lasting silence spoils."""
        if not self.is_silent:
            return self.project.end_month
        return min(int(months_of_days(np.array(self.until + _SILENT_DAYS))), self.project.end_month)

    def silent_months(self, first: int, count: int) -> np.ndarray | None:
        """Which of `count` months from `first` a silence spoils; None if none."""
        if not self.silences:
            return None
        edges = first_days_of(np.arange(first, first + count + 1))
        silent_days = sum(np.diff(edges.clip(one.start, one.end)) for one in self.silences)
        spoiled = np.asarray(silent_days > _SILENT_DAYS)
        return spoiled if spoiled.any() else None


class ScreenedSource:
    """A source's projects, and their rows joined so that one pass serves them all."""

    def __init__(self, name: str, bugs: SourceBugs, projects: list[Screened]) -> None:
        self.name, self.bugs, self.projects = name, bugs, projects
        self.rows = np.concatenate([one.rows for one in projects])
        self.owners = np.repeat(np.arange(len(projects)), [len(one.rows) for one in projects])
        self.names = np.array([one.project.name for one in projects], object)
        self.until = np.array([one.until for one in projects])
        self.end_months = np.array([one.end_month for one in projects])

    @cached_property
    def bulk_closed(self) -> np.ndarray:
        """For each of the source's bugs, whether a bulk edit set its closing time."""
        marked = np.zeros(len(self.bugs.counted), bool)
        for one in self.projects:
            if one.bulk_edits:
                span = one.project.span
                marked[span] = during(self.bugs.closed_on[span], one.bulk_edits)
        return marked


def screen(catalogue: Catalogue, manifests: Mapping[str, Manifest]) -> list[ScreenedSource]:
    """Sources without a project are left out."""
    projects: dict[str, list[Project]] = {}
    for project in catalogue.projects:
        projects.setdefault(project.source, []).append(project)
    partial: dict[tuple[str, str | None], list[Mapping[str, Any]]] = {}
    for source, manifest in manifests.items():
        for notice in manifest.get("notices", ()):
            partial.setdefault((source, notice["project"]), []).append(notice)

    screened = []
    for source, members in projects.items():
        bugs = catalogue.bugs_by_source[source]
        shared = _events(bugs, slice(None))[:2] if len(members) > 1 else ([], [])
        found = [
            _screen(project, *shared, _partial_exports(project, partial)) for project in members
        ]
        screened.append(ScreenedSource(source, bugs, found))
    return screened


def during(days: np.ndarray, events: Sequence[Disturbance]) -> np.ndarray:
    return np.any([(one.start <= days) & (days < one.end) for one in events], axis=0)


def _partial_exports(
    project: Project, notices: Mapping[tuple[str, str | None], list[Mapping[str, Any]]]
) -> list[Mapping[str, Any]]:
    found = {
        notice["message"]: notice
        for source, name in project.parts
        for notice in (*notices.get((source, None), ()), *notices.get((source, name), ()))
    }
    return list(found.values())


def _events(
    bugs: SourceBugs, span: slice
) -> tuple[list[Disturbance], list[Disturbance], np.ndarray, np.ndarray]:
    """Imports and bulk edits, and the sorted filings and closings of all reports."""
    placed = bugs.placed[span]
    filed, closed = bugs.opened_on[span][placed], bugs.closed_on[span][placed]
    order = closed.argsort()[: np.count_nonzero(~np.isnan(closed))]
    closed, ages, filed = closed[order], (closed - filed)[order], np.sort(filed)
    return find_imports(filed), find_bulk_closings(closed, ages), filed, closed


def _screen(
    project: Project,
    source_imports: list[Disturbance],
    source_edits: list[Disturbance],
    partial_exports: list[Mapping[str, Any]],
) -> Screened:
    bugs, rows = project.source_bugs, project.counted_rows
    fewest = _FEWEST_CAUGHT if source_imports or source_edits else FEWEST_BUGS
    if project.span.stop - project.span.start < fewest:
        return Screened(project, rows, (), (), (), partial_exports)
    imports, edits, filed, closed = _events(bugs, project.span)
    imports += _caught_up(filed, source_imports, imports)
    edits += _caught_up(closed, source_edits, edits)
    if imports:
        rows, filed = rows[~during(bugs.opened_on[rows], imports)], filed[~during(filed, imports)]
    silences = find_silences(filed, project.observed_until.timestamp() / DAY_SECONDS)
    return Screened(project, rows, imports, edits, silences, partial_exports)


def _caught_up(
    days: np.ndarray, of_source: list[Disturbance], own: list[Disturbance]
) -> list[Disturbance]:
    least = max(_FEWEST_CAUGHT, _LEAST_SHARE_CAUGHT * len(days))
    return [
        Disturbance(event.start, event.end, bugs)
        for event in of_source
        if (bugs := int(days.searchsorted(event.end) - days.searchsorted(event.start))) >= least
        and not any(one.start < event.end and event.start < one.end for one in own)
    ]
