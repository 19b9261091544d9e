"""A whole project in plain words: where to look, where it is heading, and how fast it fixes."""

import math

from models.status import Status
from pipeline.publish.report import wording
from pipeline.publish.report.change_notes import describe_change
from pipeline.publish.report.context import ReportContext, Row
from pipeline.publish.report.facts import Fact, joined, named_notices
from pipeline.publish.report.wording import counted, month_name_of, whole

_COMPONENTS_NAMED = 3
_MOSTLY = 0.6  # of a project's forecast; its releases' forecasts then need no excuse
_TONES = {"falling": "good", "rising": "bad", "steady": "plain", None: "absent"}
_RECORDS = {
    "better": "Past forecasts here beat “the same as last year”",
    "worse": "Past forecasts here did worse than the naive “same as last year”",
}


def project_facts(project: Row, context: ReportContext) -> list[Fact]:
    facts = (
        _trend(project),
        _expected(project, context),
        _time_to_fix(project),
        _unusual(project["unusual_months"]),
        _change(project, context),
    )
    return [fact for fact in facts if fact]


def leading_components(project: Row) -> list[Row]:
    """The first few, or fewer if they make up half of the bugs."""
    leading: list[Row] = []
    for row in project.get("components", ()):
        if row["rank"] <= _COMPONENTS_NAMED and sum(one["share"] for one in leading) < 0.5:
            leading.append(row)
    return leading


def component_facts(project: Row) -> list[Fact]:
    if not (leading := leading_components(project)):
        return []
    shares = [wording.rounded_percent(row["share"]) for row in leading]
    detail = f"{wording.listing(shares, len(shares))} of all releases’ bugs in the last 12 months."
    facts = [Fact("Where to look", _names(leading), detail, needs_detail=True)]
    if growing := [row for row in project["components"] if row["finding"]]:
        findings = " ".join(row["finding"] for row in growing[:_COMPONENTS_NAMED])
        facts.append(Fact("Clearly growing", _names(growing), findings, "bad", needs_detail=True))
    return facts


def _names(components: list[Row]) -> str:
    return wording.listing([row["component"] for row in components], _COMPONENTS_NAMED)


def trend_words(project: Row) -> str:
    if project["recent_trend"] is None and project["forecast"]["naive"] == 0:
        return "No bug in a year"
    return wording.TRENDS[project["recent_trend"]]


def fix_words(fix: Row | None) -> str | None:
    """By when half of the bugs are fixed, if that can be told."""
    if fix is None or fix["status"] != Status.OK:
        return None
    if fix["quality"] == "estimated":
        # Older snapshots keep the bound in `median_days`.
        bound = fix.get("median_at_most", fix["median_days"])
        return None if bound is None else f"at most {counted(max(1, math.ceil(bound)), 'day')}"
    return None if fix["median_days"] is None else wording.days(fix["median_days"])


def _trend(project: Row) -> Fact:
    return Fact(
        f"{'Whole project' if project['current_release'] else 'Trend'}, last 3 years",
        trend_words(project),
        wording.with_named_dates(project["trend_summary"] or ""),
        _TONES[project["recent_trend"]],
        named_notices(project, "trend"),
        needs_detail=project["trend_shape"] in ("rose-then-fell", "fell-then-rose"),
    )


def _expected(project: Row, context: ReportContext) -> Fact:
    outlook, notices = project["forecast"], named_notices(project, "forecast")
    if outlook["median"] is None:
        return Fact(
            "Expected",
            "No forecast",
            joined(outlook["reason"]),
            "absent",
            notices,
            needs_detail=True,
        )
    return Fact(
        f"Expected, {context.period_from(outlook['first_month'])}",
        wording.with_range(outlook, noun="bug"),
        joined(
            _of_releases(outlook),
            outlook["naive"] and f"The last year’s rate would give {whole(outlook['naive'])}",
            _RECORDS.get(outlook["backtest_verdict"]),
        ),
        "caution" if outlook["backtest_verdict"] == "worse" else "plain",
        notices,
        needs_detail=outlook["backtest_verdict"] == "worse" or bool(_of_releases(outlook)),
    )


def _of_releases(outlook: Row) -> str | None:
    """Why the releases' forecasts add up to much less."""
    known = outlook["releases_median"]
    if not known or known > _MOSTLY * outlook["median"]:
        return None
    return f"Known releases account for {whole(known)}; the rest will name a later one, or none"


def _time_to_fix(project: Row) -> Fact:
    label, fix = "Time to fix", project["time_to_fix"]
    notices = named_notices(project, "time_to_fix")
    if fix is None:
        return Fact(label, "Not known", "Too few bugs are open or have a closing time.", "absent")
    if fix["status"] != Status.OK:
        return Fact(label, "Not known", fix["sentence"], "absent", notices, needs_detail=True)
    median = fix_words(fix)
    lead = f"Half in {median}{_median_range(fix)}"
    if median is None:
        lead = "Under half are fixed" + " so far" * bool(fix["open"])
    return Fact(label, lead, fix["sentence"], notices=notices, needs_detail=True)


def _median_range(fix: Row) -> str:
    lower, upper = fix["median_lower"], fix["median_upper"]
    if lower is None or (upper is not None and upper - lower < 1):
        return ""
    return f" ({whole(lower)} {'or more' if upper is None else f'to {whole(upper)}'})"


def _change(project: Row, context: ReportContext) -> Fact | None:
    change = context.change_of(project)
    return Fact("Since the last snapshot", *describe_change(change)) if change else None


def _unusual(months: list[Row]) -> Fact | None:
    if not months:
        return None
    names = [month_name_of(month["month"]) for month in months]
    details = (
        f"{name} had {counted(month['actual'], 'bug')}, where {whole(month['lower'])} to "
        f"{whole(month['upper'])} were expected."
        for name, month in zip(names, months, strict=True)
    )
    label = "Unusual month" if len(months) == 1 else "Unusual months"
    return Fact(label, wording.listing(names, 3), " ".join(details), "caution", needs_detail=True)
