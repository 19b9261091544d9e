"""A list in order of last change, and a way to read its pages so that a break costs none."""

from collections.abc import Callable, Mapping
from datetime import datetime
from itertools import takewhile
from typing import Any, NamedTuple, Protocol

from pipeline.errors import BrokenReplyError
from pipeline.sources.protocol import Recorder
from pipeline.sources.records import UnreadableRecord, instant


class Row(NamedTuple):
    bug_id: str | None
    changed_at: datetime | None  # to the second


class ListPage(NamedTuple):
    rows: list[Row]
    following: str | None  # the link or token of the next page
    total: int | None = None  # of the whole search, where the tracker states it


class Listing(Protocol):
    """Bugs changed at or after `since`, oldest change first. It stores what it fetches."""

    is_numbered: bool  # its ids are one series, from 1

    def page(self, since: datetime | None, size: int, following: str | None) -> ListPage: ...

    def row(self, since: datetime | None, index: int) -> ListPage:
        """The page of size one at `index`, counted from 0."""

    def filed(self, since: datetime | None, following: str | None) -> ListPage:
        """A page of the same search in another order: newest bug first."""

    def ask(self, bug_id: str) -> bool:
        """Fetch one bug past the list's index. False if it is refused or has moved away."""


def row_of(bug_id: Any, changed_at: Any) -> Row:
    name = None if bug_id is None else str(bug_id)
    try:
        return Row(name, instant(changed_at, "").replace(microsecond=0))
    except UnreadableRecord:
        return Row(name, None)


class Trail:
    """The pages read since the cursor last moved. A resumed walk replays them without requests."""

    def __init__(self, recorder: Recorder, position: Mapping[str, Any]) -> None:
        self._recorder, self._position = recorder, position
        latest = takewhile(lambda noted: "pages" in noted, reversed(recorder.checkpoints))
        self._earlier = [page for noted in latest for page in reversed(noted["pages"])]
        self._unnoted: list[Any] = []
        self.is_replay = bool(self._earlier)  # until the tracker has answered again

    def restart(self, position: Mapping[str, Any]) -> None:
        self._earlier, self._unnoted, self._position, self.is_replay = [], [], position, False
        self._recorder.checkpoint(**position)

    def read(self, fetch: Callable[[], ListPage]) -> ListPage:
        if self._earlier:
            return _restored(self._earlier.pop())
        # A failure is noted only once a success shows that it was no outage.
        if self._unnoted and self._unnoted[-1]:
            self._recorder.checkpoint(**self._position, pages=self._unnoted)
            self._unnoted = []
        try:
            page = fetch()
        except BrokenReplyError:
            self._unnoted.append(None)
            raise
        self._unnoted.append(page)
        self.is_replay = False
        return page


def _restored(noted: list[Any] | None) -> ListPage:
    if noted is None:
        raise BrokenReplyError("The tracker failed on this page before.")
    rows, following, total = noted
    return ListPage([row_of(*row) for row in rows], following, total)
