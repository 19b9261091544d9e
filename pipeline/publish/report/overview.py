"""The table of all projects, and the choice of those that the first screen spells out."""

from collections.abc import Callable
from typing import NamedTuple

from pipeline.publish.report import wording
from pipeline.publish.report.context import Changes, Row
from pipeline.publish.report.facts import NOTICE_NAMES, touching
from pipeline.publish.report.project_facts import fix_words, leading_components, trend_words
from pipeline.publish.report.release_facts import verdict
from pipeline.publish.report.wording import MISSING, counted, day_name, utc, whole

_FEATURED = 6
_ALWAYS_FEATURED = 3  # by size alone
_FEWEST_FEATURED_BUGS = 50  # of the others
_ORDER = {"falling": -1, "steady": 0, "rising": 1, "good": -1, "plain": 0, "bad": 1}


class Cell(NamedTuple):
    text: str = MISSING
    order: float | None = None  # None sorts last in either direction
    note: str = ""

    def __str__(self) -> str:
        return f"{self.text} ({self.note})" if self.note else self.text


class OverviewColumn(NamedTuple):
    id: str
    heading: str
    cell: Callable[[Row], Cell]
    kind: str = "number"  # or `words`


def columns(
    projects: list[Row], summary: Row, changes: Changes | None = None
) -> list[OverviewColumn]:
    """Those that say something of these projects. They need no more than an old summary has."""
    ahead = f"next {counted(summary['horizon'], 'month')}"
    has_releases = any(project.get("current_release") for project in projects)
    has_components = any(project.get("components") for project in projects)
    ends_differ = len({day_name(project["observed_until"]) for project in projects}) > 1
    states = {source["source"]: source["state"] for source in summary["sources"]}
    wanted = (
        (has_releases, OverviewColumn("release", "Current release", _release, "words")),
        (has_releases, OverviewColumn("release-forecast", f"Its {ahead}", _release_forecast)),
        (has_components, OverviewColumn("component", "Where to look", _component, "words")),
        (True, OverviewColumn("trend", "Project’s trend", _trend, "words")),
        (True, OverviewColumn("forecast", f"Project’s {ahead}", _project_forecast)),
        (True, OverviewColumn("fix", "Half fixed in", _time_to_fix)),
        (True, OverviewColumn("counted", "Counted bugs", lambda p: _count(p["counted"]))),
        (True, OverviewColumn("backlog", "Open", lambda p: _count(p["backlog"]))),
        (
            ends_differ or set(states.values()) != {"ok"},
            OverviewColumn("until", "Data up to", lambda p: _until(p, states)),
        ),
        (
            changes is not None,
            OverviewColumn("change", "Change in bugs", lambda p: _change(p, changes or {})),
        ),
    )
    return [column for is_wanted, column in wanted if is_wanted]


def headline_table(summary: Row, most: int = 25) -> tuple[list[str], list[list[str]]]:
    """Headings, and a row of plain text for each of the `most` largest projects."""
    largest = [summary["projects"][at] for at in by_size(summary["projects"])[:most]]
    shown = columns(largest, summary)
    rows = [
        [f"{project['source']}/{project['project']}", *(str(c.cell(project)) for c in shown)]
        for project in largest
    ]
    return ["Project", *(column.heading for column in shown)], rows


def by_size(projects: list[Row]) -> list[int]:
    """The projects' positions, largest first."""
    return sorted(range(len(projects)), key=lambda position: -projects[position]["counted"])


def featured(projects: list[Row]) -> list[int]:
    """The largest, then the largest of those that are getting worse."""
    order = by_size(projects)
    rest = [
        at for at in order[_ALWAYS_FEATURED:] if projects[at]["counted"] >= _FEWEST_FEATURED_BUGS
    ]
    rest.sort(key=lambda position: not _is_worsening(projects[position]))
    return (order[:_ALWAYS_FEATURED] + rest)[:_FEATURED]


def _is_worsening(project: Row) -> bool:
    return (
        project["recent_trend"] == "rising"
        or bool(project["unusual_months"])
        or _release(project).order == _ORDER["bad"]
    )


def _notices(project: Row, figure: str) -> list[str]:
    notices = touching(project, figure, lately=figure == "trend")
    kinds = dict.fromkeys(notice["kind"] for notice in notices)
    return [NOTICE_NAMES[kind].lower() for kind in kinds]


def _note(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def _count(bugs: int) -> Cell:
    return Cell(whole(bugs), bugs)


def _release(project: Row) -> Cell:
    if not (release := project.get("current_release")):
        return Cell()
    if not (comparison := release["comparison"]):
        return Cell(release["release"])
    words, tone = verdict(release)
    return Cell(release["release"], _ORDER[tone] if comparison["verdict"] else None, words)


def _release_forecast(project: Row) -> Cell:
    release = project.get("current_release")
    return _forecast(release and release["forecast"], project)


def _project_forecast(project: Row) -> Cell:
    return _forecast(project["forecast"], project)


def _forecast(outlook: Row | None, project: Row) -> Cell:
    if not outlook or (median := outlook["median"]) is None:
        return Cell()
    note = _note(wording.ends(outlook), *_notices(project, "forecast"))
    return Cell(whole(median), median, note)


def _component(project: Row) -> Cell:
    if not (leading := leading_components(project)):
        return Cell()
    first = leading[0]
    return Cell(first["component"], first["share"], wording.rounded_percent(first["share"]))


def _trend(project: Row) -> Cell:
    note = _note("unusual month" * bool(project["unusual_months"]), *_notices(project, "trend"))
    return Cell(trend_words(project), _ORDER.get(project["recent_trend"]), note)


def _time_to_fix(project: Row) -> Cell:
    fix, notices = project["time_to_fix"], _notices(project, "time_to_fix")
    if not (words := fix_words(fix)):
        return Cell(note=_note(*notices))
    days = fix.get("median_at_most") or fix["median_days"] or 0
    return Cell(words, round(days, 2), _note(*notices))


def _until(project: Row, states: dict[str, str]) -> Cell:
    until, state = project["observed_until"], states.get(project["source"], "ok")
    return Cell(day_name(until), utc(until).toordinal(), f"source {state}" * (state != "ok"))


def _change(project: Row, changes: Changes) -> Cell:
    if (change := changes.get((project["source"], project["project"]))) is None:
        return Cell("0", 0)
    move = change["figures"].get("counted", {})
    gain = (move.get("after") or 0) - (move.get("before") or 0)
    note = "new" if change["change"] == "added" else "revised" * bool(change["revised_months"])
    return Cell(f"{gain:+,}" if gain else "0", gain, note)
