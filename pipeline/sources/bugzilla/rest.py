"""A Bugzilla through REST: bugs by id, then their histories in batches."""

from collections.abc import Sequence
from typing import Any

import pyarrow.compute as pc

from pipeline.errors import InputError, SourceError
from pipeline.progress import log
from pipeline.sources.bugzilla.former import fetch_former_bugs
from pipeline.sources.bugzilla.rest_api import RestApi
from pipeline.sources.bugzilla.rest_replies import BUGS, FIELDS, HISTORY, PRODUCTS
from pipeline.sources.bugzilla.source import BugzillaSource
from pipeline.sources.bugzilla.walk import BATCH, BugWalk, Found, Query
from pipeline.sources.client import Client
from pipeline.sources.contact import nearest
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.isolation import Isolator, batched
from pipeline.sources.walks.names import warn_of_empty

_ALL_PRODUCTS = "product", {"type": "accessible", "include_fields": "id,name,is_active"}, "products"


class RestSite:
    def __init__(self, source: BugzillaSource, client: Client, recorder: Recorder) -> None:
        """Makes the first request, and raises NoRestError if the site has no REST."""
        self._api, self._recorder = RestApi(source, client), recorder
        self._product_list, products = self._api.call(*_ALL_PRODUCTS)
        self._products = _spelt_as_on_site(products, source, client)
        self._walk = BugWalk(self._search, BUGS, self._products, recorder)
        self._without_history: list[str] = []

    def fetch(self) -> None:
        self._walk.run(products_exist=True)
        if not self._recorder.since:
            found = self._recorder.held()["project"].drop_null().unique().to_pylist()
            warn_of_empty("products", self._products, found)
            self._recorder.store(PRODUCTS, self._product_list)
        self._histories()
        self._recorder.commit()
        if not self._recorder.since:
            try:
                fetch_former_bugs(self._api, self._products, self._recorder)
            except SourceError as error:
                log.info("Bugs that left these products wait for the next sweep. %s", error)

    def _search(self, query: Query) -> Found:
        params = query.shared_parameters()
        params["include_fields"] = ",".join(("id", "product") if query.light else FIELDS)
        if query.ids:
            params["id"] = ",".join(map(str, query.ids))
        if query.since:
            params["last_change_time"] = f"{query.since:%Y-%m-%dT%H:%M:%SZ}"
        body, bugs = self._api.call("bug", params, "bugs")
        listed = [(int(bug["id"]), bug.get("product")) for bug in _with_ids(bugs)]
        if bugs and not listed:
            raise SourceError("This Bugzilla sends bugs without ids. Check the source's url.")
        return Found(body, listed)

    def _histories(self) -> None:
        # A bug that nobody has touched has no history.
        touched = (pc.field("updated_at") != pc.field("opened_at")) | (pc.field("resolution") != "")
        lacking = self._recorder.lacking_history().filter(touched | touched.is_null())
        last_walk = self._recorder.last_walk
        asked_before = lacking.filter(pc.field("updated_at") < last_walk) if last_walk else None
        without = self._without_history
        isolator = Isolator[str](
            self._store_histories,
            probe=self._walk.probe,
            on_broken=lambda bug_id, _: without.append(bug_id),
            on_hidden=without.append,
            known_broken=set(asked_before["bug_id"].to_pylist() if asked_before else ()),
        )
        for batch in batched(sorted(lacking["bug_id"].to_pylist(), key=int), BATCH):
            isolator.fetch_all(batch)
        if without:
            log.warning(
                "Bugzilla gives no history for %d bugs (the first is %s). Their closing times are "
                "estimated, and the next refresh asks again.",
                len(without),
                without[0],
            )

    def _store_histories(self, ids: Sequence[str]) -> None:
        while ids:
            body, bugs = self._api.call(f"bug/{ids[0]}/history", {"ids": ids[1:]}, "bugs")
            answered = {str(bug["id"]) for bug in _with_ids(bugs)}
            asked = [bug_id for bug_id in ids if bug_id in answered]  # fewer if it was capped
            if not asked:
                self._without_history += ids
                return
            self._recorder.store(HISTORY, body, {"asked": asked})
            ids = [bug_id for bug_id in ids if bug_id not in asked]


def checked_products(api: RestApi, source: BugzillaSource, client: Client) -> list[str]:
    return _spelt_as_on_site(api.call(*_ALL_PRODUCTS)[1], source, client)


def _spelt_as_on_site(products: list[Any], source: BugzillaSource, client: Client) -> list[str]:
    """The site's spelling of each product. It would answer a wrong name with "no bugs"."""
    known = {str(product["name"]).casefold(): str(product["name"]) for product in products}
    for name in source.products:
        if name.casefold() not in known:
            shown = nearest(name, known.values())
            advice = f"Correct `products`; it has {shown}." if known else client.key_advice()
            raise InputError(f"This Bugzilla shows no product {name!r}. {advice}")
    return list(dict.fromkeys(known[name.casefold()] for name in source.products))


def _with_ids(bugs: list[Any]) -> list[dict[str, Any]]:
    return [bug for bug in bugs if isinstance(bug, dict) and str(bug.get("id")).isdecimal()]
