"""A project in plain words, for the first screen, the top of its own page and the terminal."""

from typing import NamedTuple

from pipeline.publish.report import wording
from pipeline.publish.report.context import ReportContext, Row
from pipeline.publish.report.facts import Fact, explained_notices
from pipeline.publish.report.project_facts import component_facts, project_facts
from pipeline.publish.report.release_facts import release_facts
from pipeline.publish.report.wording import counted, whole

_TROUBLES = {"failed": "failed at the last refresh", "stale": "is stale"}


class Headline(NamedTuple):
    basis: str  # how many bugs, and up to when
    release: list[Fact]  # empty without a current release
    project: list[Fact]
    cautions: list[tuple[str, str]]  # each a few words, and a sentence


def headline(project: Row, context: ReportContext) -> Headline:
    release, overall = release_facts(project, context), project_facts(project, context)
    (release or overall).extend(component_facts(project))
    return Headline(_basis(project), release, overall, _cautions(project, context))


def tags(project: Row) -> list[str]:
    marks = {"Combined": project["members"], "Simulated": project["simulated"]}
    return [name for name, applies in marks.items() if applies]


def _basis(project: Row) -> str:
    members = project["members"]
    return (
        f"{counted(project['counted'], 'counted bug')}, {whole(project['backlog'])} open, "
        f"up to {wording.day_name(project['observed_until'])}."
        + (f" Joins {wording.listing(members, 4)}." if members else "")
    )


def _cautions(project: Row, context: ReportContext) -> list[tuple[str, str]]:
    sources = {member.partition("/")[0] for member in project["members"]} or {project["source"]}
    troubles = [
        ("Old data", f"The source {source} {trouble}.")
        for source in sorted(sources)
        if (trouble := _TROUBLES.get(context.source_states[source]))
    ]
    return troubles + explained_notices(project)
