"""First contact with MySQL's tracker."""

from pipeline.sources.client import Client
from pipeline.sources.contact import Address, Contact, Proposal, Trial, count_by_probing, pages
from pipeline.sources.mysql.search import PAGE, search
from pipeline.sources.mysql.source import MysqlSource
from pipeline.sources.walks.names import refuse_empty


def _recognise(address: Address) -> Proposal | None:
    if address.host != "bugs.mysql.com":
        return None
    categories = address.query.get("bug_type[]")
    return Proposal("mysql", {"categories": categories} if categories else {})


def _try_out(source: MysqlSource, client: Client) -> Trial:
    url, categories = source.url, source.categories
    refuse_empty("categories", categories, (), lambda it: search(client, url, [it], size=1)[1])
    bugs = count_by_probing(
        len(search(client, url, categories)[1]),
        lambda row: bool(search(client, url, categories, begin=row - 1, size=1)[1]),
    )
    return Trial(bugs, len(categories) + 1 + pages(bugs, PAGE))


CONTACT = Contact(_try_out, _recognise, knows_hosts=True)
