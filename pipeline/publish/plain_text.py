"""Figures as the terminal and Prefect's UI show them."""

from typing import Any


def number(value: float | None, digits: int = 0) -> str | None:
    return None if value is None else f"{value:,.{digits}f}"


def span(
    median: float | None, lower: float | None, upper: float | None, digits: int = 0
) -> str | None:
    if median is None:
        return None
    middle, low, high = (number(value, digits) or "?" for value in (median, lower, upper))
    return f"{middle} ({low} to {high})"


def funnel_row(source: dict[str, Any]) -> list[str | None]:
    name = source["source"] + ("" if source["state"] == "ok" else f" ({source['state']})")
    funnel = source["funnel"]
    if not funnel:
        return [name, None, None, None, None]
    excluded = ", ".join(f"{count:,} {reason}" for reason, count in funnel["excluded"].items())
    fetched, rejected, counted = (number(funnel[key]) for key in ("fetched", "rejected", "counted"))
    return [name, fetched, rejected, excluded or "0", counted]
