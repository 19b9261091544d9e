"""The projects of a workspace, each with its bugs, read from the Parquet tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import partial

import numpy as np
import pyarrow as pa

from pipeline.assess.source_bugs import COLUMNS, SourceBugs
from pipeline.config.references import explain_absence, referred_to
from pipeline.config.sections import COMBINED, Config
from pipeline.config.sources import FileSource
from pipeline.discretise.months import month_of
from pipeline.tables.core import BUGS
from pipeline.workspace.manifests import Manifest

# A tracker that starts this close to another's end, or after it, has taken its place.
_HANDOVER = timedelta(days=365)
_GAP = timedelta(days=92)


class UnknownProjectError(LookupError):
    """The config names a project that the tables do not hold. The message says what to do."""


@dataclass(frozen=True)
class Project:
    source: str
    name: str
    observed_until: datetime
    simulated: bool
    source_bugs: SourceBugs
    span: slice
    members: tuple[str, ...] = ()
    release_dates: Mapping[str, str] = field(default_factory=dict)  # the tracker's, by version

    @property
    def label(self) -> str:
        return f"{self.source}/{self.name}"

    @property
    def key(self) -> dict[str, str]:
        return {"source": self.source, "project": self.name}

    @property
    def parts(self) -> list[tuple[str, str]]:
        """The source and the name of each project that it joins, or else its own."""
        return [label.partition("/")[::2] for label in self.members or (self.label,)]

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
                BUGS.read(config.workspace.partition(BUGS.name, source), COLUMNS)
            )
            until = partial(_observed_until, manifest)
            simulated = config.sources[source].simulated
            dates = manifest.get("release_dates", {})
            self.bugs_by_source[source] = source_bugs
            self.projects += [
                Project(
                    source, name, until(name), simulated, source_bugs, span, (), dates.get(name, {})
                )
                for name, span in source_bugs.spans().items()
            ]
        self._add_combined()

    def find(self, reference: str) -> list[Project]:
        """The projects that a reference stands for. Raises UnknownProjectError for none."""
        keys = [(project.source, project.name) for project in self.projects]
        if places := referred_to(reference, keys):
            return [self.projects[place] for place in places]
        source = reference.partition("/")[0]
        if source in self._config.sources and source not in self.bugs_by_source:
            raise UnknownProjectError(
                f"{reference!r} has no bugs yet, because its source has not been fetched"
            )
        raise UnknownProjectError(explain_absence(reference, keys))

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
            dates = {v: day for member in members for v, day in member.release_dates.items()}
            until = self._jointly_observed(name, members)
            self.projects.append(
                Project(COMBINED, name, until, simulated, source_bugs, span, labels, dates)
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
            has_ended = source.retired or isinstance(source, FileSource)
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
