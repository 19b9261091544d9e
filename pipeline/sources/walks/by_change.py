"""The walk over a list in order of last change, as GitHub, GitLab and Jira offer it.

Pages by number or offset shift when a bug is edited or deleted, and then skip another. So each
request starts a new search at the last second seen. Only where one second fills whole pages is the
tracker's own paging followed, and those pages are read again until they prove not to have shifted.
"""

from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import count
from typing import Any, NamedTuple, Protocol

from pipeline.errors import BrokenReplyError, SourceError, TransientError
from pipeline.sources.protocol import Recorder
from pipeline.sources.records import UnreadableRecord, instant
from pipeline.sources.walks.isolation import MOST_GAPS_IN_A_ROW, reject_gaps, reopen_gaps, unwell

_PAGE = 100
_NARROW_PAGE = 10  # closes in on a record that fails its page
_STEPS_TO_CLOSE_IN = 12
_MOST_PASSES = 12
_MOST_EMPTY_PAGES = 100
_BEGINNING = datetime(1970, 1, 1, tzinfo=UTC)


class Row(NamedTuple):
    bug_id: str
    changed_at: datetime | None  # to the second


class ListPage(NamedTuple):
    rows: list[Row]
    following: str | None  # the link or token of the next page


class Listing(Protocol):
    """Bugs changed at or after `since`, oldest change first. It stores what it fetches."""

    def page(self, since: datetime | None, size: int, following: str | None) -> ListPage: ...

    def row(self, since: datetime | None, index: int) -> ListPage:
        """The page of size one at `index`, counted from 0."""


_GAP = Row("", None)
_Pass = list[list[Row]]


def row_of(bug_id: Any, changed_at: Any) -> Row:
    try:
        return Row(str(bug_id), instant(changed_at, "").replace(microsecond=0))
    except UnreadableRecord:
        return Row(str(bug_id), None)


def walk_by_change(listing: Listing, recorder: Recorder) -> None:
    cursor = _start(recorder)
    size, narrow_steps = _PAGE, 0
    while True:
        try:
            rows = _unshifted_rows(listing, cursor, size)
        except BrokenReplyError:
            size, narrow_steps = _NARROW_PAGE if size == _PAGE else 1, 0
            continue
        narrow_steps += 1
        if size == 1 or narrow_steps >= _STEPS_TO_CLOSE_IN:
            size = _PAGE
        reject_gaps(recorder, _gap_places(rows, cursor))
        newest = max(_times(rows), default=cursor)
        if newest <= cursor:
            break
        cursor = newest
        recorder.checkpoint(cursor=cursor)
    recorder.doubt_silence(lambda: listing.page(None, 1, None).rows)


def _start(recorder: Recorder) -> datetime:
    if cursor := recorder.position.get("cursor"):
        return datetime.fromisoformat(cursor)
    gaps = map(datetime.fromisoformat, reopen_gaps(recorder))
    return min([recorder.since or _BEGINNING, *gaps]).replace(microsecond=0)


def _unshifted_rows(listing: Listing, cursor: datetime, size: int) -> list[Row]:
    """Every row from `cursor` up to some later second, or to the end of the list."""
    since = None if cursor == _BEGINNING else cursor

    def read() -> _Pass:
        return _row_by_row(listing, since) if size == 1 else _page_by_page(listing, since, size)

    pages = read()
    if len(pages) == 1:
        return pages[0]
    seen: set[Row] = set()
    for _ in range(_MOST_PASSES):
        earlier, pages = pages, read()
        before, rows = _joined(earlier), _joined(pages)
        # Only a row that leaves an earlier page can push another out of sight. Rows of the
        # cursor's second are counted, not compared, as they may come in any order.
        tied = _count_at(cursor, rows)
        others = {row for row in _joined(earlier[:-1]) if row.changed_at != cursor}
        if tied != _count_at(cursor, before) or not others <= set(rows):
            seen.clear()
            continue
        seen.update(rows)
        if _count_at(cursor, seen) >= tied:
            return min(rows, before, key=lambda run: max(_times(run), default=cursor))
    raise TransientError(
        f"The bugs changed at {cursor:%Y-%m-%d %H:%M:%S} UTC keep shifting between pages, so some "
        "could be lost. Refresh again later to resume."
    )


def _page_by_page(listing: Listing, since: datetime | None, size: int) -> _Pass:
    pages: _Pass = []
    followed: set[str] = set()
    following, newest = None, since or _BEGINNING
    while True:
        rows, following = listing.page(since, size, following)
        if following in followed or (rows and rows in pages) or pages.count([]) > _MOST_EMPTY_PAGES:
            raise SourceError(
                "The tracker's next link or token leads back to a page already read, so its list "
                "would never end. Refresh again later; if it stays so, look for a cache or proxy "
                "in between."
            )
        pages.append(rows)
        times = _times(rows)
        moves_on = bool(times) and times == sorted(times) and times[-1] > newest
        if following is None or moves_on:
            return pages
        followed.add(following)
        newest = max([newest, *times])


def _row_by_row(listing: Listing, since: datetime | None) -> _Pass:
    """Step over what cannot be read, and far enough that the next search starts past it."""
    pages: _Pass = []
    for index in count():
        try:
            rows = listing.row(since, index).rows
        except BrokenReplyError as error:
            if pages[-MOST_GAPS_IN_A_ROW:] == [[_GAP]] * MOST_GAPS_IN_A_ROW:
                raise unwell(error) from None
            rows = [_GAP]
        if rows and rows != [_GAP] and pages[-3:] == [rows] * 3:
            raise unwell("it sends the same row whichever is asked for")
        pages.append(rows)
        last = _times(_joined(pages[-2:]))
        is_past = len(last) == 2 and last[1] > max(last[0], since or _BEGINNING)
        if not rows or (is_past and index >= _STEPS_TO_CLOSE_IN):
            break
    return pages


def _gap_places(rows: list[Row], cursor: datetime) -> list[str]:
    places = []
    for row in rows:
        cursor = row.changed_at or cursor
        if row == _GAP:
            places.append(f"{cursor:%Y-%m-%dT%H:%M:%SZ}")
    return places


def _joined(pages: _Pass) -> list[Row]:
    return [row for page in pages for row in page]


def _times(rows: Iterable[Row]) -> list[datetime]:
    return [row.changed_at for row in rows if row.changed_at]


def _count_at(moment: datetime, rows: Iterable[Row]) -> int:
    return _times(rows).count(moment)
