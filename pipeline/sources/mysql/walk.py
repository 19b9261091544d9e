"""The walk over MySQL's tracker, which pages only by offset and has no "changed since".

A refresh reads the page of newest changes and the page of newest bugs. If either does not reach
back to the last walk, the whole list is read in order of id.
"""

from datetime import datetime, timedelta
from functools import partial

from pipeline.errors import BrokenReplyError, SourceError
from pipeline.sources.client import Client
from pipeline.sources.mysql.search import BUGS, PAGE, search
from pipeline.sources.mysql.source import MysqlSource
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.gaps import (
    MOST_GAPS_IN_A_ROW,
    gaps_among,
    name_gaps,
    reject_gaps,
    reopen_gaps,
)
from pipeline.sources.walks.isolation import unwell
from pipeline.sources.walks.names import refuse_empty

_ANY_ZONE = timedelta(days=1)  # the site's times carry no zone, and `timezone` may be wrong
_MOST_FRUITLESS_STEPS = 30
_WORTH_JOINING = 12  # rows
_WITNESSES = 3  # rows; one alone may show a time that its place does not bear out

# Ids in the list's order; None stands for a row that cannot be read.
_Window = list[int | None]


def fetch(source: MysqlSource, client: Client, recorder: Recorder) -> None:
    refuse_empty(
        "categories",
        source.categories,
        recorder.held()["component"].unique().to_pylist(),
        lambda name: search(client, source.url, [name], size=1)[1],
    )
    walk = _Walk(source, client, recorder)
    if recorder.position or reopen_gaps(recorder) or not walk.recent_changes():
        walk.whole_list()
        recorder.commit(listed_all=True)


class _Walk:
    def __init__(self, source: MysqlSource, client: Client, recorder: Recorder) -> None:
        self._search = partial(search, client, source.url, source.categories)
        self._recorder = recorder
        self._last_id: int = recorder.position.get("last_id", 0)  # all up to here have been read
        self._last_failure = ""

    def recent_changes(self) -> bool:
        """Fetch them, and say whether that was all. A single page cannot shift."""
        since, last_walk = self._recorder.since, self._recorder.last_walk
        if not since or not last_walk:
            return False
        reach = min(since, last_walk - _ANY_ZONE)
        try:
            # A bug that nobody has touched may have no time of change.
            return self._reaches("mtime", "updated_at", reach) and self._reaches(
                "id", "opened_at", reach
            )
        except BrokenReplyError:
            return False

    def whole_list(self) -> None:
        """Start each page on the last row already read. If that is gone, the list has shifted."""
        offset = self._recorder.position.get("offset", 0)
        back, fruitless = 1, 0
        while fruitless < _MOST_FRUITLESS_STEPS:
            fruitless += 1
            begin = max(offset - back, 0)
            ids = self._window(begin)
            if begin and not (ids and ids[0] and ids[0] <= self._last_id):
                back *= 2
                continue
            if not self._extend_to_news(begin, ids):
                continue
            if _highest(ids) <= self._last_id:
                self._finish(ids)
                return
            del ids[ids.index(_highest(ids)) + 1 :]  # the next page meets these gaps again
            self._note_gaps(ids)
            offset, self._last_id = begin + len(ids), _highest(ids)
            self._recorder.checkpoint(offset=offset, last_id=self._last_id)
            back, fruitless = 1, 0
        raise SourceError(
            "The tracker's list does not move on from one page to the next, so bugs would be "
            "lost. Refresh again later, or save an export and use a `file` source."
        )

    def _extend_to_news(self, begin: int, ids: _Window) -> bool:
        """Add pages to `ids` up to a new bug or the end of the list. False if it shifted."""
        while ids and _highest(ids) <= self._last_id:
            more = self._sequel(begin, ids, PAGE)
            if not more:
                return more is not None
            ids += more
        return True

    def _sequel(self, begin: int, ids: _Window, size: int) -> _Window | None:
        """The rows after `ids`, or None if `ids` have left their place meanwhile."""
        more = self._window(begin + len(ids), size)
        if [*ids, *more][-MOST_GAPS_IN_A_ROW - 1 :] == [None] * (MOST_GAPS_IN_A_ROW + 1):
            raise unwell(self._last_failure)
        if last := _highest(ids):
            repeats = any(bug_id and bug_id <= last for bug_id in more)
            if repeats or self._window(begin + ids.index(last), 1)[:1] != [last]:
                return None
        return more

    def _finish(self, ids: _Window) -> None:
        if ids and not any(ids):
            raise unwell(self._last_failure)
        if not ids and not len(self._recorder.held()):
            raise SourceError("The tracker lists no bug at all. Check the source's url.")
        self._note_gaps(ids)

    def _note_gaps(self, ids: _Window) -> None:
        """Those past the last id read; all of them, if that bug has been deleted."""
        gaps = gaps_among(ids[ids.index(self._last_id) if self._last_id in ids else 0 :], 0)
        if gaps:
            held = self._recorder.unlisted()["bug_id"].to_pylist()
            places = {bug_id: int(bug_id) for bug_id in held}
            gaps = name_gaps(self._recorder, gaps, places)
            reject_gaps(self._recorder, gaps)
            # Any of these may be the unreadable one, so none may be taken for deleted.
            self._recorder.listed(bug_id for gap in gaps for bug_id in gap.suspects(places))

    def _reaches(self, order: str, column: str, reach: datetime) -> bool:
        body, ids = self._search(order=(order, "DESC"))
        if not ids:
            return False
        times = self._recorder.store(BUGS, body).records[column].to_pylist()
        known = [moment for moment in times if moment]
        keys = ids if order == "id" else known
        in_order = bool(known) and keys == sorted(keys, reverse=True)
        return in_order and all(moment is None or moment < reach for moment in times[-_WITNESSES:])

    def _window(self, begin: int, size: int = PAGE) -> _Window:
        try:
            body, ids = self._search(begin=begin, size=size)
        except BrokenReplyError as error:
            self._last_failure = str(error)
            return self._in_halves(begin, size) if size > 1 else [None]
        if ids != sorted(ids):
            raise SourceError(
                "The tracker does not order its list by id as asked, so bugs would be lost. "
                "Save an export from it and use a `file` source."
            )
        if ids and ids[-1] > self._last_id:
            self._recorder.store(BUGS, body)
        return list(ids)

    def _in_halves(self, begin: int, size: int) -> _Window:
        half = size // 2
        ids = self._window(begin, half)
        # Without a gap the failure has passed or lies further on, and this is just a short page.
        if len(ids) == half and (None in ids or size < _WORTH_JOINING):
            ids += self._sequel(begin, ids, size - half) or []
        return ids


def _highest(ids: _Window) -> int:
    return max(filter(None, ids), default=0)
