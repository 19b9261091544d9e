"""First contact with MySQL's tracker."""

from pipeline.sources.client import Client
from pipeline.sources.contact import Address, Contact, Proposal, Trial, pages
from pipeline.sources.mysql.search import PAGE, search
from pipeline.sources.mysql.source import MysqlSource
from pipeline.sources.walks.names import refuse_empty

_HALVINGS = 6


def _recognise(address: Address) -> Proposal | None:
    if address.host != "bugs.mysql.com":
        return None
    categories = address.query.get("bug_type[]")
    return Proposal("mysql", {"categories": categories} if categories else {})


def _try_out(source: MysqlSource, client: Client) -> Trial:
    """There is no total, but it lies between one page and the highest id."""
    url, categories = source.url, source.categories
    refuse_empty("categories", categories, (), lambda it: search(client, url, [it], size=1)[1])
    _, newest = search(client, url, categories, order=("id", "DESC"))
    low, high = len(newest), max(newest) if len(newest) >= PAGE else len(newest)
    for _ in range(_HALVINGS if high > low else 0):
        middle = round((low * high) ** 0.5)
        is_there = search(client, url, categories, begin=middle - 1, size=1)[1]
        low, high = (middle, high) if is_there else (low, middle)
    bugs = (low + high) // 2
    return Trial(bugs, len(categories) + 1 + pages(bugs, PAGE))


CONTACT = Contact(_try_out, _recognise, knows_hosts=True)
