"""The days on which each project's versions came out, as a tracker or a saved table gives them."""

import unicodedata

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.archive.state import ArchiveState
from pipeline.discretise.partial import some_of


def release_dates(
    state: ArchiveState, bugs: pa.Table
) -> tuple[dict[str, dict[str, str]], list[str]]:
    """By project and version, where the newest word counts; and warnings of files of no use."""
    facts = state.facts.get("release-date", ())
    projects = pc.unique(bugs["project"]).to_pylist() if facts else []
    # Jira's exports name a project by its key or by its name, which often differ in case alone.
    meant = {_caseless(name): name for name in sorted(projects)} | {n: n for n in projects}
    if len(projects) == 1:
        meant[""] = projects[0]
    dates: dict[str, dict[str, str]] = {}
    is_used: dict[str, bool] = {}
    for fact in facts:
        project = meant.get(fact["project"]) or meant.get(_caseless(fact["project"]))
        dates.setdefault(project or fact["project"], {})[fact["version"]] = fact["day"]
        if fact.get("is_listed"):
            is_used[fact["page"]] = is_used.get(fact["page"], False) or bool(project)
    unused = [page for page, used in is_used.items() if not used]
    if not (unused and projects):
        return dates, []
    return dates, [
        f"The release dates in {some_of(unused)} are not used, as they name no project of these "
        f"bugs. Give them a `project` column with names such as {min(projects)!r}."
    ]


def _caseless(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()
