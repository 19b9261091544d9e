"""The walk over a Mantis, whose only list is paged by number, newest change first, with no total.

An edit moves an unread issue to the front, and a deletion slips one onto a page already read. So
unless one reply holds all that is wanted, the ids are listed again, and what was missed is fetched.
That goes on until a listing has lost nothing of the one before it.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from itertools import count
from typing import NamedTuple

from pipeline.errors import BrokenReplyError, SourceError, TransientError
from pipeline.sources.client import Client
from pipeline.sources.mantis.api import Api, Found, RefusedError
from pipeline.sources.mantis.replies import ISSUES, PROJECTS
from pipeline.sources.mantis.source import MantisSource
from pipeline.sources.protocol import Recorder
from pipeline.sources.records import UnreadableRecord, instant
from pipeline.sources.walks.isolation import unwell

PAGE = 100
LIGHT_PAGE = 1000
NO_HISTORY = (
    "Mantis shows this account no history, so closing times are estimated. Use the key of an "
    "account that may view it (view_history_threshold), and refresh with --full."
)
_NARROW_PAGE = 10  # closes in on a record that fails its page
_MOST_LISTINGS = 8
_MOST_IN_A_ROW = 10  # failures, or copies of one page
_MOST_DOUBTED = 50  # more missing bugs than this are no slip of the paging


class _Row(NamedTuple):
    bug_id: str
    changed_at: datetime | None


def fetch(source: MantisSource, client: Client, recorder: Recorder) -> None:
    api = Api(source, client)
    roots = api.wanted()
    family = api.with_subprojects(roots or [project["id"] for project in api.projects.items])
    recorder.store(PROJECTS, api.projects.body, {"ids": sorted(family)})
    # Renaming a project changes none of its issues' times.
    names = {project["name"] for project in api.projects.items}
    is_renamed = not names.issuperset(recorder.held()["project"].drop_null().unique().to_pylist())
    is_whole = recorder.position.get("is_whole", is_renamed or recorder.since is None)

    walk = _Walk(api, recorder, family, None if is_whole else recorder.since)
    for root in roots or [0]:
        walk.project(root)
    walk.ask_for(recorder.rejected())
    if is_whole and len(missing := recorder.unlisted()) <= _MOST_DOUBTED:
        walk.ask_for(missing["bug_id"].to_pylist())
    recorder.doubt_silence(lambda: api.issues(roots[0] if roots else 0, 1, 1, light=True).items)
    if walk.lacks_history:
        recorder.warn(NO_HISTORY)
    recorder.commit(listed_all=is_whole)


class _Walk:
    def __init__(
        self, api: Api, recorder: Recorder, family: set[int], since: datetime | None
    ) -> None:
        self.lacks_history = False
        self._api, self._recorder, self._family, self._since = api, recorder, family, since
        self._context = {"resolved_from": api.resolved_from()}
        self._done: list[int] = list(recorder.position.get("done", []))
        self._page: int = recorder.position.get("page", 1)

    def project(self, project: int) -> None:
        if project in self._done:
            return
        is_from_start, pages = self._page == 1, []
        try:
            for rows in self._pages(lambda page: self._store(project, page, PAGE), self._page):
                pages.append(rows)
                self._page += 1
                self._checkpoint()
        except BrokenReplyError:
            is_from_start = False
        if not is_from_start or len(pages) > 1:
            self._complete(project, set(self._recent(pages)) if is_from_start else None)
        self._done.append(project)
        self._page = 1
        self._checkpoint()

    def ask_for(self, bug_ids: Sequence[str]) -> None:
        """Fetch one by one those that this walk has not met."""
        recorder, broken, in_a_row = self._recorder, {}, 0
        known_broken = set(recorder.rejected())
        for bug_id in bug_ids:
            if recorder.is_listed(bug_id) or not bug_id.isdecimal():
                continue
            try:
                self._store_one(bug_id)
                in_a_row = 0
            except RefusedError:
                recorder.departed([bug_id])
            except BrokenReplyError as error:
                broken[bug_id] = str(error)
                in_a_row += bug_id not in known_broken
                if in_a_row > _MOST_IN_A_ROW:
                    raise unwell(error) from None
        if broken:
            self._api.resolved_from()  # reads no record, so it fails only on a sick server
        for bug_id, reason in broken.items():
            recorder.reject(bug_id, reason)

    def _complete(self, project: int, earlier: set[str] | None) -> None:
        met = set(earlier or ())
        for attempt in range(_MOST_LISTINGS):
            # Larger pages have fewer seams, across which equal times may come in any order.
            pages = self._listing(project, LIGHT_PAGE * 2 ** max(attempt - 1, 0))
            ids = self._recent(pages)
            self._fetch_missing(project, ids)
            met.update(ids)
            lost_nothing = earlier is not None and earlier <= set(ids) and len(ids) <= len(met)
            if lost_nothing or len(pages) == 1:
                return
            earlier = set(ids)
        raise TransientError(
            "The list of bugs keeps shifting between pages, so some could be lost. Refresh again "
            "later to resume."
        )

    def _listing(self, project: int, size: int) -> list[list[_Row]]:
        try:
            return list(self._pages(lambda n: self._api.issues(project, n, size, light=True)))
        except BrokenReplyError:
            if size == PAGE:
                raise
        return self._listing(project, PAGE)  # an old Mantis sends whole issues, and chokes

    def _fetch_missing(self, project: int, ids: list[str]) -> None:
        for size in (PAGE, _NARROW_PAGE):
            places = (n for n, bug_id in enumerate(ids) if not self._recorder.is_listed(bug_id))
            failures = 0
            for page, missing in Counter(place // size + 1 for place in places).items():
                if missing > 1 and failures < _MOST_IN_A_ROW:
                    try:
                        self._store(project, page, size)
                        self._checkpoint()
                        failures = 0
                    except BrokenReplyError:
                        failures += 1
        self.ask_for(list(dict.fromkeys(ids)))

    def _pages(self, read: Callable[[int], Found], first: int = 1) -> Iterator[list[_Row]]:
        """Up to an empty page, as a short one may be capped, or to where the old changes begin."""
        copies: Counter[int] = Counter()
        is_ordered, old = True, 0
        for page in count(first):
            rows = _rows(read(page))
            yield rows
            times = [row.changed_at for row in rows if row.changed_at]
            is_ordered &= times == sorted(times, reverse=True)
            old += sum(not self._is_recent(row) for row in rows)
            # Never on one row's word.
            if not rows or (is_ordered and old > 1 and not self._is_recent(rows[-1])):
                return
            copies[hash(tuple(rows))] += 1
            if copies[hash(tuple(rows))] > _MOST_IN_A_ROW:
                raise SourceError(
                    "This Mantis sends the same page whichever is asked for, so its list would "
                    "never end. Look for a cache or proxy in between."
                )

    def _is_recent(self, row: _Row) -> bool:
        return not (self._since and row.changed_at and row.changed_at < self._since)

    def _recent(self, pages: list[list[_Row]]) -> list[str]:
        return [row.bug_id for rows in pages for row in rows if self._is_recent(row)]

    def _store(self, project: int, page: int, size: int) -> Found:
        found = self._api.issues(project, page, size)
        self._record(found)
        return found

    def _store_one(self, bug_id: str) -> None:
        found = self._api.issue(bug_id)
        if all(issue.get("project", {}).get("id") not in self._family for issue in found.items):
            raise RefusedError
        self._record(found)
        self._checkpoint()

    def _record(self, found: Found) -> None:
        if found.items:
            self._recorder.store(ISSUES, found.body, self._context)
            self.lacks_history |= any("history" not in issue for issue in found.items)

    def _checkpoint(self) -> None:
        self._recorder.checkpoint(done=self._done, page=self._page, is_whole=self._since is None)


def _rows(found: Found) -> list[_Row]:
    rows = []
    for issue in found.items:
        try:
            changed_at = instant(issue.get("updated_at"), "")
        except UnreadableRecord:
            changed_at = None
        rows.append(_Row(str(issue.get("id")), changed_at))
    return rows
