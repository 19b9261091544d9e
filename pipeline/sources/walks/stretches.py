"""One stretch of a list by last change: from a cursor to where the next search may safely start.

Usually that is one page. Where one second fills whole pages, the tracker's own paging is followed.
Such pages shift when a bug is edited or deleted, so two passes over them should agree.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import count, pairwise

from pipeline.errors import BrokenReplyError, SourceError
from pipeline.sources.walks.gaps import MOST_GAPS_IN_A_ROW
from pipeline.sources.walks.isolation import unwell
from pipeline.sources.walks.listing import Listing, ListPage, Row, Trail

BEGINNING = datetime(1970, 1, 1, tzinfo=UTC)
GAP = Row("", None)
STEPS_TO_CLOSE_IN = 12  # on a record that fails its page

_MOST_OVERLAP = 5  # rows, unless searches have failed to meet
_LEAP = 50  # times the usual step between two rows
_BULK_EDIT = timedelta(hours=1)
_MOST_PASSES = 3
_MOST_EMPTY_PAGES = 100


class EndlessListError(SourceError):
    """The tracker's paging goes in a circle."""


@dataclass
class Stretch:
    rows: list[Row] = field(default_factory=list)
    pages: int = 0
    total: int | None = None
    ended: bool = False  # by the tracker's word
    onward: datetime | None = None  # the next cursor; None if no search could go further
    anchors: list[Row] = field(default_factory=list)  # rows that the next search must show again
    leaps: bool = False  # whether `onward` lies past a jump in time, as false times would make
    seen: set[Row] = field(default_factory=set)  # in any pass
    shaky: bool = False  # its times were out of order, or no two passes agreed

    def before(self, limit: datetime | None) -> list[Row]:
        """The rows up to the last that a search from `limit` would leave out."""
        if limit is None:
            return self.rows
        earlier = (n for n, row in enumerate(self.rows, 1) if (row.changed_at or limit) < limit)
        return self.rows[: max(earlier, default=0)]


@dataclass(frozen=True)
class StretchReader:
    listing: Listing
    trail: Trail
    cursor: datetime
    size: int
    caution: int  # multiplies the overlap

    @property
    def since(self) -> datetime | None:
        return None if self.cursor == BEGINNING else self.cursor

    def read(self) -> Stretch:
        stretch = self._pass()
        if stretch.pages == 1:
            return stretch
        proved: set[Row] = set()
        for _ in range(_MOST_PASSES):
            earlier, stretch = stretch, self._pass()
            stretch.seen |= earlier.seen
            shorter = min(stretch, earlier, key=lambda one: (not one.onward, one.onward))
            rows = stretch.before(shorter.onward)
            # Rows only leave the past, so equal times show that none left during this pass.
            # Their ids may differ, since the rows of one second can come in any order.
            if _times(rows) != _times(earlier.before(shorter.onward)):
                proved.clear()
                continue
            named = [row for row in rows if row.bug_id]
            proved.update(named)
            if len(proved) >= len(named):
                shorter.seen = stretch.seen
                return shorter
        stretch.shaky = True
        return stretch

    def _pass(self) -> Stretch:
        return self._row_by_row() if self.size == 1 else self._page_by_page()

    def _page_by_page(self) -> Stretch:
        stretch, following = Stretch(), None
        pages: list[list[Row]] = []
        followed: set[str | None] = set()
        while not (stretch.onward or stretch.ended):
            page = self.trail.read(partial(self.listing.page, self.since, self.size, following))
            repeats = page.following in followed or (page.rows and pages.count(page.rows) > 2)
            if repeats or pages.count([]) > _MOST_EMPTY_PAGES:
                raise EndlessListError(
                    "The tracker's next link or token leads back to a page already read, so its "
                    "list would never end. Refresh again later; if it stays so, look for a cache "
                    "or proxy in between."
                )
            following = page.following
            pages.append(page.rows)
            followed.add(following)
            self._extend(stretch, page, ended=following is None)
        return stretch

    def _row_by_row(self) -> Stretch:
        """Step over what cannot be read, and far enough that the next search starts past it."""
        stretch = Stretch()
        for index in count():
            try:
                page = self.trail.read(partial(self.listing.row, self.since, index))
            except BrokenReplyError as error:
                if stretch.rows[-MOST_GAPS_IN_A_ROW:] == [GAP] * MOST_GAPS_IN_A_ROW:
                    raise unwell(error) from None
                page = ListPage([GAP], None)
            if page.rows and page.rows[0].bug_id and stretch.rows[-3:] == page.rows * 3:
                raise EndlessListError(
                    "The tracker sends the same row whichever is asked for, so its list would "
                    "never end. Refresh again later."
                )
            self._extend(stretch, page, ended=not page.rows)
            if stretch.ended or (stretch.onward and index >= STEPS_TO_CLOSE_IN):
                break
        return stretch

    def _extend(self, stretch: Stretch, page: ListPage, *, ended: bool) -> None:
        stretch.rows += page.rows
        stretch.seen.update(page.rows)
        stretch.pages += 1
        stretch.ended = ended
        stretch.total = page.total if stretch.total is None else stretch.total

        rows = _in_order(stretch.rows, self.cursor)
        times, floor = _times(rows), self._past_gaps(stretch.rows)
        stretch.shaky = len(times) < len(_times(stretch.rows))
        overlap = min(max(len(times) // 4, 2), _MOST_OVERLAP) * self.caution
        leap = _leap(times)
        stretch.onward, stretch.anchors, stretch.leaps = None, [], False
        # Rather stop before a leap than cross it, if that still is half a stretch.
        for end in [leap] * (2 * leap > len(times) and not ended) + [len(times)]:
            if end >= overlap and times[end - overlap] > floor:
                stretch.onward = times[end - overlap]
                stretch.anchors = rows[times.index(stretch.onward) : end][-overlap:]
                # One bulk edit that fills the stretch shows no leap but that from the cursor.
                is_one_edit = self.cursor < times[0] and stretch.onward - times[0] < _BULK_EDIT
                stretch.leaps = 0 < leap <= end - overlap or is_one_edit
                return
        if ended and times and times[-1] > floor:
            stretch.onward = times[-1]  # only to check that the list does end here

    def _past_gaps(self, rows: list[Row]) -> datetime:
        """A time that the next cursor must exceed. A gap may share the next row's second."""
        if GAP not in rows:
            return self.cursor
        later = _times(rows[len(rows) - rows[::-1].index(GAP) :])
        return max(later[0], self.cursor) if later else datetime.max.replace(tzinfo=UTC)


def _in_order(rows: list[Row], cursor: datetime) -> list[Row]:
    """Without those that show a later time than a row behind them, as on a lagging index."""
    kept: list[Row] = []
    lowest = None
    for row in reversed(rows):
        if row.changed_at and cursor <= row.changed_at <= (lowest or row.changed_at):
            kept.append(row)
            lowest = row.changed_at
    return kept[::-1]


def _leap(times: list[datetime]) -> int:
    """The place of the first time after a jump that dwarfs the other steps, or 0."""
    steps = [later - earlier for earlier, later in pairwise(times)]
    if len(steps) < 2:
        return 0
    widest = max(steps)
    usual = (times[-1] - times[0] - widest) / (len(steps) - 1)
    return steps.index(widest) + 1 if widest > _LEAP * max(usual, timedelta(seconds=1)) else 0


def _times(rows: Iterable[Row]) -> list[datetime]:
    return [row.changed_at for row in rows if row.changed_at]
