"""A table's columns of dates as times."""

import re
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow.compute as pc

from pipeline.errors import InputError
from pipeline.formats.dates import Times, settle_order
from pipeline.formats.grid import Grid
from pipeline.sources.records import Page
from pipeline.sources.tabular.layouts import DATES, Fields
from pipeline.sources.tabular.roles import Columns

_IN_UTC = re.compile(r"(?i)(?<![a-z])(?:utc|gmt)\W*$")
_SHORT_YEAR = r"^(?P<first>\d\d)/\d\d/(?P<last>\d\d)(?: \d\d?:\d\d)?$"


@dataclass(frozen=True)
class Dates:
    faults: dict[str, np.ndarray]  # the rows that each reason for a reject applies to
    warnings: list[str]


def read_dates(fields: Fields, grid: Grid[Columns], page: Page) -> Dates:
    """Replace the text in `fields`. A column that was only inferred never costs a bug its row."""
    columns = grid.columns
    usual = columns.layout.date_order
    if usual == "year-first":
        usual = "day-first"
        if not page.options.date_order:
            _spell_out_years(fields)

    def zone(name: str) -> ZoneInfo:
        is_stated = name in columns.places and _IN_UTC.search(columns.heading(name))
        return ZoneInfo("UTC" if is_stated else page.options.timezone)

    def settle(some: list[Times]) -> tuple[bool, list[str]]:
        order = page.options.date_order
        return settle_order(some, page.name, order, grid.place, usual)

    dates = {name: Times(fields[name], zone(name)) for name in DATES if name in fields}
    optional = columns.inferred - {"opened_at"}
    try:
        month_first, warnings = settle(list(dates.values()))
    except InputError as doubt:
        month_first, warnings = settle([dates[name] for name in dates if name not in optional])
        for name in [name for name in dates if name in optional and dates[name].spelled]:
            warnings.append(f"The column {columns.heading(name)[:40]!r} was left out. {doubt}")
            del dates[name], fields[name]

    faults = {}
    for name, times in dates.items():
        fields[name] = times.finish(month_first=month_first)
        if name not in optional:
            reason = f"its {DATES[name]} has an unknown zone; set `timezone` to the tracker's"
            faults[reason] = times.unknown_zone
            faults[f"its {DATES[name]} cannot be read as a date"] = times.unreadable
        elif len(unread := np.flatnonzero(times.unreadable & _is_dated(fields))):
            warnings.append(
                f"{page.name}: cells of {columns.heading(name)[:40]!r} that cannot be read as "
                f"dates count as empty: {len(unread):,}, the first in {grid.place(unread[0])}."
            )
    return Dates(faults, warnings)


def _is_dated(fields: Fields) -> np.ndarray:
    return np.asarray(pc.is_valid(fields["opened_at"]), bool)


def _spell_out_years(fields: Fields) -> None:
    """In 23/02/13 the year is at the end that varies less."""
    parts = pc.extract_regex(fields["opened_at"], _SHORT_YEAR).drop_null()
    first, last = (len(pc.unique(pc.struct_field(parts, end))) for end in ("first", "last"))
    if len(parts) and first <= last:
        for name in DATES.keys() & fields.keys():
            fields[name] = pc.replace_substring_regex(fields[name], r"^(\d\d/\d\d/\d\d\b)", r"20\1")
