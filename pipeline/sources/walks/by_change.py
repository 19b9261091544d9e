"""The walk over a list in order of last change, as GitHub, GitLab and Jira offer it.

Pages by number or offset shift when a bug is edited or deleted, and then skip another. So each
request starts a new search, at a time already passed. But a lagging index can show a new time at
an old place, and a search from that time would skip all between. Hence each search must show again
the rows on whose word it was started, and the bugs met must reach any stated total. Without one, or
after any sign of disorder, the list by filing must confirm them.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import datetime
from functools import partial
from typing import Any

from pipeline.errors import BrokenReplyError, PausedError, SourceError, TransientError
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.by_filing import confirm_by_filing
from pipeline.sources.walks.gaps import Gap, gaps_among, name_gaps, reject_gaps, reopen_gaps
from pipeline.sources.walks.listing import Listing, ListPage, Row, Trail, row_of
from pipeline.sources.walks.missing import ask_for_missing
from pipeline.sources.walks.stretches import (
    BEGINNING,
    GAP,
    STEPS_TO_CLOSE_IN,
    EndlessListError,
    Stretch,
    StretchReader,
)

BUGS_A_REQUEST = 95  # searches overlap
_PAGE = 100
_NARROW_PAGE = 10  # closes in on a record that fails its page
_MORE_CAUTION = 4
_MISCOUNT = (3, 0.01)  # a total may be this far off, in bugs or as a share, for a mere warning
_UNPROVED = (
    "The list could not be proved complete. If `bugtide refresh --full` does not end this warning, "
    "ask the site to rebuild its search index."
)


@dataclass
class _Place:
    """Where the walk stands, in JSON's types. Times are as `_text` writes them."""

    start: str
    cursor: str
    total: int | None = None  # that the search from `start` stated
    nameless: int = 0  # rows without an id
    size: int = _PAGE
    narrow_steps: int = 0
    caution: int = 1
    previous: str = ""  # the cursor whose stretch gave the anchors
    anchors: list[Any] = field(default_factory=list)
    leapt: bool = False
    gaps: list[Any] = field(default_factory=list)  # the cursor, and the times on both sides
    paged: bool = False  # the list did not come in one reply
    shaky: bool = False  # it showed disorder, or outgrew its total
    done: bool = False


def walk_by_change(listing: Listing, recorder: Recorder) -> bool:
    """Fetch what changed, and say whether the whole list was read."""
    walk = _Walk(listing, recorder)
    walk.read_list()
    if walk.is_whole:
        walk.account_for_held_bugs()
    recorder.doubt_silence(walk.any_bug)
    return walk.is_whole


