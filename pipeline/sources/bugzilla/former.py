"""Bugs that left the products before they were ever fetched. Only `rebuild --as-of` counts them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pipeline.sources.bugzilla.rest_api import RestApi
from pipeline.sources.bugzilla.rest_replies import BUGS, FIELDS, HISTORY, read_histories
from pipeline.sources.bugzilla.walk import BATCH, Query
from pipeline.sources.protocol import FORMER, Recorder
from pipeline.sources.walks.isolation import Isolator


def fetch_former_bugs(api: RestApi, products: Sequence[str], recorder: Recorder) -> None:
    known = set(recorder.ever_fetched())  # the past before a move cannot change

    def store(ids: Sequence[str]) -> None:
        body, bugs = api.call(f"bug/{ids[0]}/history", {"ids": ids[1:]}, "bugs")
        moved = [
            bug_id
            for bug_id, history in read_histories(bugs).histories.items()
            if any(change.field == "project" and change.old in products for change in history)
        ]
        if moved:
            query = {"id": ",".join(moved), "include_fields": ",".join(FIELDS)}
            recorder.store(BUGS, api.call("bug", query, "bugs")[0], {FORMER: True})
            recorder.store(HISTORY, body, {"asked": moved})

    for product in products:
        query = Query(limit=BATCH)
        while bugs := _moved_from(api, product, query):
            ids = [str(bug["id"]) for bug in bugs if bug.get("product") not in products]
            fresh = [bug_id for bug_id in ids if bug_id not in known]
            Isolator[str](store, probe=lambda: None).fetch_all(fresh)
            known.update(fresh)
            if fresh and not any(map(recorder.is_listed, fresh)):
                break  # the site ignores the condition, and would list all its bugs
            query = replace(query, after=int(bugs[-1]["id"]))


def _moved_from(api: RestApi, product: str, query: Query) -> list[dict[str, Any]]:
    params = {
        **query.shared_parameters(),
        **{"f2": "product", "o2": "changedfrom", "v2": product},
        **{"f3": "product", "o3": "notequals", "v3": product},
        "include_fields": "id,product",
    }
    _, bugs = api.call("bug", params, "bugs")
    is_obeyed = all(int(bug["id"]) > query.after and bug.get("product") != product for bug in bugs)
    return bugs if is_obeyed else []
