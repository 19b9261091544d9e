"""The HTML that can be read without scripts."""

from functools import cache
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from pipeline.assess.growth_columns import RECENT_MONTHS
from pipeline.publish.report import assets, overview, wording
from pipeline.publish.report.change_notes import overall_change
from pipeline.publish.report.edition import Edition, Row
from pipeline.publish.report.headline import headline, tags

_ROWS_WITHOUT_SCRIPTS = 100


def render_page(
    summary: Row,
    manifest: Row,
    changes: Row | None,
    edition: Edition,
    projects: list[Row],
    **content: object,
) -> str:
    checks = {source["name"]: source for source in manifest["sources"]}
    sources = [checks[source["source"]] | source for source in summary["sources"]]
    # A combined project's bugs are its members' bugs.
    separate = [project for project in projects if not project["members"]]
    ends = sorted({source["observed_until"] for source in sources} - {None}, key=wording.utc)
    return _template().render(
        summary=summary,
        manifest=manifest,
        edition=edition,
        sources=sources,
        projects=projects,
        separate_projects=len(separate),
        counted_bugs=sum(project["counted"] for project in separate),
        ends=ends,
        change=overall_change(changes),
        listed=overview.by_size(projects)[:_ROWS_WITHOUT_SCRIPTS],
        **content,
    )


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["in_link"] = lambda name: quote(name, safe="")
    environment.globals.update(
        assets=assets,
        overview=overview,
        say=wording,
        headline=headline,
        tags=tags,
        recent_months=RECENT_MONTHS,
    )
    return environment.get_template("report.html.jinja")
