"""First contact with a Bugzilla."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from pipeline.errors import InputError
from pipeline.sources.bugzilla.pages import search_list
from pipeline.sources.bugzilla.rest import checked_products
from pipeline.sources.bugzilla.rest_api import NoRestError, RestApi
from pipeline.sources.bugzilla.source import BugzillaSource
from pipeline.sources.bugzilla.walk import BATCH, Query
from pipeline.sources.client import Client
from pipeline.sources.contact import (
    Address,
    Contact,
    Proposal,
    Trial,
    count_by_probing,
    nearest,
    pages,
    peek,
)
from pipeline.sources.walks.names import refuse_empty

_SCRIPTS = r"/(?:buglist|describecomponents|enter_bug|query|reports?|duplicates|page|index)\.cgi"
_QUICK_PRODUCT = re.compile(r"""\bprod(?:uct)?[:=](?:"([^"]+)"|'([^']+)'|(\S+))""", re.IGNORECASE)
_NARROWING = {"component", "bug_status", "resolution", "version", "bug_severity", "short_desc"}
_COUNTING_PAGE = 10_000


@dataclass(frozen=True)
class _Row(Query):
    offset: int = 0

    def shared_parameters(self) -> dict[str, Any]:
        return {**super().shared_parameters(), "offset": self.offset}


def _recognise(address: Address) -> Proposal | None:
    found = address.match(rf"(?:{_SCRIPTS}|/rest(?:\.cgi)?/bug)")
    products = list(address.query.get("product", ()))
    for quoted, single_quoted, bare in _QUICK_PRODUCT.findall(address.value("quicksearch")):
        products += [quoted or single_quoted] if not bare else bare.split(",")
    for name in address.query:  # a custom search: f1=product&o1=equals&v1=NAME
        is_product = re.fullmatch(r"f\d+", name) and address.value(name) == "product"
        if is_product and address.value(f"o{name[1:]}") == "equals":
            products.append(address.value(f"v{name[1:]}"))
    if not found or not products:
        return None
    proposal = _proposal(address.site(found), list(dict.fromkeys(products)))
    whole = "Every bug of the product is read: the search's other conditions do not apply."
    return replace(proposal, note=whole) if _NARROWING & address.query.keys() else proposal


def _ask(address: Address, client: Client) -> Proposal | None:
    if (found := address.match(r"/show_bug\.cgi")) and address.value("id").isdecimal():
        query = {"id": address.value("id"), "include_fields": "id,product"}
        bugs = peek(client, f"{address.site(found)}/rest.cgi/bug", query).get("bugs")
        names = _names(bugs, "product")
    elif found := address.match(rf"(?:{_SCRIPTS})?"):
        query = {"type": "accessible", "include_fields": "id,name,is_active"}
        products = peek(client, f"{address.site(found)}/rest.cgi/product", query).get("products")
        names = _names(products, "name")
    if found and len(names) == 1:
        return _proposal(address.site(found), names)
    if found and (names or address.match(r"/(?:show_bug|buglist|describecomponents)\.cgi")):
        raise InputError(
            "The address is a Bugzilla's, but names no product. Give one that does, such as "
            f"{address.site(found)}/describecomponents.cgi?product=NAME"
            + (f" (it has {nearest('', names)})." if names else "")
        )
    return None


def _names(items: Any, key: str) -> list[str]:
    listed = items if isinstance(items, list) else []
    return [str(item[key]) for item in listed if isinstance(item, dict) and key in item]


def _proposal(site: str, products: list[str]) -> Proposal:
    return Proposal(products[0], {"url": site, "products": products}, "Preferences > API Keys")


def _try_out(source: BugzillaSource, client: Client) -> Trial:
    if source.interface != "pages":
        try:
            return _try_rest(source, client)
        except NoRestError:
            if source.interface == "rest":
                raise

    def search(query: Query) -> list[int]:
        return search_list(source, client, query).ids

    refuse_empty(
        "products", source.products, (), lambda it: search(Query([it], limit=1, light=True))
    )
    trial = _counted(search, list(source.products))
    notes = [
        "This Bugzilla is read through its pages, where each closing time costs a request: up to "
        f"{source.histories_per_run:,} in each refresh, until all are exact."
    ]
    notes += ["Its pages take no API key, so only public bugs are read."] * bool(client.key)
    histories = min(trial.bugs, source.histories_per_run)
    return replace(trial, requests=trial.requests + histories, notes=notes)


def _try_rest(source: BugzillaSource, client: Client) -> Trial:
    api = RestApi(source, client)

    def search(query: Query) -> list[int]:
        params = {**query.shared_parameters(), "include_fields": "id"}
        return [int(bug_id) for bug_id in _names(api.call("bug", params, "bugs")[1], "id")]

    trial = _counted(search, checked_products(api, source, client))
    return replace(trial, requests=trial.requests + pages(trial.bugs, BATCH), key_accepted=True)


def _counted(search: Callable[[Query], list[int]], products: list[str]) -> Trial:
    """Bugzilla has no total, and a short page may only be its silent cap."""
    query = Query(products, limit=_COUNTING_PAGE, light=True)
    first = search(query)
    second = search(replace(query, after=first[-1])) if first else []
    bugs, at_least = len(first) + len(second), False
    if second and len(second) >= len(first):

        def row(number: int) -> list[int]:
            return search(_Row(products, limit=1, light=True, offset=number - 1))

        at_least = row(2) == first[:1]  # the site ignores an offset
        bugs = bugs if at_least else count_by_probing(bugs, lambda number: bool(row(number)))
    return Trial(bugs, 2 + pages(bugs, min(Query().limit, len(first) or 1)), at_least=at_least)


CONTACT = Contact(_try_out, _recognise, _ask)
