"""The HTML that can be read without scripts."""

from pipeline.assess.growth_columns import RECENT_MONTHS
from pipeline.publish.report import overview, wording
from pipeline.publish.report.change_notes import overall_change
from pipeline.publish.report.context import ReportContext, Row
from pipeline.publish.report.headline import headline, tags
from pipeline.publish.report.rendering import TEMPLATES, render

_ROWS_WITHOUT_SCRIPTS = 100
_FEW_PROJECTS = 10  # whose table fits on the first screen


def render_page(
    summary: Row,
    manifest: Row,
    changes: Row | None,
    context: ReportContext,
    featured: list[int],
    **content: object,
) -> str:
    projects = summary["projects"]
    checks = {source["name"]: source for source in manifest["sources"]}
    sources = [checks[source["source"]] | source for source in summary["sources"]]
    # A combined project's bugs are its members' bugs.
    separate = [project for project in projects if not project["members"]]
    ends = sorted({source["observed_until"] for source in sources} - {None}, key=wording.utc)
    return render(
        TEMPLATES / "report.html.jinja",
        headline=headline,
        tags=tags,
        recent_months=RECENT_MONTHS,
        summary=summary,
        manifest=manifest,
        context=context,
        sources=sources,
        projects=projects,
        separate_projects=len(separate),
        counted_bugs=sum(project["counted"] for project in separate),
        few_projects=_FEW_PROJECTS,
        table_first=2 < len(projects) <= _FEW_PROJECTS,
        ends=ends,
        featured=featured,
        warnings=_warnings(summary, featured),
        change=overall_change(changes),
        listed=overview.by_size(projects)[:_ROWS_WITHOUT_SCRIPTS],
        **content,
    )


def _warnings(summary: Row, featured: list[int]) -> list[str]:
    """Without those that the first screen gives as a project's notice."""
    said = {row["message"] for at in featured for row in summary["projects"][at]["notices"]}
    return summary["warnings"] + [
        f"{source['source']}: {warning}"
        for source in summary["sources"]
        for warning in source["warnings"]
        if warning not in said
    ]
