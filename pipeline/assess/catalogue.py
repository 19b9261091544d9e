"""The projects of a workspace, each with its bugs, read from the Parquet tables."""

import difflib
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.config.sections import COMBINED, Config
from pipeline.config.sources import LiveSource
from pipeline.discretise.months import month_of, months_of
from pipeline.tables.core import BUGS
from pipeline.workspace.manifests import Manifest

_COLUMNS = [
    *("project", "component", "version", "os", "opened_at", "closed_at", "closed_at_quality"),
    *("severity", "outcome", "reporter", "assignee", "excluded_reason"),
]
# A tracker that starts this close to another's end, or after it, has taken its place.
_HANDOVER = timedelta(days=365)
_GAP = timedelta(days=92)


class UnknownProjectError(LookupError):
    """The config names a project that the tables do not hold. The message says what to do."""


class SourceBugs:
    """One source's bugs, sorted by project and filing time, with array views of the columns."""

    def __init__(self, bugs: pa.Table) -> None:
        self.bugs = bugs.combine_chunks()

    @cached_property
    def counted(self) -> np.ndarray:
        return np.asarray(pc.is_null(self.bugs["excluded_reason"]))

    @cached_property
    def opened_at(self) -> np.ndarray:
        return np.asarray(self.bugs["opened_at"].to_numpy())

    @cached_property
    def opened_in(self) -> np.ndarray:
        return months_of(self.bugs["opened_at"])

    @cached_property
    def severities(self) -> tuple[np.ndarray, list[str]]:
        return self._coded("severity")

    @cached_property
    def versions(self) -> tuple[np.ndarray, list[str]]:
        return self._coded("version")

    def spans(self) -> dict[str, slice]:
        sizes = pc.value_counts(self.bugs["project"]).to_pylist()  # in order of appearance
        ends = np.cumsum([size["counts"] for size in sizes]).tolist()
        return {
            s["values"]: slice(end - s["counts"], end) for s, end in zip(sizes, ends, strict=True)
        }

    def _coded(self, column: str) -> tuple[np.ndarray, list[str]]:
        coded = pc.fill_null(self.bugs[column], "").combine_chunks().dictionary_encode()
        return coded.indices.to_numpy(), coded.dictionary.to_pylist()


@dataclass(frozen=True)
class Project:
    source: str
    name: str
    observed_until: datetime
    simulated: bool
    source_bugs: SourceBugs
    span: slice
    members: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"{self.source}/{self.name}"

    @property
    def key(self) -> dict[str, str]:
        return {"source": self.source, "project": self.name}

    @property
    def end_month(self) -> int:
        """The first month that is not complete."""
        return month_of(self.observed_until)

    @property
    def bugs(self) -> pa.Table:
        """All its rows of the `bugs` table, by filing time, without ids, titles and raw words."""
        return self.source_bugs.bugs.slice(self.span.start, self.span.stop - self.span.start)

    @property
    def counted_rows(self) -> np.ndarray:
        """Where its counted bugs are among its source's."""
        return np.flatnonzero(self.source_bugs.counted[self.span]) + int(self.span.start)


class Catalogue:
    def __init__(self, config: Config, manifests: dict[str, Manifest]) -> None:
        self.projects: list[Project] = []
        self.bugs_by_source: dict[str, SourceBugs] = {}
        self.warnings: list[str] = []
        self._config = config
        for source, manifest in manifests.items():
            source_bugs = SourceBugs(
                BUGS.read(config.workspace.partition(BUGS.name, source), _COLUMNS)
            )
            until = partial(_observed_until, manifest)
            simulated = config.sources[source].simulated
            self.bugs_by_source[source] = source_bugs
            self.projects += [
                Project(source, name, until(name), simulated, source_bugs, span)
                for name, span in source_bugs.spans().items()
            ]
        self._add_combined()

    def find(self, reference: str) -> list[Project]:
        """The projects that `source/project`, `source/*` or a bare project name stands for.

        A bare name means the combined project of that name if there is one. Raises
        UnknownProjectError if nothing matches.
        """
        wanted = reference.casefold()
        by_name = [p for p in self.projects if p.name.casefold() == wanted]
        found = (
            [p for p in self.projects if wanted in (p.label.casefold(), f"{p.source.casefold()}/*")]
            or [p for p in by_name if p.source == COMBINED]
            or by_name
        )
        if not found:
            raise UnknownProjectError(self._explain_absence(reference))
        return found

    def _explain_absence(self, reference: str) -> str:
        source = reference.partition("/")[0]
        if source in self._config.sources and source not in self.bugs_by_source:
            return f"{reference!r} has no bugs yet, because its source has not been fetched"
        names = [p.label if "/" in reference else p.name for p in self.projects]
        close = difflib.get_close_matches(reference, names, n=1)
        return f"no project is called {reference!r}" + (
            f"; is {close[0]!r} meant?" if close else ""
        )

    def _add_combined(self) -> None:
        groups = {
            name: members
            for name in sorted(self._config.projects)
            if (members := self._members(name))
        }
        if not groups:
            return
        joined = []
        for name, members in groups.items():
            bugs = pa.concat_tables(member.bugs for member in members).sort_by("opened_at")
            joined.append(bugs.set_column(0, "project", pa.repeat(name, len(bugs))))
        source_bugs = self.bugs_by_source[COMBINED] = SourceBugs(
            pa.concat_tables(b.replace_schema_metadata() for b in joined)
        )
        for name, span in source_bugs.spans().items():
            members = groups[name]
            simulated = any(member.simulated for member in members)
            labels = tuple(member.label for member in members)
            until = self._jointly_observed(name, members)
            self.projects.append(
                Project(COMBINED, name, until, simulated, source_bugs, span, labels)
            )

    def _members(self, name: str) -> list[Project]:
        members = {}
        for reference in self._config.projects[name]:
            try:
                members.update({project.label: project for project in self.find(reference)})
            except UnknownProjectError as error:
                self.warnings.append(f"The project {name!r} lacks a part: {error}")
        return list(members.values())

    def _jointly_observed(self, name: str, members: list[Project]) -> datetime:
        """The part that was seen least far holds the whole back, unless it has been succeeded."""
        starts = {member.label: _first_filing(member) for member in members}
        ends = []
        for member in members:
            source, end = self._config.sources[member.source], member.observed_until
            has_ended = source.retired or not isinstance(source, LiveSource)
            later = [starts[other.label] for other in members if other.observed_until > end]
            successors = [start for start in later if start > end - _HANDOVER]
            if not (later and (source.retired or (has_ended and successors))):
                ends.append(end)
            elif min(later) > end + _GAP:
                self.warnings.append(
                    f"The project {name!r} has no data from {end:%Y-%m} to {min(later):%Y-%m}. "
                    "Those months count as empty."
                )
        return min(ends)


def _observed_until(manifest: Manifest, project: str) -> datetime:
    return datetime.fromisoformat(
        manifest["ending_earlier"].get(project, manifest["observed_until"])
    )


def _first_filing(project: Project) -> datetime:
    rows = project.counted_rows
    if not len(rows):
        return project.observed_until
    first: datetime = project.source_bugs.opened_at[rows[0]].item()
    return first.replace(tzinfo=UTC)
