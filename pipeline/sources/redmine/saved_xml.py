"""Redmine's REST replies in XML, which hold what those in JSON do."""

from dataclasses import replace
from typing import Any

from pipeline.formats.faults import NotAnExportError
from pipeline.formats.safe_xml import parse_saved_xml
from pipeline.sources.records import Page, Parsed, search_total
from pipeline.sources.redmine.replies import read_saved

_DEEPEST = 5  # an issue, its custom fields, one of them, its values, one value


def parse_export(page: Page) -> Parsed:
    root = parse_saved_xml(page.body, page.name)
    issues = [root] if root.tag == "issue" else root.findall("issue")
    if issues and all(issue.find("created_on") is None for issue in issues):
        raise NotAnExportError(page.name, "it is XML, but not a list of bugs that bugtide knows")
    parsed = read_saved([_as_json(issue, _DEEPEST) for issue in issues], page)
    total = root.get("total_count", "")
    return replace(parsed, facts=[search_total(int(total))]) if total.isdecimal() else parsed


def _as_json(element: Any, depth: int) -> Any:
    children = [child for child in element if isinstance(child.tag, str)] if depth else []
    if element.get("type") == "array":
        return [_as_json(child, depth - 1) for child in children]
    if not children and not element.attrib:
        return (element.text or "").strip() or None
    content = {**element.attrib, **{child.tag: _as_json(child, depth - 1) for child in children}}
    if "is_closed" in content:
        content["is_closed"] = content["is_closed"] == "true"
    return content
