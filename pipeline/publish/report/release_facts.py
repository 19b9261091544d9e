"""A project's current release in plain words: how it compares, and what to expect of it."""

from pipeline.publish.report import wording
from pipeline.publish.report.context import ReportContext, Row
from pipeline.publish.report.facts import Fact, joined, named, named_notices, sentences
from pipeline.publish.report.wording import counted, month_name_of, month_number, whole

_COMPARISONS = {
    "lower": ("fewer bugs than {}", "good"),
    "higher": ("more bugs than {}", "bad"),
    "unclear": ("no clear difference from {}", "plain"),
    None: ("no verdict against {}", "plain"),
}


def release_facts(project: Row, context: ReportContext) -> list[Fact]:
    release = project["current_release"]
    if not release:
        return []
    notices = named_notices(project, "forecast")
    partial = named([row for row in project["notices"] if row["kind"] == "partial-export"])
    return [_against_previous(release, partial), _expected(release, context, notices)]


def verdict(release: Row) -> tuple[str, str]:
    """How it compares with the release before: a few words, and their tone."""
    if (comparison := release["comparison"]) is None:
        return "no earlier release to compare with", "plain"
    words, tone = _COMPARISONS[comparison["verdict"]]
    words = words.format(comparison["previous"])
    if (release["critical_comparison"] or {}).get("verdict") != "higher":
        return words, tone
    if comparison["verdict"] == "unclear":
        return f"a larger share of critical bugs than {comparison['previous']}", "bad"
    if comparison["verdict"] == "lower":
        return f"{words}, but a larger share is critical", "plain"
    return f"{words}, and a larger share is critical", "bad"


def _against_previous(release: Row, notices: str) -> Fact:
    comparison, critical = release["comparison"], release["critical_comparison"]
    words, tone = verdict(release)
    name, still_open = release["release"], release["open_critical"]
    start = month_name_of(release["start"])
    if release["predates_records"]:
        start += " or earlier"
    elif release["start_basis"] == "estimated":
        start = f"about {start}"
    return Fact(
        f"Current release, from {start}",
        f"{name}: {words}",
        sentences(
            comparison and comparison["sentence"],
            critical["sentence"] if critical and critical["verdict"] in ("lower", "higher") else "",
            f"{name} has {counted(still_open, 'open critical bug')}." if still_open else "",
            _later(release),
        ),
        tone,
        notices,
        needs_detail=True,
    )


def _later(release: Row) -> str:
    """Without dates, a little used release can pass for one that is still to come."""
    if release["start_basis"] != "estimated" or not (later := release.get("later")):
        return ""
    if len(later) == 1:
        return f"{later[0]} has bugs too, which do not show that it is out."
    return f"{wording.listing(later, 4)} have bugs too, which do not show that they are out."


def _expected(release: Row, context: ReportContext, notices: str) -> Fact:
    outlook, label = release["forecast"], f"Expected in {release['release']}"
    if outlook is None:
        lead = "No forecast" if release["recent"] else "Quiet: no bug in two years"
        return Fact(label, lead, notices=notices)
    if outlook["median"] is None:
        return Fact(
            label, "No forecast", joined(outlook["reason"]), "absent", notices, needs_detail=True
        )
    critical = outlook["critical_median"] is not None and (
        f"Critical ones: {wording.with_range(outlook, 'critical_')}"
    )
    return Fact(
        f"{label}, {context.period_from(outlook['first_month'])}",
        wording.with_range(outlook, noun="bug"),
        joined(
            critical or None,
            f"The last 12 months brought {whole(outlook['last_year'])} in all",
            _quiet(outlook, context.target_intensity),
            outlook["note"],
        ),
        notices=notices,
        needs_detail=True,
    )


def _quiet(outlook: Row, target: float) -> str:
    quiet = f"quiet, under {target:g} a month,"
    first, likely, last = (outlook[f"quiet_{end}"] for end in ("earliest", "month", "latest"))
    if likely == outlook["first_month"]:
        return f"Likely to be {quiet} from now on"
    # Further off, the month is loose by years.
    if likely is None or month_number(likely) - month_number(outlook["first_month"]) > 24:
        return f"Not likely to be {quiet} within two years"
    doubt = f"{month_name_of(first)} to {month_name_of(last)}" if last else "perhaps years later"
    return f"Likely to be {quiet} from {month_name_of(likely)} ({doubt})"
