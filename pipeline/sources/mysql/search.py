"""search-csv.php: one window of the list of bugs."""

from collections.abc import Sequence
from typing import Any

from pipeline.errors import TransientError
from pipeline.sources.client import Client
from pipeline.sources.csv_replies import csv_rows
from pipeline.sources.json_items import in_project
from pipeline.sources.records import Page, Parsed
from pipeline.sources.replies import Reply
from pipeline.sources.tabular.delimited import parse_delimited

BUGS = "mysql/csv"
PAGE = 1000  # what the site's `limit=All` gives


def parse_bugs(page: Page) -> Parsed:
    return in_project(parse_delimited(page, tracker="mysql"), page.options.project)


def search(
    client: Client,
    url: str,
    categories: Sequence[str],
    *,
    order: tuple[str, str] = ("id", "ASC"),
    begin: int = 0,
    size: int = PAGE,
) -> tuple[bytes, list[int]]:
    """The body of the reply, and the ids in it."""

    def read(reply: Reply) -> tuple[bytes, list[int]]:
        if reply.status == 403:
            raise TransientError(
                f"{reply.url} answered HTTP 403, as it does when asked too fast. Refresh again "
                "later to resume, with a longer min_interval."
            )
        if reply.status != 200:
            raise client.unexpected(reply)
        if begin and not reply.body.strip():
            return b"", []
        return reply.body, [int(row["id"]) for row in csv_rows(reply, ("id", "entered"))]

    params: dict[str, Any] = {
        "status": "All",
        "severity": "all",  # the default leaves out feature requests
        "os": 0,
        "bug_age": 0,
        "bug_type[]": categories,
        "order_by": order[0],
        "direction": order[1],
        "limit": "All" if size == PAGE else size,
        "begin": begin,
    }
    return client.request(f"{url}/search-csv.php", read, params=params)
