"""A project in plain words, for the first screen and for the top of its own page."""

from typing import NamedTuple

from models.status import Status
from pipeline.assess.growth_columns import RECENT_MONTHS
from pipeline.discretise.months import month_of
from pipeline.publish.report import wording
from pipeline.publish.report.change_notes import describe_change
from pipeline.publish.report.context import ReportContext, Row
from pipeline.publish.report.wording import counted, month_name, month_number, sentence, whole

_FEW_CUTS = 5
_SLIGHT = 5  # percent of the naive forecast's error
_TROUBLES = {"failed": "failed at the last refresh", "stale": "is stale"}


class Fact(NamedTuple):
    label: str
    lead: str
    detail: str = ""
    tone: str = "plain"  # or `caution`, or `absent`


def headline(project: Row, context: ReportContext) -> list[Fact]:
    facts = (
        _trend(project, context),
        _forecast(project["forecast"], context),
        _record(project["forecast"]),
        _time_to_fix(project["time_to_fix"], context),
        _freshness(project, context),
        _change(project, context),
        _unusual(project["unusual_months"]),
    )
    return [fact for fact in facts if fact]


def tags(project: Row) -> list[str]:
    marks = {"Combined": project["members"], "Simulated": project["simulated"]}
    return [name for name, applies in marks.items() if applies]


def _trend(project: Row, context: ReportContext) -> Fact:
    recent, months = project["recent_trend"], min(project["months"], RECENT_MONTHS)
    if not months:
        return Fact("Trend", "Too little data", "No complete month has a counted bug.", "absent")
    first = month_number(project["observed_until"]) - months
    label = f"Trend, {wording.month_span(first, months)}"
    whole_life = ""
    if project["months"] > months and project["trend"]:
        verdict = "no clear trend" if project["trend"] == "steady" else project["trend"]
        whole_life = f"Over the whole history: {verdict}."
    if recent is None:
        bugs = project["recent_bugs"]
        lead = (
            f"{counted(bugs, 'bug')}: too little to tell a trend"
            if bugs
            else "No bugs in this time"
        )
        return Fact(label, lead, whole_life, "absent")
    arrow = wording.TRENDS[recent][0]
    lead = f"{arrow} Bug reports {'were' if context.is_old(project['observed_until']) else 'are'}"
    meaning = "That is, no clear rise or fall. " if recent == "steady" else ""
    return Fact(label, f"{lead} {recent}", (meaning + whole_life).strip(), recent)


def _forecast(outlook: Row, context: ReportContext) -> Fact:
    if outlook["median"] is None:
        return Fact("Forecast", "None", sentence(outlook["reason"]), "absent")
    first = month_number(outlook["first_month"])
    detail = (
        f"{wording.percent(context.level)} range: {whole(outlook['lower'])} to "
        f"{whole(outlook['upper'])}. Naive forecast (the last year’s rate): "
        f"{whole(outlook['naive'])}."
    )
    if first + context.horizon <= month_of(context.published):
        detail += " That period is already past."
    label = f"Forecast, {wording.month_span(first, context.horizon)}"
    return Fact(label, counted(outlook["median"], "bug"), detail)


def _record(outlook: Row) -> Fact | None:
    label, cuts = "Forecaster’s record here", outlook["backtest_cuts"]
    if outlook["median"] is None:
        return None
    if not cuts:
        return Fact(label, "Untested", sentence(outlook["backtest_reason"]), "absent")
    lead, comparison = _against_naive(outlook)
    held = round(outlook["coverage"] * cuts)
    detail = (
        f"{comparison} in {counted(cuts, 'past forecast')}. "
        f"Its range held the truth in {held} of {cuts}."
    )
    if cuts < _FEW_CUTS:
        detail += " That is too few to judge by."
    return Fact(label, lead, detail, "caution" if "worse" in lead.lower() else "plain")


def _against_naive(outlook: Row) -> tuple[str, str]:
    if outlook["error_ratio"] is None and outlook["error"]:
        return "Worse than naive", "The naive forecast made no error"
    excess = 0 if outlook["error_ratio"] is None else round((outlook["error_ratio"] - 1) * 100)
    if not excess:
        return "Level with naive", "The same error"
    verdict, amount = ("worse", "more") if excess > 0 else ("better", "less")
    lead = f"Slightly {verdict}" if abs(excess) < _SLIGHT else verdict.capitalize()
    return f"{lead} than naive", f"{abs(excess):,}% {amount} error"


def _time_to_fix(fix: Row | None, context: ReportContext) -> Fact:
    label = "Time to fix"
    if fix is None:
        detail = "Too few bugs are open or have a closing time."
        return Fact(label, "Not known", detail, "absent")
    if fix["status"] != Status.OK:
        return Fact(label, "Not known", sentence(fix["reason"]), "absent")
    if fix["median_days"] is None:
        lead = "No median"
        detail = "Even among the oldest bugs, fewer than half are fixed."
    else:
        lead = wording.days(fix["median_days"]).capitalize()
        detail = f"Half of the bugs are fixed by then{_median_range(fix, context.level)}."
    if fix["quality"] == "estimated":
        return Fact(label, f"{lead} (estimated)", f"{detail} {wording.ESTIMATED_CLOSINGS}")
    return Fact(label, lead, detail)


def _median_range(fix: Row, level: float) -> str:
    lower, upper = fix["median_lower"], fix["median_upper"]
    # The interval would pass off an estimate's bias as precision.
    if fix["quality"] == "estimated" or lower is None or (upper is not None and upper - lower < 1):
        return ""
    end = "or more" if upper is None else f"to {whole(upper)}"
    return f" ({wording.percent(level)} range: {whole(lower)} {end})"


def _freshness(project: Row, context: ReportContext) -> Fact:
    until = project["observed_until"]
    notes = []
    if (elapsed := context.age_in_days(until)) > 1:
        notes.append(f"{wording.age(elapsed)} before this report.")
    sources = {member.partition("/")[0] for member in project["members"]} or {project["source"]}
    troubles = [
        f"The source {source} {trouble}."
        for source in sorted(sources)
        if (trouble := _TROUBLES.get(context.source_states[source]))
    ]
    notes += troubles
    notes.append(
        f"In all, {counted(project['counted'], 'counted bug')}; {whole(project['backlog'])} open."
    )
    if project["members"]:
        notes.append(f"Joins {wording.listing(project['members'], 4)}.")
    tone = "caution" if troubles or context.is_old(until) else "plain"
    return Fact("Data up to", wording.day_name(until), " ".join(notes), tone)


def _change(project: Row, context: ReportContext) -> Fact | None:
    if context.changes is None:
        return None
    label, change = "Since the last snapshot", context.change_of(project)
    if change is None:
        return Fact(label, "No change", tone="absent")
    return Fact(label, *describe_change(change))


def _unusual(months: list[Row]) -> Fact | None:
    if not months:
        return None
    names = [month_name(month_number(month["month"])) for month in months]
    details = (
        f"{name} had {counted(month['actual'], 'bug')}, where {whole(month['lower'])} to "
        f"{whole(month['upper'])} were expected."
        for name, month in zip(names, months, strict=True)
    )
    label = "Unusual month" if len(months) == 1 else "Unusual months"
    return Fact(label, wording.listing(names, 3), " ".join(details), "caution")
