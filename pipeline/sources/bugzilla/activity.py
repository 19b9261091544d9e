"""show_activity.cgi: one bug's history, as a table of Who, When, What, Removed and Added."""

import re
from datetime import UTC, datetime
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from pipeline.errors import BrokenReplyError, SourceError
from pipeline.sources.records import Change, Page, Parsed
from pipeline.sources.replies import Reply
from pipeline.sources.walks.isolation import HiddenBugError

if TYPE_CHECKING:
    from bs4 import BeautifulSoup, Tag

ACTIVITY = "bugzilla/activity"

_FIELDS = {
    "product": "project",
    "summary": "title",
    "os/version": "os",
    **{name: name for name in ("component", "version", "os", "severity", "status", "resolution")},
}
_WHEN = re.compile(r"(\d{4}-\d\d-\d\d \d\d:\d\d(?::\d\d)?) ?(\S*)")
_UNREADABLE = "A bug's activity page could not be read, so its closing time is estimated."


def parse_activity(page: Page) -> Parsed:
    """The page's context names the bug."""
    bug_id, zone = page.context["bug_id"], ZoneInfo(page.options.timezone)
    from bs4 import BeautifulSoup  # slow to load, and few runs need it

    table = _table(BeautifulSoup(page.body, "lxml"))
    try:
        return Parsed(histories={bug_id: _changes(table, zone) if table else []})
    except _OtherZoneError as error:
        warning = (
            f"Activity pages state times in {error}, which `timezone: {zone}` does not fit. Set "
            "`timezone` to the site's zone; until then those closing times are estimated."
        )
    except ValueError:
        warning = _UNREADABLE
    return Parsed(histories={bug_id: []}, warnings=[warning])


def refuse_other_page(reply: Reply, bug_id: str) -> None:
    """Raise unless this is the bug's whole activity page. Any other would read as "no changes"."""
    if re.search(rb"""id=["']error_msg["']""", reply.body):
        raise HiddenBugError(f"Bugzilla does not show the activity of bug {bug_id}.")
    if not re.search(rb"</html>", reply.body[-2000:], re.IGNORECASE):
        raise BrokenReplyError(f"{reply.url} sent a cut or garbled reply.")
    names_bug = re.search(rb"(?:show_bug\.cgi\?id=|<title>[^<]*\b)%d\b" % int(bug_id), reply.body)
    if not names_bug and b"bug_activity" not in reply.body:
        raise SourceError(
            f"{reply.url} answered with some other page than a bug's activity. Check whether the "
            "site is up in a browser, or set `histories_per_run: 0` to go without closing times."
        )


class _OtherZoneError(ValueError):
    pass


def _table(soup: "BeautifulSoup") -> "Tag | None":
    # Before version 5 the table has no id.
    heading = soup.find(lambda tag: tag.name == "th" and tag.get_text(strip=True) == "Removed")
    return soup.select_one("table#bug_activity") or (heading and heading.find_parent("table"))


def _changes(table: "Tag", zone: ZoneInfo) -> list[Change]:
    changes, at = [], None
    for row in table.find_all("tr"):
        cells = [" ".join(cell.get_text().split()) for cell in row.find_all("td")]
        if not cells:
            continue
        # Who and When span all the rows of one edit.
        at = _moment(cells[1], zone) if len(cells) == 5 else at
        what, removed, added = cells[-3:]
        if at is None:
            raise ValueError("a change has no time")
        if field := _FIELDS.get(what.lower()):
            changes.append(Change(at, field, _value(removed), _value(added)))
    return changes


def _value(text: str) -> str:
    return "" if text == "---" else text


def _moment(text: str, zone: ZoneInfo) -> datetime:
    spelled = _WHEN.fullmatch(text)
    if not spelled:
        raise ValueError("not a time")
    local, abbreviation = datetime.fromisoformat(spelled[1]), spelled[2]
    if abbreviation in ("UTC", "GMT"):
        return local.replace(tzinfo=UTC)
    if re.fullmatch(r"[+-]\d\d(:?\d\d)?", abbreviation):
        return datetime.fromisoformat(spelled[1] + abbreviation).astimezone(UTC)
    # An abbreviation names no zone (CST is three), but it tells the two autumn hours apart.
    for fold in (0, 1):
        moment = local.replace(tzinfo=zone, fold=fold)
        if abbreviation in ("", moment.tzname()):
            return moment.astimezone(UTC)
    raise _OtherZoneError(abbreviation[:10])
