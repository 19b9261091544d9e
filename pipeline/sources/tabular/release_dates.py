"""A table of the days on which versions came out, which most exports of bugs lack."""

from collections.abc import Sequence
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np

from pipeline.errors import InputError
from pipeline.formats.cells import tidy
from pipeline.formats.dates import Times, settle_order
from pipeline.formats.grid import Grid
from pipeline.formats.spellings import fold
from pipeline.sources.records import Fact, Page, Parsed, release_date
from pipeline.sources.tabular.layouts import Layout
from pipeline.sources.tabular.roles import Columns

RELEASE_DATES = Layout(
    "release-dates",
    signs=[],
    headers={
        "project": ["project", "projectkey", "projectname", "product", "package"],
        "version": ["version", "versionname", "release", "name"],
        "day": ["releasedon", "releasedate", "releasedat", "datereleased", "released"],
        "is_out": ["released"],
    },
)
# Any other column could mean that the rows are bugs. Most of these are in Jira's list of versions.
_BESIDE = {
    *("", "id", "self", "description", "notes", "archived", "overdue", "projectid"),
    *("startdate", "userstartdate", "userreleasedate"),
}
_KNOWN = _BESIDE.union(*RELEASE_DATES.headers.values())
_NOT_OUT = {"false", "no", "0"}
_MOST_ROWS = 200_000


def release_columns(header: Sequence[str]) -> Columns | None:
    """If the header is that of such a table."""
    if all(fold(cell) in _KNOWN for cell in header) and could_date_releases(header):
        return Columns(header, RELEASE_DATES, _places(header), {})
    return None


def could_date_releases(header: Sequence[str]) -> bool:
    return {"version", "day"} <= _places(header).keys()


def _places(header: Sequence[str]) -> dict[str, list[int]]:
    free = {fold(cell): place for place, cell in enumerate(header)}
    places = {}
    for field, names in RELEASE_DATES.headers.items():
        if name := next((name for name in names if name in free), None):
            places[field] = [free.pop(name)]
    return places


def read_release_dates(grid: Grid[Columns], page: Page) -> Parsed:
    """A version without a day is not out yet. A faulty row is an error, since it is no bug."""
    if len(grid.numbers) > _MOST_ROWS:
        raise InputError(f"{page.name} has over {_MOST_ROWS:,} release dates. Keep those you need.")
    for row in grid.odd:
        raise InputError(f"{page.name}, {grid.unit} {row.number}: {row.fault}. Mend that row.")
    cells = {name: tidy(grid.cells[at[0]]) for name, at in grid.columns.places.items()}
    times = Times(cells.pop("day"), ZoneInfo("UTC"))
    month_first, warnings = settle_order([times], page.name, page.options.date_order, grid.place)
    days = times.finish(month_first=month_first).to_pylist()
    for place in np.flatnonzero(times.unreadable | times.unknown_zone).tolist():
        raise InputError(
            f"{page.name}, {grid.place(place)}: the release date cannot be read. Write it as "
            "2024-05-31, or leave it empty."
        )
    texts = {name: column.fill_null("").to_pylist() for name, column in cells.items()}
    blank = [""] * len(days)
    rows = zip(
        texts.get("project", blank), texts["version"], days, texts.get("is_out", blank), strict=True
    )
    dated: dict[tuple[str, str], date] = {}
    for place, (project, version, moment, is_out) in enumerate(rows):
        if not (version and moment) or is_out.lower() in _NOT_OUT:
            continue
        key = project or page.options.project or "", version
        if dated.setdefault(key, moment.date()) != moment.date():
            raise InputError(
                f"{page.name}, {grid.place(place)}: {version[:40]!r} has another day in an earlier "
                "row. Keep one. If a spreadsheet made 2.1 of 2.10, write 2.10.0."
            )
    if not dated:
        warnings.append(
            f"{page.name} gives no version a release date. Fill it in, or leave it out."
        )
    facts = (release_date(*key, day) for key, day in dated.items())
    listed = [Fact(kind, {**value, "is_listed": True}) for kind, value in facts]
    return Parsed(warnings=warnings, facts=listed)
