"""One answer in plain words, and the notices that bear on it."""

from typing import NamedTuple

from pipeline.assess.growth_columns import RECENT_MONTHS
from pipeline.publish.report import wording
from pipeline.publish.report.context import Row
from pipeline.publish.report.wording import month_number

NOTICE_NAMES = {
    "import": "Import",
    "bulk-edit": "Bulk edit",
    "silence": "Silence",
    "partial-export": "Partial export",
}


class Fact(NamedTuple):
    label: str
    lead: str
    detail: str = ""
    tone: str = "plain"  # or `good`, `bad`, `caution`, `absent`
    notices: str = ""
    needs_detail: bool = False  # whether the lead would mislead alone, where space is short


def sentences(*texts: str | None) -> str:
    """Joined as they are, since one may begin with a user's name."""
    return " ".join(filter(None, texts))


def joined(*clauses: str | None) -> str:
    """Each made a sentence."""
    return sentences(*map(wording.sentence, clauses))


def touching(project: Row, figure: str, *, lately: bool = False) -> list[Row]:
    """The notices that affect `trend`, `forecast`, `time_to_fix` or `backlog`.

    A forecast rests on recent months, so like `lately` it passes over those of long ago.
    """
    # Older snapshots have none.
    notices = [notice for notice in project.get("notices", ()) if figure in notice["affects"]]
    if not (notices and (lately or figure == "forecast")):
        return notices
    since = month_number(project["observed_until"]) - RECENT_MONTHS
    return [row for row in notices if not row["last_day"] or month_number(row["last_day"]) >= since]


def named(notices: list[Row]) -> str:
    """`Bulk edit, 16 Nov 2004 and 20 Mar 2005; Partial export`."""
    days: dict[str, list[str]] = {}
    for notice in notices:
        days.setdefault(NOTICE_NAMES[notice["kind"]], []).extend(_when(notice))
    return "; ".join(
        f"{name}, {wording.listing(when, 2)}" if when else name for name, when in days.items()
    )


def named_notices(project: Row, figure: str) -> str:
    return named(touching(project, figure))


def explained_notices(project: Row) -> list[tuple[str, str]]:
    """A name and some sentences for each kind. Of several days, the first speaks for all."""
    kinds: dict[str, list[Row]] = {}
    for notice in project["notices"]:
        kinds.setdefault(NOTICE_NAMES[notice["kind"]], []).append(notice)
    return [(name, _explanation(notices)) for name, notices in kinds.items()]


def _explanation(notices: list[Row]) -> str:
    if notices[0]["first_day"] is None:
        return " ".join(notice["message"] for notice in notices)
    others = [wording.day_name(notice["first_day"]) for notice in notices[1:]]
    likewise = f"Likewise {wording.listing(others, 5)}" if others else None
    return joined(wording.with_named_dates(notices[0]["message"]), likewise)


def _when(notice: Row) -> list[str]:
    if notice["first_day"] is None:
        return []
    if notice["kind"] == "silence":
        return [f"from {wording.month_name_of(notice['first_day'])}"]
    return [wording.day_name(notice["first_day"])]
