"""Which projects and which months a study covers."""

from collections import Counter
from functools import cached_property

import numpy as np
import pyarrow as pa

from pipeline.assess.catalogue import Catalogue, Project
from pipeline.assess.studies.findings import Findings, NoResultError
from pipeline.assess.studies.wording import listing, month_name
from pipeline.config.sections import Config
from pipeline.config.studies import (
    ComponentStudy,
    HardwareStudy,
    ModuleStudy,
    PortingStudy,
    StackStudy,
)
from pipeline.discretise.months import first_day, month_of
from pipeline.errors import InputError

DAYS_PER_MONTH = 365.25 / 12
DATA = "data"  # the part that describes a study's input

# A silence is no chance where it lasts this long and the later rate would have filled it.
_LONG_SILENCE = 6
_MISSED_BUGS = 10


class Scope:
    """The projects named, over the whole months from the start that all of them have complete."""

    def __init__(
        self,
        config: Config,
        catalogue: Catalogue,
        study: HardwareStudy | StackStudy | ComponentStudy | PortingStudy | ModuleStudy,
    ) -> None:
        self.config = config
        self.level = config.fitting.level
        self.matches = {reference: catalogue.find(reference) for reference in study.projects}
        named = {project.label: project for found in self.matches.values() for project in found}
        # A combined project holds its members' bugs already.
        inside = Counter(label for project in named.values() for label in project.members)
        if twice := [label for label, times in inside.items() if times > 1]:
            raise InputError(f"{twice[0]} is part of two of these projects, and would count twice")
        self.projects = [project for label, project in named.items() if label not in inside]

        self.first = month_of(study.start) + (study.start.day > 1)
        self._earliest_end = min(self.projects, key=lambda project: project.observed_until)
        complete = max(self._earliest_end.end_month - self.first, 0)
        self.months = min(study.months or complete, complete)
        self._months_asked = study.months

    @property
    def simulated(self) -> bool:
        return any(project.simulated for project in self.projects)

    @property
    def subject(self) -> str:
        names = listing([self.name_of(project) for project in self.projects])
        return f"{names}, {self.span}" if self.months else names

    @property
    def span(self) -> str:
        return f"{month_name(self.first)} to {month_name(self.first + self.months - 1)}"

    @property
    def axis(self) -> str:
        return f"Months from the start of {month_name(self.first)}"

    @property
    def times(self) -> np.ndarray:
        """The end of each month, in months from the start."""
        return np.arange(1, self.months + 1)

    @property
    def edges(self) -> tuple[np.datetime64, np.datetime64]:
        start, end = (first_day(self.first + months) for months in (0, self.months))
        return np.datetime64(start), np.datetime64(end)

    def name_of(self, project: Project) -> str:
        """With its source only where another project here has the same name."""
        return project.label if self._namesakes[project.name.casefold()] > 1 else project.name

    @cached_property
    def _namesakes(self) -> Counter[str]:
        return Counter(project.name.casefold() for project in self.projects)

    def require_months(self) -> None:
        if not self.months:
            project = self._earliest_end
            raise NoResultError(
                f"{project.label} is observed only until {project.observed_until:%Y-%m-%d}, "
                f"which leaves no complete month from {month_name(self.first)} on"
            )

    def periods(self, project: Project) -> np.ndarray:
        """The month of each counted bug, with 0 for the first month; earlier ones are negative."""
        return np.asarray(project.source_bugs.opened_in[project.counted_rows] - self.first)

    def holds(self, periods: np.ndarray) -> np.ndarray:
        return (periods >= 0) & (periods < self.months)

    def counts(self, project: Project) -> np.ndarray:
        periods = self.periods(project)
        return np.bincount(periods[self.holds(periods)], minlength=self.months)

    def bugs(self) -> pa.Table:
        """The counted bugs of all the projects and all time, each with its `period`."""
        return pa.concat_tables(
            project.source_bugs.bugs.take(project.counted_rows)
            .set_column(0, "project", pa.repeat(self.name_of(project), len(project.counted_rows)))
            .append_column("period", pa.array(self.periods(project)))
            .replace_schema_metadata()
            for project in self.projects
        )

    def late_start(self, name: str, projects: list[Project]) -> list[str]:
        """A doubt if these projects' records seem to begin well after the study does."""
        periods = np.concatenate([self.periods(project) for project in projects])
        silence = int(periods.min()) if len(periods) else 0
        if silence < _LONG_SILENCE:
            return []
        if silence < self.months and (periods < 2 * silence).sum() < _MISSED_BUGS:
            return []
        return [f"the bugs of {name} begin only in {month_name(self.first + silence)}"]

    def describe(self, findings: Findings, doubts: list[str]) -> None:
        findings.doubts(DATA, doubts)
        findings.values(DATA, {"months studied": self.months}, "months")
        if self._months_asked and self._months_asked > self.months:
            missing = self._months_asked - self.months
            findings.values(DATA, {"months asked for but not yet complete": missing}, "months")
