"""COUNTS.csv: each period's `count`, and optionally `series`, `release`, `month` and `length`."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from pathlib import Path

from pipeline.errors import InputError
from pipeline.formats.counts_table import TOTAL, read_columns
from pipeline.formats.months import read_months

_LARGEST_COUNT = 2**53  # the models compute in floating point
# How spreadsheets, databases and trackers write an empty cell.
_NO_RELEASE = re.compile(r"|-+|\\N|\(?(?:blank|none|null|nan|n/?a|unspecified|unknown)\)?", re.I)


@dataclass(frozen=True)
class CountSeries:
    """With a `release` column, `releases` holds each named one's bugs by position in `counts`."""

    name: str | None
    counts: tuple[int, ...]
    months: tuple[date, ...] | None
    lengths: tuple[float, ...] | None
    releases: Mapping[str, Mapping[int, int]] | None = None


def read_counts(path: str | Path, encoding: str | None = None) -> list[CountSeries]:
    """The series in order of first appearance, each sorted by month. Raises InputError."""
    file = _File(path, encoding)
    members: dict[str | None, dict[str, list[int]]] = {}
    for row, (series, release) in enumerate(zip(file.series, file.releases, strict=True)):
        if series == "":
            raise file.fault(row, "the series is empty. Name it in every row.")
        members.setdefault(series, {}).setdefault(release, []).append(row)
    return [file.joined(series, by_release) for series, by_release in members.items()]


class _File:
    """Its columns, by row."""

    def __init__(self, path: str | Path, encoding: str | None) -> None:
        self.name = str(path)
        self.places, cells = read_columns(path, encoding)
        places = [f"{self.name}, {place}" for place in self.places]
        self.counts = list(map(_count, cells["count"], places))
        months = list(zip(places, cells.get("month", ()), strict=False))
        self.months = read_months(months) if months else []
        self.lengths = list(map(_length, places, cells.get("length", ())))
        self.series: Sequence[str | None] = cells.get("series") or [None] * len(places)
        self.has_releases = "release" in cells
        releases = cells.get("release") or [""] * len(places)
        self.releases = [unicodedata.normalize("NFKC", release) for release in releases]

    def fault(self, row: int, message: str) -> InputError:
        return InputError(f"{self.name}, {self.places[row]}: {message}")

    def joined(self, series: str | None, by_release: dict[str, list[int]]) -> CountSeries:
        """The sum of a series' releases. A month that one of them lacks had no bug of it."""
        periods, positions = (self._by_month if self.months else self._by_order)(by_release)
        bugs = {
            release: dict(zip(positions[release], (self.counts[row] for row in rows), strict=True))
            for release, rows in by_release.items()
        }
        counts = [0] * len(periods)
        for release, rows in by_release.items():
            for row, position in zip(rows, positions[release], strict=True):
                counts[position] += self.counts[row]
                self._check_sum(row, periods[position], counts[position])
        for release in filter(TOTAL.fullmatch, by_release):
            if any(2 * bugs[release].get(n, 0) != count for n, count in enumerate(counts)):
                raise self.fault(
                    by_release[release][0],
                    f"the release {release!r} looks like a total, but is not the sum of the "
                    "others. Delete its rows, or give it another name.",
                )
            counts = [count // 2 for count in counts]
            del bugs[release]
        named = {name: own for name, own in bugs.items() if not _NO_RELEASE.fullmatch(name)}
        return CountSeries(
            series,
            tuple(counts),
            tuple(self.months[row] for row in periods) if self.months else None,
            tuple(self.lengths[row] for row in periods) if self.lengths else None,
            named if self.has_releases else None,
        )

    def _by_month(self, by_release: dict[str, list[int]]) -> tuple[list[int], dict[str, list[int]]]:
        """A row for each period, and each release's rows' positions among the periods."""
        firsts: dict[date, int] = {}
        for release, rows in by_release.items():
            seen: dict[date, int] = {}
            for row in rows:
                if (earlier := seen.setdefault(self.months[row], row)) != row:
                    raise self._repeat(earlier, row, release)
            firsts |= seen
        months = sorted(firsts)
        for before, after in pairwise(months):
            if (after.year - before.year) * 12 + after.month - before.month > 1:
                raise self.fault(
                    firsts[after],
                    f"there is a gap in `month` between {before:%Y-%m} and {after:%Y-%m}. Add a "
                    "row for each missing month, with 0 if it had no bugs.",
                )
        position = {month: number for number, month in enumerate(months)}
        return [firsts[month] for month in months], {
            release: [position[self.months[row]] for row in rows]
            for release, rows in by_release.items()
        }

    def _by_order(self, by_release: dict[str, list[int]]) -> tuple[list[int], dict[str, list[int]]]:
        (first, periods), *others = by_release.items()
        for release, rows in others:
            if len(rows) != len(periods):
                raise self.fault(
                    rows[0],
                    f"the release {release!r} has {len(rows)} periods and {first!r} has "
                    f"{len(periods)}, so they cannot be lined up. Add a `month` column, or give "
                    "every release a row for every period.",
                )
        return periods, {release: list(range(len(periods))) for release in by_release}

    def _check_sum(self, row: int, same_period: int, total: int) -> None:
        if total > _LARGEST_COUNT:
            raise self.fault(row, "the period's releases add up to too large a count. Mend it.")
        if self.lengths and self.lengths[row] != self.lengths[same_period]:
            raise self.fault(
                row,
                f"the length differs from that of the same period in {self.places[same_period]}. "
                "Give a period one length in all its releases.",
            )

    def _repeat(self, earlier: int, row: int, release: str) -> InputError:
        hint = "tell the rows apart with a `series` or `release` column."
        if re.fullmatch(r"\d+\.\d+", release):
            hint = f"if a spreadsheet turned {release}0 into {release}, save `release` as text."
        return self.fault(
            row,
            f"the month {self.months[row]:%Y-%m} is repeated from {self.places[earlier]}. Keep one "
            f"row for each month, or {hint}",
        )


def _count(text: str, place: str) -> int:
    if text.isdecimal() and len(text) < 16:
        return int(text)
    if not text:
        raise InputError(
            f"{place}: the count is empty. Write 0 for a period without bugs, or delete the row."
        )
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text) and not re.search(r",(?!000)", text):
        raise InputError(
            f"{place}: the count {text!r} could be in thousands or have decimals. Counts are "
            "whole numbers; write them with digits only."
        )
    grouped = re.fullmatch(r"[1-9]\d{0,2}([,.' \xa0\u202f’])\d{3}(?:\1\d{3})*", text)
    number = _number(re.sub(r"\D", "", text) if grouped else text)
    if number is None:
        fault = "is not a number"
    elif number < 0:
        fault = "is negative"
    elif number > _LARGEST_COUNT:
        fault = "is too large"
    elif not number.is_integer():
        fault = "is fractional"
    else:
        return int(number)
    raise InputError(f"{place}: the count {text[:40]!r} {fault}. Counts are whole numbers from 0.")


def _length(place: str, text: str) -> float:
    number = _number(text)
    if number is None or not 0 < number < float("inf"):
        raise InputError(f"{place}: the length {text[:40]!r} is not a number above 0. Mend it.")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise InputError(
            f"{place}: the length {text!r} could be in thousands or have decimals. Write it with "
            "a decimal point and no other separator."
        )
    return number


def _number(text: str) -> float | None:
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace(",", ".")
    is_number = re.fullmatch(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", text)
    return float(text) if is_number else None
