"""The walk over a Bugzilla through REST: bugs by id, then their histories in batches."""

import difflib
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

import pyarrow.compute as pc

from pipeline.config.sources import BugzillaSource
from pipeline.errors import BrokenReplyError, InputError, SourceError
from pipeline.sources.bugzilla.rest_api import HiddenBugError, RestApi
from pipeline.sources.bugzilla.rest_replies import BUGS, FIELDS, HISTORY
from pipeline.sources.client import Client
from pipeline.sources.isolation import batched, fetch_isolating
from pipeline.sources.protocol import Harvest

_PAGE = 500
_ID_PAGE = 10_000
_BATCH = 200  # ids in one URL; Apache httpd refuses request lines above 8 KB


def fetch(source: BugzillaSource, client: Client, harvest: Harvest) -> None:
    api = RestApi(source, client)
    walk = _Walk(api, harvest, _checked_products(api, source, client))
    if not harvest.position.get("walked"):
        walk.bugs()
    walk.retry_rejected()
    if harvest.since and harvest.last_walk:
        walk.departures(harvest.last_walk)
    walk.histories()


def _checked_products(api: RestApi, source: BugzillaSource, client: Client) -> list[str]:
    """The site's spelling of each product. It would answer a wrong name with "no bugs"."""
    query = {"type": "accessible", "include_fields": "id,name,is_active"}
    _, products = api.call("product", query, "products")
    known = {str(product["name"]).casefold(): str(product["name"]) for product in products}
    for name in source.products:
        if name.casefold() not in known:
            close = difflib.get_close_matches(name.casefold(), known, n=3, cutoff=0.4)
            shown = ", ".join(repr(known[key]) for key in close or sorted(known)[:10])
            advice = f"Correct `products`; it has {shown}." if known else client.key_advice()
            raise InputError(f"This Bugzilla shows no product {name!r}. {advice}")
    return list(dict.fromkeys(known[name.casefold()] for name in source.products))


class _Walk:
    def __init__(self, api: RestApi, harvest: Harvest, products: list[str]) -> None:
        self._api, self._harvest, self._products = api, harvest, products
        self._earlier_rejects = set(harvest.rejected())

    def bugs(self) -> None:
        """Page by id until an empty page: a short one may only be the site's silent cap."""
        query: dict[str, Any] = {"product": self._products, **_changed_since(self._harvest.since)}
        after = self._harvest.position.get("after", 0)
        while ids := self._store_page(query, after):
            after = ids[-1]
            self._harvest.checkpoint(after=after)
        self._harvest.checkpoint(walked=True)

    def retry_rejected(self) -> None:
        ids = sorted(int(bug_id) for bug_id in self._earlier_rejects if bug_id.isdecimal())
        for batch in batched(ids, _BATCH):
            self._store_isolating(batch)

    def departures(self, since: datetime) -> None:
        """A search by product just stops returning a bug that moves, so ask the whole site."""
        pages = self._pages(_changed_since(since), ("id", "product"), _ID_PAGE)
        self._harvest.departed(
            str(bug["id"])
            for _, bugs in pages
            for bug in bugs
            if "product" in bug and bug["product"] not in self._products
        )

    def histories(self) -> None:
        lacking = self._harvest.lacking_history()
        # A bug that nobody has touched has no history.
        touched = pc.or_kleene(
            pc.not_equal(lacking["updated_at"], lacking["opened_at"]),
            pc.not_equal(lacking["resolution"], ""),
        )
        ids = sorted(lacking.filter(pc.fill_null(touched, True))["bug_id"].to_pylist(), key=int)
        for batch in batched(ids, _BATCH):
            fetch_isolating(batch, self._store_histories, self._go_without_history)

    def _store_page(self, query: Mapping[str, Any], after: int) -> list[int]:
        try:
            body, bugs = self._search(query, FIELDS, _PAGE, after)
            self._harvest.store(BUGS, body)
        except BrokenReplyError:
            # One bad record fails its whole page, but the page's ids can still be listed.
            _, bugs = self._search(query, ("id",), _PAGE, after)
            for batch in batched(_ids(bugs), _BATCH):
                self._store_isolating(batch)
        return _ids(bugs)

    def _store_isolating(self, ids: Sequence[int]) -> None:
        self._earlier_rejects.difference_update(map(str, ids))
        fetch_isolating(ids, self._store_ids, lambda bug, why: self._harvest.reject(str(bug), why))

    def _store_ids(self, ids: Sequence[int]) -> None:
        missing = set(ids)
        query = {"id": ",".join(map(str, ids)), "product": self._products}
        for body, bugs in self._pages(query, FIELDS, _PAGE):
            self._harvest.store(BUGS, body)
            missing.difference_update(_ids(bugs))
            if not missing:
                break
        self._harvest.departed(map(str, missing))

    def _store_histories(self, ids: Sequence[str]) -> None:
        try:
            body, bugs = self._api.call(f"bug/{ids[0]}/history", {"ids": ids[1:]}, "bugs")
        except HiddenBugError:
            if len(ids) == 1:
                self._go_without_history(ids[0], "")
            for half in batched(ids, (len(ids) + 1) // 2) if len(ids) > 1 else ():
                self._store_histories(half)
            return
        answered = {str(bug_id) for bug_id in _ids(bugs)}
        left_out = [bug_id for bug_id in ids if bug_id not in answered]
        capped = 0 < len(left_out) < len(ids)
        asked = [bug_id for bug_id in ids if bug_id in answered] if capped else list(ids)
        self._harvest.store(HISTORY, body, {"asked": asked})
        if capped:
            self._store_histories(left_out)

    def _go_without_history(self, bug_id: str, _reason: str) -> None:
        """The bug keeps an estimated closing time, and the next refresh asks again."""

    def _pages(
        self, query: Mapping[str, Any], fields: Sequence[str], limit: int
    ) -> Iterator[tuple[bytes, list[Any]]]:
        after = 0
        while True:
            body, bugs = self._search(query, fields, limit, after)
            if not bugs:
                return
            yield body, bugs
            after = _ids(bugs)[-1]

    def _search(
        self, query: Mapping[str, Any], fields: Sequence[str], limit: int, after: int
    ) -> tuple[bytes, list[Any]]:
        paging = {
            "order": "bug_id",
            "limit": limit,
            "f1": "bug_id",
            "o1": "greaterthan",
            "v1": after,
        }
        params = {**query, **paging, "include_fields": ",".join(fields)}
        body, bugs = self._api.call("bug", params, "bugs")
        ids = _ids(bugs)
        if bugs and (not ids or ids[0] <= after or ids != sorted(ids)):
            raise SourceError(
                "This Bugzilla does not page by id as asked, so bugs would be lost or repeated. "
                "Save an export from it and use a `file` source."
            )
        return body, bugs


def _ids(bugs: list[Any]) -> list[int]:
    given = (str(bug.get("id")) for bug in bugs if isinstance(bug, dict))
    return [int(bug_id) for bug_id in given if bug_id.isdecimal()]


def _changed_since(since: datetime | None) -> dict[str, str]:
    return {"last_change_time": f"{since:%Y-%m-%dT%H:%M:%SZ}"} if since else {}
