"""Numbers, dates and codes as a reader sees them, the same in every locale."""

import re
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import Any

from models.status import Status
from pipeline.discretise.months import first_day, month_of

MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
MISSING = "–"

TRENDS = {
    "falling": "↘ Falling",
    "steady": "→ No clear trend",
    "rising": "↗ Rising",
    "rose-then-fell": "Rose, then fell",
    "fell-then-rose": "Fell, then rose",
    None: "Too little data",
}
STATUSES = {
    Status.OK: "OK",
    Status.TOO_LITTLE_DATA: "Too little data",
    Status.NOT_CONVERGED: "Not converged",
    Status.ON_BOUND: "On a bound",
    Status.NOT_IDENTIFIED: "Not identified",
    Status.NO_FINITE_TOTAL: "No finite total",
    Status.ASSUMPTION_BROKEN: "Assumption broken",
    Status.FAILED: "Failed",
}
EXCLUSIONS = {
    "pull-request": "Pull requests",
    "vanished": "Gone from the tracker",
    "implausible-date": "Implausible dates",
    "not-a-bug": "Not bugs",
    "feature": "Feature requests",
    "duplicate": "Duplicates",
    "invalid": "Invalid reports",
    "wontfix": "Will not be fixed",
    "moved": "Moved elsewhere",
}
SOURCE_STATES = {
    "ok": "OK",
    "retired": "Retired",
    "failed": "Failed",
    "stale": "Stale",
    "never-fetched": "Never fetched",
}


def whole(value: float) -> str:
    return f"{value:,.0f}"


def counted(value: float, noun: str) -> str:
    """`1 bug`, `1,200 bugs`."""
    return f"{whole(value)} {noun}{'' if round(value) == 1 else 's'}"


def significant(value: float | None) -> str:
    if value is None:
        return MISSING
    return whole(value) if 1000 <= abs(value) < 1e12 else f"{value:.4g}"


def percent(share: float) -> str:
    return f"{share * 100:g}%"


def rounded_percent(share: float) -> str:
    return f"{share:.0%}"


def ends(forecast: dict[str, Any], prefix: str = "") -> str:
    """`50 to 170`, from the columns `lower` and `upper`."""
    lower, upper = whole(forecast[f"{prefix}lower"]), whole(forecast[f"{prefix}upper"])
    return lower if lower == upper else f"{lower} to {upper}"


def with_range(forecast: dict[str, Any], prefix: str = "", noun: str = "") -> str:
    """`95 bugs (50 to 170)`."""
    median = forecast[f"{prefix}median"]
    return f"{counted(median, noun) if noun else whole(median)} ({ends(forecast, prefix)})"


def days(value: float) -> str:
    return "under a day" if value < 1 else counted(value, "day")


def sentence(text: str | None) -> str:
    if not text:
        return ""
    return text[0].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


# Thousands of projects share a few dates, hence the caches.
@lru_cache
def utc(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


@lru_cache
def day_name(text: str) -> str:
    moment = utc(text)
    return f"{moment.day} {MONTH_NAMES[moment.month - 1]} {moment.year}"


def time_name(text: str) -> str:
    return f"{day_name(text)}, {utc(text):%H:%M} UTC"


@lru_cache
def month_number(text: str) -> int:
    """Of `2016-04`, or of an ISO date."""
    return month_of(date(int(text[:4]), int(text[5:7]), 1))


def month_name(month: int) -> str:
    day = first_day(month)
    return f"{MONTH_NAMES[day.month - 1]} {day.year}"


@lru_cache
def month_name_of(text: str) -> str:
    return month_name(month_number(text))


@lru_cache
def month_span(first: int, months: int) -> str:
    if months == 1:
        return month_name(first)
    return f"{month_name(first)} to {month_name(first + months - 1)}"


def with_named_dates(text: str) -> str:
    """`May 2002` for `2002-05`, and likewise for days. Not for text that holds users' names."""
    return re.sub(
        r"\b\d{4}-\d\d(-\d\d)?\b",
        lambda found: day_name(found[0]) if found[1] else month_name_of(found[0]),
        text,
    )


def age(elapsed_days: int) -> str:
    months = int(elapsed_days / 30.44)
    if months < 2:
        return counted(elapsed_days, "day")
    return counted(months, "month") if months < 24 else counted(months // 12, "year")


def listing(items: list[str], most: int, total: int = 0) -> str:
    """`a, b and c`, or `a, b and 7 more`. `total` counts them, if `items` is only their start."""
    if (left_out := max(total, len(items)) - len(items[:most])) > 0:
        items = [*items[:most], f"{left_out:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def file_names(layout: dict[str, Any]) -> str:
    """Of the saved files that share a set of columns."""
    return listing(layout["files"], 2, layout["file_count"])
