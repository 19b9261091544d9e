"""A Bugzilla without REST: the CSV list, then one activity page for each closed bug."""

from datetime import timedelta
from functools import partial
from typing import Any

import pyarrow.compute as pc

from pipeline.errors import SourceError
from pipeline.progress import log
from pipeline.sources.bugzilla.activity import ACTIVITY, refuse_other_page
from pipeline.sources.bugzilla.source import BugzillaSource
from pipeline.sources.bugzilla.walk import BugWalk, Found, Query
from pipeline.sources.bugzilla.zone import check_zone
from pipeline.sources.client import Client
from pipeline.sources.credentials import Credentials
from pipeline.sources.csv_replies import csv_rows
from pipeline.sources.protocol import Recorder
from pipeline.sources.records import Page, Parsed
from pipeline.sources.replies import Reply
from pipeline.sources.tabular.delimited import parse_delimited
from pipeline.sources.walks.closing_times import fetch_closing_times
from pipeline.sources.walks.names import refuse_empty

LIST = "bugzilla/csv-list"

_COLUMNS = (
    *("product", "component", "version", "op_sys", "bug_severity", "bug_status", "resolution"),
    *("reporter", "assigned_to", "opendate", "changeddate", "short_desc"),
)
_ANY_ZONE = timedelta(hours=13)  # the site reads a time in its own zone, at most 12 h behind UTC


def parse_list(page: Page) -> Parsed:
    return parse_delimited(page, tracker="bugzilla")


class PagesSite:
    def __init__(self, source: BugzillaSource, client: Client, recorder: Recorder) -> None:
        self._source, self._client, self._recorder = source, client, recorder
        self._search = partial(search_list, source, client)

    def fetch(self) -> None:
        source, recorder = self._source, self._recorder
        refuse_empty(
            "products",
            source.products,
            recorder.held()["project"].unique().to_pylist(),
            lambda name: self._search(Query([name], limit=1, light=True)).bugs,
        )
        BugWalk(self._search, LIST, source.products, recorder).run(products_exist=False)
        if self._client.key:
            log.warning("Bugzilla's pages take no API key, so only public bugs are read.")
        if recorder.since is None:
            check_zone(source, self._client, recorder.held())
        recorder.commit()
        is_closed = pc.field("resolution") != ""
        fetch_closing_times(recorder, is_closed, source.histories_per_run, self._store_activity)

    def _store_activity(self, bug: dict[str, Any]) -> None:
        def read(reply: Reply) -> bytes:
            _refuse_failure(self._client, reply)
            refuse_other_page(reply, bug["bug_id"])
            return reply.body

        url = f"{self._source.url}/show_activity.cgi"
        body = self._client.request(url, read, params={"id": bug["bug_id"]})
        self._recorder.store(ACTIVITY, body, {"bug_id": bug["bug_id"]})


def search_list(source: BugzillaSource, client: Client, query: Query) -> Found:
    client.authenticate(Credentials())  # the pages would ignore the key, yet log it
    columns = ("product",) if query.light else _COLUMNS
    params = {"ctype": "csv", "columnlist": ",".join(columns), **query.shared_parameters()}
    if query.ids:
        params["bug_id"] = ",".join(map(str, query.ids))
    if query.since:
        start = f"{query.since - _ANY_ZONE:%Y-%m-%d %H:%M:%S}"
        params |= {"f2": "delta_ts", "o2": "greaterthaneq", "v2": start}

    def read(reply: Reply) -> Found:
        _refuse_failure(client, reply)
        rows = csv_rows(reply, ("bug_id", "product", columns[-1]))
        return Found(reply.body, [(int(row["bug_id"]), row.get("product")) for row in rows])

    return client.request(f"{source.url}/buglist.cgi", read, params=params)


def _refuse_failure(client: Client, reply: Reply) -> None:
    if reply.status in (401, 403):
        raise SourceError(
            f"{reply.url} answered HTTP {reply.status}, and Bugzilla's pages take no API key. "
            "Save an export while logged in and use a `file` source."
        )
    if reply.status != 200:
        raise client.unexpected(reply)
