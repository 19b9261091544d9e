"""What real Mantis and Redmine sites answered, and the issues as they were entered there."""

import json
from urllib.parse import parse_qs, urlsplit

import pandas as pd

from bugtide.demo.server import Request
from tests.reference import reference

KEY = "made-up-key-0123456789"


def recorded(tracker, name):
    return json.loads(reference(f"wire/{tracker}/{name}").read_bytes())


def exchanges(tracker, prefixes):
    """Each recorded request whose name starts so, with its entry in the index."""
    for entry in recorded(tracker, "index.json"):
        if entry["name"].startswith(prefixes):
            parts = urlsplit(entry["request"].removeprefix("GET ").replace("<API-KEY>", KEY))
            headers = {
                name: value.replace("<API-KEY>", KEY).replace("<API-TOKEN>", KEY)
                for name, value in entry.get("request_headers", {}).items()
            }
            yield entry, Request("GET", parts.path, parse_qs(parts.query), headers, b"")


def truth(tracker):
    table = pd.read_csv(reference(f"wire/{tracker}/truth.csv"), dtype=str, index_col="id")
    times = {name: pd.to_datetime(table[name]) for name in ("opened_at", "closed_at")}
    counts = (table.kind == "bug") & ~table.outcome.isin(["duplicate", "invalid"])
    return table.assign(**times, counts=counts)


def differences(bugs, tracker, columns):
    """By id and column, what the `bugs` table has where the truth has something else."""
    entered = truth(tracker)
    bugs = bugs.assign(counts=bugs.excluded_reason.isna())
    assert sorted(bugs.index) == sorted(entered.index)
    return {
        (bug_id, name): found
        for name in columns
        for bug_id, found in bugs[name].items()
        if found != (right := entered[name][bug_id]) and not (pd.isna(found) and pd.isna(right))
    }
