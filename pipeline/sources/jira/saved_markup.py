"""Jira's XML export, and its HTML export, which is also what it calls Excel."""

import re
from dataclasses import replace
from typing import Any

from pipeline.formats.faults import NotAnExportError
from pipeline.formats.html import refuse_cut_page, words
from pipeline.formats.safe_xml import parse_saved_xml
from pipeline.sources.records import Page, Parsed, search_total
from pipeline.sources.tabular.json_rows import read_flat

_LISTS = {"component": "component", "version": "version", "labels": "labels/label"}
_SINGLE = ("key", "summary", "project", "type", "priority", "status", "resolution")
_TIMES = ("created", "updated", "resolved")
_CATEGORY_BY_COLOUR = {"green": "done", "yellow": "in progress", "blue-gray": "to do"}


def read_rss(page: Page) -> Parsed:
    root = parse_saved_xml(page.body, page.name)
    items = root.findall("channel/item")
    if items and all(item.find("key") is None for item in items):
        raise NotAnExportError(page.name, "it is a news feed, but not a list of bugs")
    return _read(list(map(_item, items)), "item", root.xpath("string(*/issue/@total)"), page)


def read_page(root: Any, page: Page) -> Parsed | None:
    tables = root.xpath("//table[@id='issuetable']")
    rows = [_cells(row) for table in tables for row in table.xpath("./tbody/tr|./tr")]
    if not any("issuekey" in row for row in rows):
        return None
    refuse_cut_page(page.body, page.name)
    total = root.xpath("string(//*[contains(@class, 'results-count-total')])")
    return _read([row for row in rows if row], "row", total, page)


def _read(rows: list[dict[str, str]], unit: str, total: str, page: Page) -> Parsed:
    parsed = read_flat(dict(enumerate(rows, 1)), unit, page, "jira") if rows else Parsed()
    digits = re.sub(r"\D", "", total)[:12]
    return replace(parsed, facts=[*parsed.facts, search_total(int(digits))]) if digits else parsed


def _item(item: Any) -> dict[str, str]:
    row = {name: text for name in (*_SINGLE, *_TIMES) if (text := item.findtext(name)) is not None}
    for name, path in _LISTS.items():
        row[name] = ", ".join(element.text or "" for element in item.iterfind(path))
    for name in ("reporter", "assignee"):
        # The account, as in the API's replies; -1 is nobody.
        account = item.xpath(f"string({name}/@accountid|{name}/@username)")
        row[name] = "" if account == "-1" else account or item.findtext(name, "")
    if item.xpath("resolution/@id = -1"):
        row["resolution"] = ""
    if "resolution" in row:
        row.setdefault("resolved", "")
    row["Issue id"] = item.xpath("string(key/@id)")
    row["statusCategory"] = item.xpath("string(statusCategory/@key)")
    for custom in item.iterfind("customfields/customfield"):
        values = (value.text or "" for value in custom.iterfind("*/customfieldvalue"))
        row[f"Custom field ({custom.findtext('customfieldname')})"] = ", ".join(values)
    return row


def _cells(row: Any) -> dict[str, str]:
    """By each cell's class, which unlike the header is the same in every language."""
    cells = {}
    for cell in row.iterchildren("td"):
        if name := next((name for name in cell.get("class", "").split() if name != "nav"), None):
            # Types and priorities may be icons, and a time may be shown as "yesterday".
            text = cell.xpath("string(.//time/@datetime)") or words(cell)
            cells[name] = text or cell.xpath("string(.//img/@alt)")
    if "issuekey" in cells:
        cells["Issue id"] = row.get("rel", "")
        marks = row.xpath("string(td[@class='status']/span/@class)")
        colour = re.search(r"jira-issue-status-lozenge-(green|yellow|blue-gray)", marks)
        cells["statusCategory"] = _CATEGORY_BY_COLOUR[colour[1]] if colour else ""
    return cells
