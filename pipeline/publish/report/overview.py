"""The table of all projects, and the choice of those that the first screen spells out."""

from typing import NamedTuple

from models.status import Status
from pipeline.publish.report.context import ReportContext, Row
from pipeline.publish.report.wording import MISSING, TRENDS, day_name, days, utc, whole

_FEATURED = 6
_ALWAYS_FEATURED = 3  # by size alone
_FEWEST_NOTEWORTHY_BUGS = 50
_TREND_ORDER = {"falling": -1, "steady": 0, "rising": 1}


class Cell(NamedTuple):
    text: str = MISSING
    order: float | None = None  # None sorts last in either direction
    note: str = ""


def headings(context: ReportContext) -> dict[str, str]:
    """By column id, in the order of `cells`."""
    return {
        "trend": "Trend",
        "counted": "Counted bugs",
        "backlog": "Open",
        "forecast": f"{context.horizon}-month forecast",
        "record": "Error ÷ naive",
        "fix": "Time to fix",
        "until": "Data up to",
        **({} if context.changes is None else {"change": "Change in bugs"}),
    }


def cells(project: Row, context: ReportContext) -> list[Cell]:
    trend, until = project["recent_trend"], project["observed_until"]
    state = context.source_states.get(project["source"], "ok")
    verdict = (
        "No recent bugs" if project["months"] and not project["recent_bugs"] else TRENDS[trend]
    )
    row = [
        Cell(verdict, _TREND_ORDER.get(trend), "unusual month" * _is_unusual(project)),
        Cell(whole(project["counted"]), project["counted"]),
        Cell(whole(project["backlog"]), project["backlog"]),
        _forecast(project["forecast"]),
        _record(project["forecast"]),
        _time_to_fix(project["time_to_fix"]),
        Cell(day_name(until), utc(until).toordinal(), f"source {state}" * (state != "ok")),
    ]
    return row if context.changes is None else [*row, _change(context.change_of(project))]


def by_size(projects: list[Row]) -> list[int]:
    """The projects' positions, largest first."""
    return sorted(range(len(projects)), key=lambda position: -projects[position]["counted"])


def featured(projects: list[Row]) -> list[int]:
    """The largest, then the largest of those that rise or had an unusual month."""
    order = by_size(projects)
    rest = sorted(order[_ALWAYS_FEATURED:], key=lambda place: not _is_noteworthy(projects[place]))
    return (order[:_ALWAYS_FEATURED] + rest)[:_FEATURED]


def _is_unusual(project: Row) -> bool:
    return bool(project["unusual_months"])


def _is_noteworthy(project: Row) -> bool:
    stands_out = project["recent_trend"] == "rising" or _is_unusual(project)
    return stands_out and project["counted"] >= _FEWEST_NOTEWORTHY_BUGS


def _forecast(outlook: Row) -> Cell:
    if (median := outlook["median"]) is None:
        return Cell()
    return Cell(whole(median), median, f"{whole(outlook['lower'])} to {whole(outlook['upper'])}")


def _record(outlook: Row) -> Cell:
    if (ratio := outlook["error_ratio"]) is None:
        return Cell()
    cuts = outlook["backtest_cuts"]
    return Cell(f"{ratio:.2f}", round(ratio, 3), f"{cuts} {'test' if cuts == 1 else 'tests'}")


def _time_to_fix(fix: Row | None) -> Cell:
    if fix is None or fix["status"] != Status.OK or fix["median_days"] is None:
        return Cell()
    median = fix["median_days"]
    return Cell(days(median), round(median, 2), "estimated" * (fix["quality"] == "estimated"))


def _change(change: Row | None) -> Cell:
    if change is None:
        return Cell("0", 0)
    move = change["figures"].get("counted", {})
    gain = (move.get("after") or 0) - (move.get("before") or 0)
    note = "new" if change["change"] == "added" else "revised" * bool(change["revised_months"])
    return Cell(f"{gain:+,}" if gain else "0", gain, note)