class _Walk:
    def __init__(self, listing: Listing, recorder: Recorder) -> None:
        self._listing, self._recorder = listing, recorder
        self._last_rows: set[Row] = set()
        if "place" in recorder.position:
            self._place = _Place(**recorder.position["place"])
        else:
            start = _text(BEGINNING if reopen_gaps(recorder) else recorder.since or BEGINNING)
            self._place = _Place(start, start)
        self._trail = Trail(recorder, {"place": asdict(self._place)})

    @property
    def is_whole(self) -> bool:
        return self._place.start == _text(BEGINNING)

    def read_list(self) -> None:
        while not self._place.done:
            self._step()
            if self._place.done and self._place.gaps and not self.is_whole:
                # Only the whole list shows whether a gap is a held bug or a new one.
                self._move_to(_Place(_text(BEGINNING), _text(BEGINNING)))
        place, recorder = self._place, self._recorder
        if not (self._unmet() or (place.paged and (place.shaky or place.total is None))):
            return
        note = partial(recorder.checkpoint, place=asdict(place))
        confirmed = confirm_by_filing(self._listing, recorder, _since(place.start), note)
        if short := self._shortfall():
            self._admit(short)
        elif confirmed is False or (not confirmed and place.shaky and place.total is None):
            recorder.doubt(f"The tracker lists its bugs in an order that shifts. {_UNPROVED}")

    def account_for_held_bugs(self) -> None:
        recorder = self._recorder
        missing = recorder.unlisted().select(["bug_id", "updated_at"]).drop_null().to_pylist()
        places = {bug["bug_id"]: _text(bug["updated_at"]) for bug in missing}
        gaps = name_gaps(recorder, (Gap(*gap[1:]) for gap in self._place.gaps), places)
        broken = ask_for_missing(recorder, self._listing.ask)
        reject_gaps(recorder, gaps[broken:])

    def any_bug(self) -> Collection[Any]:
        some_held = self._recorder.held()["bug_id"][:3].to_pylist()
        return self._listing.page(None, 1, None).rows or [*filter(self._listing.ask, some_held)]

    def _step(self) -> None:
        place = self._place
        reader = StretchReader(
            self._listing, self._trail, _time(place.cursor), place.size, place.caution
        )
        try:
            stretch = reader.read()
            meets = self._meets(stretch)
        except BrokenReplyError:
            place.size, place.narrow_steps = _NARROW_PAGE if place.size == _PAGE else 1, 0
        except EndlessListError:
            self._move_to(place)  # or the next run would replay the same pages
            raise
        except SourceError as error:
            # A link or token that was kept over a break may have expired.
            if isinstance(error, PausedError | TransientError) or not self._trail.is_replay:
                raise
        else:
            if meets:
                self._advance(stretch)
            else:
                self._step_back()
        self._move_to(place)

    def _meets(self, stretch: Stretch) -> bool:
        place = self._place
        anchors = {row_of(*anchor) for anchor in place.anchors}

        def shown_in(rows: Collection[Row]) -> bool:
            return len(anchors.intersection(rows)) >= min(len(anchors), 2)

        if not (place.leapt and shown_in(stretch.seen)):
            return shown_in(stretch.seen)
        # The index may have caught up between the two searches, and moved the anchors here. So they
        # must still be at their old place, and no earlier time may follow them there.
        again = self._page_from(place.previous, place.size)
        sequel = again.following and self._page_from(place.previous, place.size, again.following)
        times = [row.changed_at for row in sequel.rows if row.changed_at] if sequel else []
        return shown_in(again.rows) and all(time >= _time(place.cursor) for time in times)

    def _step_back(self) -> None:
        place = self._place
        place.cursor, place.anchors, place.leapt = place.previous, [], False
        place.gaps = [gap for gap in place.gaps if gap[0] < place.cursor]
        place.caution *= _MORE_CAUTION

    def _advance(self, stretch: Stretch) -> None:
        place, started_at = self._place, self._recorder.started_at
        if place.cursor == place.start:
            place.total = stretch.total
        place.paged |= stretch.pages > 1 or not stretch.ended
        # A bug filed meanwhile would make up for a lost one in the count.
        is_busy = any((row.changed_at or BEGINNING) >= started_at for row in stretch.rows)
        place.shaky |= stretch.shaky or (is_busy and place.total is not None)
        place.nameless += sum(row.bug_id is None for row in stretch.rows)
        times = [row.changed_at for row in stretch.rows if row.changed_at or row == GAP]
        gaps = gaps_among([time and _text(time) for time in times], place.cursor)
        place.gaps += [[place.cursor, *gap] for gap in gaps]
        # A proxy can strip the link to the next page, so an end without a total is checked.
        unseen = stretch.seen - self._last_rows
        is_sure = stretch.pages == 1 and (
            stretch.total is not None
            or all(row.changed_at and row.changed_at > started_at for row in unseen)
        )
        self._last_rows = stretch.seen
        if stretch.onward is None or (stretch.ended and is_sure):
            place.done = True
            return
        if place.anchors:  # they have just been met
            place.caution = 1
        place.previous, place.cursor = place.cursor, _text(stretch.onward)
        place.anchors = [
            [row.bug_id, _text(row.changed_at or BEGINNING)] for row in stretch.anchors
        ]
        place.leapt = stretch.leaps and stretch.pages == 1 and not stretch.ended
        place.narrow_steps += 1
        if place.size == 1 or place.narrow_steps >= STEPS_TO_CLOSE_IN:
            place.size = _PAGE

    def _unmet(self) -> int:
        place = self._place
        met = self._recorder.listed_count + place.nameless + len(place.gaps)
        return max((place.total or 0) - met, 0)

    def _shortfall(self) -> int:
        place = self._place
        if place.total and self._unmet():
            with suppress(BrokenReplyError):  # asked again, as bugs may have been deleted since
                place.total = min(place.total, self._page_from(place.start, 1).total or 0)
        return self._unmet()

    def _admit(self, short: int) -> None:
        place, total = self._place, self._place.total or 0
        finding = f"The tracker counts {total:,} bugs, but two walks found only {total - short:,}."
        if short > max(_MISCOUNT[0], _MISCOUNT[1] * total):
            self._move_to(_Place(place.start, place.start))
            raise TransientError(
                f"{finding} Its search index may be out of date, so the earlier data stand. "
                "Refresh again later."
            )
        self._recorder.doubt(f"{finding} {_UNPROVED}")

    def _page_from(self, cursor: str, size: int, following: str | None = None) -> ListPage:
        return self._listing.page(_since(cursor), size, following)

    def _move_to(self, place: _Place) -> None:
        self._place = place
        self._trail.restart({"place": asdict(place)})


def _text(moment: datetime) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def _time(text: str) -> datetime:
    return datetime.fromisoformat(text)


def _since(text: str) -> datetime | None:
    return None if _time(text) == BEGINNING else _time(text)
