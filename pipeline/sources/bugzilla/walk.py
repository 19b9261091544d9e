"""The walk over a Bugzilla's bugs by id, whichever interface does the searching."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from pipeline.errors import BrokenReplyError, SourceError
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.isolation import Isolator, batched

BATCH = 200  # ids in one URL; Apache httpd refuses request lines above 8 KB
_PAGE = 500
_LIGHT_PAGE = 10_000
_PAST_EVERY_ID = 2**23 - 1  # the largest that Bugzilla's column holds


@dataclass(frozen=True)
class Query:
    products: Sequence[str] = ()
    since: datetime | None = None
    ids: Sequence[int] = ()
    after: int = 0
    limit: int = _PAGE
    light: bool = False  # ids and products only, which even a broken record gives

    def shared_parameters(self) -> dict[str, Any]:
        """Those that REST and buglist.cgi spell alike."""
        keyset = {"f1": "bug_id", "o1": "greaterthan", "v1": self.after}
        return {"product": self.products, "order": "bug_id", "limit": self.limit, **keyset}


class Found(NamedTuple):
    body: bytes
    bugs: list[tuple[int, str | None]]  # id and product

    @property
    def ids(self) -> list[int]:
        return [bug_id for bug_id, _ in self.bugs]


class BugWalk:
    def __init__(
        self,
        search: Callable[[Query], Found],
        page_format: str,
        products: Sequence[str],
        recorder: Recorder,
    ) -> None:
        self._unchecked_search, self._format = search, page_format
        self._products, self._recorder = products, recorder
        rejected = {int(bug_id) for bug_id in recorder.rejected() if bug_id.isdecimal()}
        self._untried = set(rejected)
        self._isolator = Isolator[int](
            self._store_ids,
            probe=self.probe,
            on_broken=lambda bug_id, reason: recorder.reject(str(bug_id), reason),
            known_broken=rejected,
        )

    def run(self) -> None:
        recorder = self._recorder
        if not recorder.position.get("walked"):
            self._changed_bugs()
        self._store_isolating(sorted(self._untried))
        if recorder.since and recorder.last_walk:
            self._departures(recorder.last_walk)
        recorder.doubt_silence(
            lambda: self._search(Query(self._products, limit=1, light=True)).bugs
        )

    def probe(self) -> None:
        self._unchecked_search(Query(self._products, after=_PAST_EVERY_ID, limit=1))

    def _changed_bugs(self) -> None:
        """Page until an empty page: a short one may only be the site's silent cap."""
        after = self._recorder.position.get("after", 0)
        while ids := self._store_page(Query(self._products, self._recorder.since, after=after)):
            after = ids[-1]
            self._recorder.checkpoint(after=after)
        self._recorder.checkpoint(walked=True)

    def _departures(self, since: datetime) -> None:
        """A search by product just stops returning a bug that moves, so ask the whole site."""
        wanted = {name.casefold() for name in self._products}
        self._recorder.departed(
            str(bug_id)
            for found in self._pages(Query(since=since, limit=_LIGHT_PAGE, light=True))
            for bug_id, product in found.bugs
            if product is not None and product.strip().casefold() not in wanted
        )

    def _store_page(self, query: Query) -> list[int]:
        try:
            found = self._search(query)
        except BrokenReplyError:
            # One bad record fails its whole page, but the page's ids can still be listed.
            found = self._search(replace(query, light=True))
            self._store_isolating(found.ids)
        else:
            self._store(found)
        return found.ids

    def _store_isolating(self, ids: Sequence[int]) -> None:
        self._untried.difference_update(ids)
        for batch in batched(ids, BATCH):
            self._isolator.fetch_all(batch)

    def _store_ids(self, ids: Sequence[int]) -> None:
        missing = set(ids)
        for found in self._pages(Query(self._products, ids=ids)):
            self._store(found)
            missing.difference_update(found.ids)
            if not missing:
                break
        self._recorder.departed(map(str, missing))

    def _store(self, found: Found) -> None:
        if found.bugs:
            self._recorder.store(self._format, found.body)
            self._untried.difference_update(found.ids)

    def _pages(self, query: Query) -> Iterator[Found]:
        while (found := self._search(query)).bugs:
            yield found
            query = replace(query, after=found.ids[-1])

    def _search(self, query: Query) -> Found:
        found = self._unchecked_search(query)
        if found.bugs and (found.ids[0] <= query.after or found.ids != sorted(found.ids)):
            raise SourceError(
                "This Bugzilla does not page by id as asked, so bugs would be lost or repeated. "
                "Save an export from it and use a `file` source."
            )
        return found
