"""The walk over a Mantis, whose only list is paged by number, newest change first, with no total.

An edit moves an unread issue to the front, and a deletion slips one onto a page already read. So
unless one reply holds all that is wanted, the ids are listed again, and what was missed is fetched.
That goes on until a listing has lost nothing of the one before it.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pipeline.errors import BrokenReplyError, SourceError, TransientError
from pipeline.sources.client import Client
from pipeline.sources.mantis.api import Api, Found, RefusedError
from pipeline.sources.mantis.replies import ISSUES, PROJECTS
from pipeline.sources.mantis.source import MantisSource
from pipeline.sources.protocol import Recorder
from pipeline.sources.records import UnreadableRecord, instant
from pipeline.sources.walks.gaps import BREAKS_ITS_PAGE
from pipeline.sources.walks.isolation import unwell
from pipeline.sources.walks.listed_names import is_renamed
from pipeline.sources.walks.names import warn_of_empty

PAGE = 100
LIGHT_PAGE = 1000
NO_HISTORY = (
    "Mantis shows this account no history, so closing times are estimated. Use the key of an "
    "account that may view it (view_history_threshold), and refresh with --full."
)
_NARROW_PAGE = 10  # closes in on a record that fails its page
_MOST_LISTINGS = 8  # in one run
_MOST_IN_A_ROW = 10  # failures, or copies of one page
_MOST_DOUBTED = 50  # more missing bugs than this are no slip of the paging


class _Row(NamedTuple):
    bug_id: str
    changed_at: float | None


def fetch(source: MantisSource, client: Client, recorder: Recorder) -> None:
    api = Api(source, client)
    roots = api.wanted()
    family = api.with_subprojects(roots or [project["id"] for project in api.projects.items])
    recorder.store(PROJECTS, api.projects.body, {"ids": sorted(family)})
    walk = _Walk(api, recorder, family)
    if walk.since and not recorder.position and is_renamed(recorder, api.names(), walk.ask_for):
        walk.since = None
    is_whole = walk.since is None
    for root in roots or [0]:
        walk.project(root)
    walk.ask_for(recorder.rejected())
    if is_whole and len(missing := recorder.unlisted()) <= _MOST_DOUBTED:
        walk.ask_for(missing["bug_id"].to_pylist())
    if is_whole and not recorder.listed_count:
        warn_of_empty("projects", source.projects or [source.url], ())
    recorder.doubt_silence(lambda: api.issues(roots[0] if roots else 0, 1, 1, light=True).items)
    if walk.lacks_history:
        recorder.warn(NO_HISTORY)
    recorder.commit(listed_all=is_whole)


class _Walk:
    def __init__(self, api: Api, recorder: Recorder, family: set[int]) -> None:
        self.since = None if recorder.position.get("is_whole") else recorder.since
        self.lacks_history = False
        self._api, self._recorder, self._family = api, recorder, family
        self._resolved_from = recorder.position.get("resolved_from") or api.resolved_from()
        # A resumed walk goes through the same steps, and takes the pages that it has from here.
        self._noted = {it["page"]: it["rows"] for it in recorder.checkpoints if "page" in it}

    def project(self, project: int) -> None:
        try:
            pages = self._pass(project, 0, PAGE)
        except BrokenReplyError:
            self._complete(project, None)
        else:
            if len(pages) > 1:
                self._complete(project, set(self._recent(pages)))

    def ask_for(self, bug_ids: Sequence[str]) -> None:
        """Fetch one by one those that this walk has not met."""
        recorder, broken, in_a_row = self._recorder, [], 0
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
                broken.append(bug_id)
                in_a_row += bug_id not in known_broken
                if in_a_row > _MOST_IN_A_ROW:
                    raise unwell(error) from None
        if broken:
            self._api.resolved_from()  # reads no record, so it fails only on a sick server
        for bug_id in broken:
            recorder.reject(bug_id, BREAKS_ITS_PAGE)
            self._checkpoint()

    def _complete(self, project: int, earlier: set[str] | None) -> None:
        met = set(earlier or ())
        noted = (int(key.split()[1]) for key in self._noted if key.startswith(f"{project} "))
        for number in range(1, max(noted, default=0) + _MOST_LISTINGS + 1):
            try:
                # Larger pages have fewer seams, across which equal times may come in any order.
                pages = self._pass(project, number, LIGHT_PAGE * 2 ** min(max(number - 2, 0), 6))
            except BrokenReplyError:  # an old Mantis sends whole issues, and chokes on so many
                pages = self._pass(project, number, PAGE)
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

    def _fetch_missing(self, project: int, ids: list[str]) -> None:
        for size in (PAGE, _NARROW_PAGE):
            places = (n for n, bug_id in enumerate(ids) if not self._recorder.is_listed(bug_id))
            failures = 0
            for page, missing in Counter(place // size + 1 for place in places).items():
                if missing > 1 and failures < _MOST_IN_A_ROW:
                    try:
                        self._record(self._api.issues(project, page, size))
                        self._checkpoint()
                        failures = 0
                    except BrokenReplyError:
                        failures += 1
        self.ask_for(list(dict.fromkeys(ids)))

    def _pass(self, project: int, number: int, size: int) -> list[list[_Row]]:
        """Up to an empty page, as a short one may be capped, or to where the old changes begin."""
        pages: list[list[_Row]] = []
        copies: Counter[tuple[_Row, ...]] = Counter()
        is_ordered, old = True, 0
        while True:
            pages.append(rows := self._page(project, number, size, len(pages) + 1))
            times = [row.changed_at for row in rows if row.changed_at]
            is_ordered &= times == sorted(times, reverse=True)
            old += sum(not self._is_recent(row) for row in rows)
            # Never on one row's word.
            if not rows or (is_ordered and old > 1 and not self._is_recent(rows[-1])):
                return pages
            copies[tuple(rows)] += 1
            if copies[tuple(rows)] > _MOST_IN_A_ROW:
                raise SourceError(
                    "This Mantis sends the same page whichever is asked for, so its list would "
                    "never end. Look for a cache or proxy in between."
                )

    def _page(self, project: int, number: int, size: int, page: int) -> list[_Row]:
        """Pass 0 stores whole issues. The later ones only list them."""
        key = f"{project} {number} {size} {page}"
        if key not in self._noted:
            try:
                found = self._api.issues(project, page, size, light=number > 0)
            except BrokenReplyError:
                if number == 0:  # to go on with it after later passes would spoil their proof
                    self._checkpoint(page=key, rows=None)
                raise
            if number == 0:
                self._record(found)
            self._noted[key] = _rows(found)
            self._checkpoint(page=key, rows=self._noted[key])
        if self._noted[key] is None:
            raise BrokenReplyError
        return [_Row(*row) for row in self._noted[key]]

    def _is_recent(self, row: _Row) -> bool:
        return not (self.since and row.changed_at and row.changed_at < self.since.timestamp())

    def _recent(self, pages: list[list[_Row]]) -> list[str]:
        return [row.bug_id for rows in pages for row in rows if self._is_recent(row)]

    def _store_one(self, bug_id: str) -> None:
        found = self._api.issue(bug_id)
        if all(issue.get("project", {}).get("id") not in self._family for issue in found.items):
            raise RefusedError
        self._record(found)
        self._checkpoint()

    def _record(self, found: Found) -> None:
        if found.items:
            self._recorder.store(ISSUES, found.body, {"resolved_from": self._resolved_from})
            self.lacks_history |= all("history" not in issue for issue in found.items)

    def _checkpoint(self, **note: object) -> None:
        is_whole = self.since is None
        self._recorder.checkpoint(is_whole=is_whole, resolved_from=self._resolved_from, **note)


def _rows(found: Found) -> list[_Row]:
    rows = []
    for issue in found.items:
        try:
            changed_at = instant(issue.get("updated_at"), "").timestamp()
        except UnreadableRecord:
            changed_at = None
        rows.append(_Row(str(issue.get("id")), changed_at))
    return rows
