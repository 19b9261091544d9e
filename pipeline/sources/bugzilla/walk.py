"""The walk over a Bugzilla's bugs by id, whichever interface does the searching."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from pipeline.errors import BrokenReplyError, InputError, SourceError
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.isolation import Isolator, batched
from pipeline.sources.walks.renames import follow_renames

BATCH = 200  # ids in one URL; Apache httpd refuses request lines above 8 KB
_PAGE = 500
_LIGHT_PAGE = 10_000
_TRIAL_SCANS = 3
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
        self._wanted = {name.casefold() for name in products}
        rejected = {int(bug_id) for bug_id in recorder.rejected() if bug_id.isdecimal()}
        self._untried = set(rejected)
        self._isolator = Isolator[int](
            self._store_ids,
            probe=self.probe,
            on_broken=lambda bug_id, reason: recorder.reject(str(bug_id), reason),
            known_broken=rejected,
        )

    def run(self, *, products_exist: bool) -> None:
        """`products_exist` if the site has confirmed their names."""
        recorder = self._recorder
        if not recorder.position.get("walked"):
            self._changed_bugs()
        self._store_isolating(sorted(self._untried))
        if recorder.since and recorder.last_walk:
            self._departures(recorder.last_walk)
            follow_renames(
                recorder, lambda ids: self._store_isolating(sorted(map(int, ids))), BATCH
            )
        else:
            self._store_isolating(self._unlisted())  # only a second no means that a bug is gone
        for product, ids in self._silent_products().items():
            if not self._search(Query([product], limit=1, light=True)).bugs:
                if not products_exist:
                    self._refuse_renamed(product, ids)
                recorder.departed(map(str, ids))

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
        """A search by product just stops returning a bug that moves, so ask without the product.

        The whole site's changes are listed for as long as that passes more of the held bugs in a
        request than asking for their ids would.
        """
        pending = self._unlisted()
        del pending[: bisect_right(pending, self._recorder.position.get("scanned", 0))]
        at_first, scans = len(pending), 0
        while pending:
            scan_pays = scans < _TRIAL_SCANS or at_first - len(pending) > scans * BATCH
            ids = () if scan_pays and len(pending) > BATCH else pending[:BATCH]
            scans += 1
            found = self._search(Query((), since, ids, pending[0] - 1, _LIGHT_PAGE, light=True))
            self._recorder.departed(
                str(bug_id) for bug_id, product in found.bugs if self._is_foreign(product)
            )
            scanned = (found.ids or ids or pending)[-1]
            del pending[: bisect_right(pending, scanned)]
            self._recorder.checkpoint(walked=True, scanned=scanned)

    def _silent_products(self) -> dict[str, list[int]]:
        """The held bugs of each wanted product of which this walk has met none."""
        held = self._recorder.held().group_by("project").aggregate([("bug_id", "list")])
        return {
            row["project"]: sorted(map(int, row["bug_id_list"]))
            for row in held.to_pylist()
            if row["project"]
            and not self._is_foreign(row["project"])
            and not any(map(self._recorder.is_listed, row["bug_id_list"]))
        }

    def _refuse_renamed(self, product: str, ids: Sequence[int]) -> None:
        names = {name for _, name in self._search(Query(ids=ids[:BATCH], light=True)).bugs}
        if len(names) == 1 and self._is_foreign(name := names.pop()):
            raise InputError(
                f"This Bugzilla lists no bug for {product!r} any more: its bugs are now in "
                f"{name!r}. If the product was renamed, put the new name in `products`."
            )

    def _is_foreign(self, product: str | None) -> bool:
        return product is not None and product.strip().casefold() not in self._wanted

    def _unlisted(self) -> list[int]:
        return sorted(map(int, self._recorder.unlisted()["bug_id"].to_pylist()))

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
