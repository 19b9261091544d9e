"""Plain facts about each project."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from pipeline.assess.catalogue import Catalogue
from pipeline.tables.results import PROJECTS, TALLIES


def tallies(
    catalogue: Catalogue, fingerprints: Mapping[tuple[str, ...], str]
) -> dict[str, pa.Table]:
    unresolved = {
        source: source_bugs.counted & source_bugs.is_open
        for source, source_bugs in catalogue.bugs_by_source.items()
    }
    critical = {s: unresolved[s] & bugs.critical for s, bugs in catalogue.bugs_by_source.items()}
    projects = PROJECTS.from_rows(
        {
            **project.key,
            "members": "\n".join(project.members) or None,
            "simulated": project.simulated,
            "observed_until": project.observed_until,
            "reported": project.span.stop - project.span.start,
            "counted": np.count_nonzero(project.source_bugs.counted[project.span]),
            "backlog": np.count_nonzero(unresolved[project.source][project.span]),
            "fingerprint": fingerprints[project.source, project.name],
            "critical_backlog": np.count_nonzero(critical[project.source][project.span]),
        }
        for project in catalogue.projects
    )
    parts = [
        _tally(source, source_bugs.bugs.select(["project", dimension]).filter(chosen), dimension)
        for source, source_bugs in catalogue.bugs_by_source.items()
        for dimension, chosen in (
            ("component", source_bugs.counted),
            ("severity", source_bugs.counted),
            ("excluded_reason", ~source_bugs.counted),
        )
    ]
    return {PROJECTS.name: projects, TALLIES.name: pa.concat_tables(parts)}


def _tally(source: str, bugs: pa.Table, dimension: str) -> pa.Table:
    sizes = bugs.group_by(["project", dimension]).aggregate([([], "count_all")])
    return pa.table(
        {
            "source": pa.repeat(source, len(sizes)),
            "project": sizes["project"],
            "dimension": pa.repeat(dimension, len(sizes)),
            "value": sizes[dimension],
            "bugs": sizes["count_all"],
        }
    )
