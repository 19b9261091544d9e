"""A Bugzilla bug list saved from the browser."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from pipeline.formats.grid import grid_of_rows
from pipeline.formats.html import of_class, words
from pipeline.formats.spellings import month_number
from pipeline.sources.records import Fact, Page, Parsed, search_total
from pipeline.sources.tabular.columns import find_header
from pipeline.sources.tabular.rows import read_rows

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_RECENT = re.compile(rf"(?:({'|'.join(_WEEKDAYS)}) )?(\d\d:\d\d(?::\d\d)?)")
_STAMP = re.compile(r"(\w{3}) (\d\d?) (\d{4}) (\d\d:\d\d:\d\d)")


def is_bug_list(root: Any) -> bool:
    return bool(of_class(root, "table", "bz_buglist") or of_class(root, "span", "zero_results"))


def read_bug_list(root: Any, page: Page) -> Parsed:
    saved_at = _saved_at(root)
    bugs = [_cells(row, saved_at) for row in of_class(root, "tr", "bz_bugitem")]
    if not bugs:
        return Parsed()
    header = list(dict.fromkeys(name for bug in bugs for name in bug))
    _, columns = find_header([(None, header)], page, "bugzilla")
    rows = {number: [bug.get(name) for name in header] for number, bug in enumerate(bugs, 1)}
    parsed = read_rows(grid_of_rows(columns, rows, "row"), page, footers=False)
    count = "".join(words(span) for span in of_class(root, "span", "bz_result_count")[:1])
    stated = re.match(r"\d+", count)
    if "limited" in count:
        return replace(parsed, facts=[*parsed.facts, Fact("cut-list", {})])
    if stated:
        return replace(parsed, facts=[*parsed.facts, search_total(int(stated[0][:12]))])
    return parsed


def _cells(row: Any, saved_at: datetime | None) -> dict[str, str]:
    cells = {}
    for cell in row.iterchildren("td"):
        if column := re.search(r"\bbz_(\w+)_column\b", cell.get("class", "")):
            # The visible text is cut short; the whole value is its tooltip.
            whole = cell.xpath("string(.//span/@title)")
            cells[column[1]] = whole or words(cell)
    if number := re.fullmatch(r"b(\d+)", row.get("id", "")):
        cells["id"] = number[1]
    for name in cells.keys() & {"opendate", "changeddate"}:
        cells[name] = _full_date(cells[name], saved_at)
    # Whatever the columns, a row's first class after bz_bugitem is the bug's severity.
    if severity := re.search(r"bz_bugitem\s+bz_(?!row_)(\w+)", row.get("class")):
        cells.setdefault("bug_severity", severity[1])
    return cells


def _saved_at(root: Any) -> datetime | None:
    stamp = _STAMP.search(" ".join(map(words, of_class(root, "span", "bz_query_timestamp"))))
    if not stamp:
        return None
    try:
        return datetime.fromisoformat(
            f"{stamp[3]}-{month_number(stamp[1]):02}-{stamp[2]:0>2} {stamp[4]}"
        )
    except ValueError:
        return None


def _full_date(text: str, saved_at: datetime | None) -> str:
    """The last days' times are shown as `04:30:47` or `Thu 05:30`."""
    recent = _RECENT.fullmatch(text)
    if not recent or not saved_at:
        return text
    weekday, clock = recent.groups()
    if weekday:
        days_ago = (saved_at.weekday() - _WEEKDAYS.index(weekday)) % 7
    else:
        days_ago = clock > f"{saved_at:%H:%M:%S}"
    return f"{saved_at.date() - timedelta(days_ago)} {clock}"
