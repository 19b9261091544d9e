"""Templates to HTML, for the report and for pages that stand alone."""

from functools import cache
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pipeline.publish.report import assets, wording

TEMPLATES = Path(__file__).with_name("templates")


def render(template: Path, **content: object) -> str:
    """A whole page, from a template that extends shell.html.jinja. It may lie in any folder."""
    return _environment(template.parent).get_template(template.name).render(**content)


@cache
def _environment(folder: Path) -> Environment:
    environment = Environment(
        loader=FileSystemLoader([folder, TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["in_link"] = lambda name: quote(name, safe="")
    environment.globals.update(assets=assets, say=wording)
    return environment
