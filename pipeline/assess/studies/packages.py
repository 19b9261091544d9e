"""The packages that a hardware study watches, and their bugs."""

from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.assess.studies.population import archived_index, asked_of, read_population
from pipeline.assess.studies.scope import Scope
from pipeline.config.studies import HardwareStudy
from pipeline.discretise.months import months_of
from pipeline.errors import InputError
from pipeline.sources.debbugs.builders import builders_in_bugs
from pipeline.sources.debbugs.source import DebianSource
from pipeline.sources.debbugs.systems.package_list import PackageList
from pipeline.tables.core import BUGS

_COLUMNS = [
    *("bug_id", "project", "other_projects", "component"),
    *("opened_at", "severity", "outcome", "excluded_reason"),
]
_MOST_IDS = 10


class Packages:
    """Packages are known by their names in lower case."""

    def __init__(self, name: str, study: HardwareStudy, scope: Scope) -> None:
        self._config, self._scope = scope.config, scope
        sources = sorted({source for project in scope.projects for source, _ in project.parts})
        self._tables = {
            source: BUGS.read(scope.config.workspace.partition(BUGS.name, source), _COLUMNS)
            for source in sources
        }
        whole = [found[0].source for key, found in scope.matches.items() if key.endswith("/*")]
        asked = {source: self._asked_of(source) for source in whole}
        # Whether a package without a report is known to have no bug.
        self.is_everything = any(names == set() for names in asked.values())
        self.asked: set[str] | None = (
            None if None in asked.values() else set().union(*filter(None, asked.values()))
        )
        self._bugs = pd.concat([self._rows(source, asked) for source in sources])
        self.reported = set(self._bugs["package"].unique())

        given = study.population
        if isinstance(given, Path | tuple):
            self.members = self._members(
                read_population(scope.config, name, given)
                if isinstance(given, Path)
                else PackageList(undecided=frozenset(given))
            )
        else:
            self.members = self._counted_members(given)
        self.size = given if isinstance(given, int) else len(self.members)
        self._bugs = self._bugs[self._bugs["package"].isin(self.members)]

    def failures(self) -> tuple[list[str], list[int]]:
        """The packages and the months of counted bugs, with 0 for the study's first month."""
        counted = self._bugs.loc[self._bugs["is_counted"], ["package", "month"]].drop_duplicates()
        return counted["package"].tolist(), (counted["month"] - self._scope.first).tolist()

    def ranking(self) -> list[dict[str, Any]]:
        """Rows of STUDY_PACKAGES."""
        bugs = self._bugs
        homes = bugs.drop_duplicates("package").set_index("package")[["source", "project"]]
        still_open = bugs[bugs["is_counted"] & (bugs["outcome"] == "open")]
        critical = still_open[still_open["severity"] == "critical"]
        newest = (
            critical.sort_values("opened_at", ascending=False).groupby("package").head(_MOST_IDS)
        )
        table = homes.reindex(sorted(self.members)).assign(
            open_critical=critical["package"].value_counts(),
            open_bugs=still_open["package"].value_counts(),
            critical_ids=newest.groupby("package")["bug_id"].agg(" ".join),
        )
        counts = ["open_critical", "open_bugs"]
        table[counts] = table[counts].fillna(0).astype(int)
        table["project"] = table["project"].fillna(table.index.to_series())
        table = table.sort_values(counts, ascending=False, kind="stable")
        return list(pa.Table.from_pandas(table, preserve_index=False).to_pylist())

    def _asked_of(self, name: str) -> set[str] | None:
        """Empty if all packages were fetched; None if it is not known which were."""
        source = self._config.sources.get(name)
        if not isinstance(source, DebianSource) or getattr(source, "packages", None):
            return None
        return self._as_sources(asked_of(self._config, name, source))

    def _as_sources(self, listed: PackageList) -> set[str]:
        builders: dict[str, str] = {}
        for source, bugs in self._tables.items() if listed.undecided else ():
            if isinstance(self._config.sources[source], DebianSource) or _is_debian(bugs):
                own = bugs.filter(pc.is_null(bugs["other_projects"]))
                builders |= builders_in_bugs(own["component"], own["project"])
                builders |= archived_index(self._config, source)
        builders |= {f"src:{p.name.lower()}": p.name.lower() for p in self._scope.projects}
        return {name.casefold() for name in listed.as_sources(builders)}

    def _rows(self, source: str, asked: dict[str, set[str] | None]) -> pd.DataFrame:
        """A row for each package of each bug: a bug of several packages fails them all."""
        table = self._tables[source]
        bugs = table.select(["bug_id", "project", "opened_at", "severity", "outcome"]).to_pandas()
        bugs["month"] = months_of(table["opened_at"])
        bugs["is_counted"] = pc.is_null(table["excluded_reason"]).to_numpy()
        others = table["other_projects"].to_pandas().dropna().str.split(", ").explode()
        bugs = pd.concat([bugs, bugs.loc[others.index].assign(project=others.to_numpy())])

        # A combined project stands for its parts, as one package.
        homes = {name: (source, name) for name in bugs["project"].unique() if source in asked}
        for project in self._scope.projects:
            own = (name for part, name in project.parts if part == source)
            homes |= dict.fromkeys(own, (project.source, project.name))
        if names := asked.get(source):
            # Of other packages, only the bugs that they share with those asked for were fetched.
            homes = {
                k: home for k, home in homes.items() if k.casefold() in names or home != (source, k)
            }
        found = pd.DataFrame.from_dict(homes, "index", columns=["source", "home"])
        found["package"] = [name.casefold() for name in found["home"]]
        bugs = bugs.join(found, on="project", how="inner")
        return (
            bugs.drop(columns="project").rename(columns={"home": "project"}).reset_index(drop=True)
        )

    def _members(self, listed: PackageList) -> set[str]:
        members = self._as_sources(listed)
        if not members & self.reported:
            raise InputError(
                f"none of the population's {len(members):,} packages is among the projects named"
            )
        return members

    def _counted_members(self, size: int | None) -> set[str]:
        """Those members of a population without a list whose names are known."""
        known = self.reported | (self.asked or set())
        if size is not None and size < len(self.reported):
            raise InputError(
                f"the population is {size:,}, but `projects` covers {len(self.reported):,} "
                "packages; list the population's members instead"
            )
        return known if size is None or len(known) <= size else self.reported


def _is_debian(bugs: pa.Table) -> bool:
    """Of saved files. In other trackers a component, such as `Core`, is no package."""
    components = pc.unique(bugs["component"]).drop_null()
    return bool(pc.all(pc.equal(components, pc.ascii_lower(components))).as_py())
