"""A page made of the report's parts, and the linking of its scripts."""

import pytest

from pipeline.publish.report.headline import Fact
from pipeline.publish.report.linking import link
from pipeline.publish.report.rendering import render
from tests.pipeline.publish.report.reader import LEGEND, Reader

pytestmark = pytest.mark.xdist_group("browser")

TEMPLATE = """{% extends "shell.html.jinja" %}
{% from "macros.jinja" import chart, facts %}
{% block main %}{{ facts(answers) }}{{ chart(picture) }}{% endblock %}"""


def test_a_template_in_any_folder_gets_facts_and_charts(browser, tmp_path):
    name = "</div>\"'<b>&amp;"
    line = {"name": name, "style": "steps", "x": [1, 2, 4], "y": [3, 5, 6]}
    axes = {"x": {"label": "Day"}, "y": {"label": "Failures", "counts": True}}
    (tmp_path / "own.jinja").write_text(TEMPLATE)
    page = render(
        tmp_path / "own.jinja",
        title="Own",
        credit="made by a test",
        answers=[Fact("Advice", "Wait", name)],
        picture={"title": "So far", "subject": "campaign", **axes, "lines": [line]},
    )
    (tmp_path / "report.html").write_text(page, "utf-8")
    reader = Reader(browser, (tmp_path / "report.html").as_uri())
    assert reader.page.locator("dd").text_content() == f"Wait {name}"
    assert reader.page.locator(LEGEND).all_text_contents() == [name]
    assert reader.csv("So far")[1][-1] == [name, "4", "6"]
    assert b"made by a test" in reader.download("So far", "SVG")[1]
    reader.assert_quiet()


def test_linked_modules_run_once_and_keep_their_names_to_themselves(browser, tmp_path):
    modules = {
        "count": "const own = [];\nexport function next() { return own.push(0); }\n",
        "first": 'import { next } from "./count.js";\nconst own = next();\nexport const a = own;\n',
        "main": 'import {\n  a,\n} from "./first.js";\nimport { next } from "./count.js";\n'
        "globalThis.seen = [a, next(), typeof own];\n",
    }
    for name, text in modules.items():
        (tmp_path / f"{name}.js").write_text(text)
    page = browser.new_page()
    page.add_script_tag(content=link(tmp_path / "main.js"))
    assert page.evaluate("seen") == [1, 2, "undefined"]


@pytest.mark.parametrize("line", ["export default 1;", 'import * as all from "./main.js";'])
def test_other_forms_of_import_and_export_are_refused(tmp_path, line):
    (tmp_path / "main.js").write_text(f"{line}\n")
    with pytest.raises(ValueError, match="main.js: .* cannot be linked"):
        link(tmp_path / "main.js")
