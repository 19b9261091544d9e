"""A sample Bugzilla that answers REST calls as version 5.2 does, quirks included."""

import json
import re
from collections.abc import Iterable
from datetime import datetime
from itertools import groupby
from typing import Any

from bugtide.demo.server import Request, Response, SampleBug

_FIELD_NAMES = {"project": "product", "title": "summary", "os": "op_sys"}


class SampleBugzilla:
    def __init__(self, bugs: Iterable[SampleBug], products: Iterable[str] = ()) -> None:
        self.bugs = {bug.id: bug for bug in bugs}
        self.products = sorted({*products, *(bug.project for bug in self.bugs.values())})
        self.cap = 10_000  # max_search_results, which shortens pages without a sign
        self.private: set[int] = set()
        self.broken: set[int] = set()  # a stored time in a daylight-saving gap fails its page
        self.lagging: dict[int, datetime] = {}  # the earlier time that a search still goes by
        self.required_key: str | None = None

    def __call__(self, request: Request) -> Response:
        path = request.path.partition("/rest.cgi/")[2]
        key = request.value("Bugzilla_api_key") or request.value("api_key")
        if path == "version":
            return _json({"version": "5.2"})
        if key and key != self.required_key:
            return _error(400, 306, "The API key you specified is invalid.")
        if self.required_key and not key:
            return _error(401, 410, "You must log in before using this part of Bugzilla.")
        if path == "product":
            named = enumerate(self.products, 1)
            return _json(
                {"products": [{"id": n, "name": name, "is_active": True} for n, name in named]}
            )
        if path == "bug":
            return self._search(request)
        if first := re.fullmatch(r"bug/(\d+)/history", path):
            return self._histories([first[1], *request.query.get("ids", [])])
        return _error(404, 32614, f"A REST API resource was not found for 'GET /{path}'.")

    def _search(self, request: Request) -> Response:
        found = [bug for bug in self.bugs.values() if bug.id not in self.private]
        if products := {name.lower() for name in request.query.get("product", [])}:
            found = [bug for bug in found if bug.project.lower() in products]
        if ids := {int(n) for listed in request.query.get("id", []) for n in listed.split(",")}:
            found = [bug for bug in found if bug.id in ids]
        if since := request.value("last_change_time"):
            start = datetime.fromisoformat(since)
            found = [bug for bug in found if self.lagging.get(bug.id, bug.updated_at) >= start]
        if (request.value("f1"), request.value("o1")) == ("bug_id", "greaterthan"):
            after = int(request.value("v1"))
            found = [bug for bug in found if bug.id > after]
        if (request.value("f2"), request.value("o2")) == ("product", "changedfrom"):
            move = ("project", request.value("v2"))
            found = [bug for bug in found if any(edit[1:3] == move for edit in bug.history)]
        if (request.value("f3"), request.value("o3")) == ("product", "notequals"):
            found = [bug for bug in found if bug.project != request.value("v3")]
        by_id = request.value("order") == "bug_id"
        found.sort(key=lambda bug: bug.id if by_id else (bug.status, -bug.id))
        found = found[: min(int(request.value("limit", "0")) or self.cap, self.cap)]

        wanted = set(filter(None, request.value("include_fields").split(",")))
        reads_times = not wanted or not wanted.isdisjoint({"creation_time", "last_change_time"})
        if reads_times and any(bug.id in self.broken for bug in found):
            return _error(
                200, 100500, "Invalid local time for date in time zone: America/New_York\n"
            )
        rows = [_fields(bug).items() for bug in found]
        return _json(
            {"bugs": [{k: v for k, v in row if not wanted or k in wanted} for row in rows]}
        )

    def _histories(self, ids: list[str]) -> Response:
        for bug_id in ids:
            if not bug_id.isdecimal():
                return _error(400, 100, f"'{bug_id}' is not a valid bug number.")
            if int(bug_id) not in self.bugs:
                return _error(404, 101, f"Bug #{bug_id} does not exist.")
            if int(bug_id) in self.private:
                return _error(401, 102, f"You are not authorized to access bug #{bug_id}.")
        return _json({"bugs": [_history(self.bugs[int(bug_id)]) for bug_id in ids]})


def _fields(bug: SampleBug) -> dict[str, Any]:
    return {
        "id": bug.id,
        "product": bug.project,
        "component": bug.component,
        "version": bug.version,
        "op_sys": bug.os,
        "summary": bug.title,
        "severity": bug.severity,
        "status": bug.status,
        "resolution": bug.resolution,
        "is_open": not bug.resolution,
        "creator": bug.reporter,
        "assigned_to": bug.assignee,
        "creation_time": _time(bug.opened_at),
        "last_change_time": _time(bug.updated_at),
    }


def _history(bug: SampleBug) -> dict[str, Any]:
    edits = [
        {
            "when": _time(when),
            "who": bug.assignee,
            "changes": [
                {"field_name": _FIELD_NAMES.get(name, name), "removed": old, "added": new}
                for _, name, old, new in changes
            ],
        }
        for when, changes in groupby(bug.history, key=lambda change: change[0])
    ]
    return {"id": bug.id, "alias": [], "history": edits}


def _time(moment: datetime) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def _json(content: Any, status: int = 200) -> Response:
    body = json.dumps(content, ensure_ascii=False, separators=(",", ":")).encode()
    return Response(body, "application/json; charset=UTF-8", status)


def _error(status: int, code: int, message: str) -> Response:
    return _json({"error": True, "code": code, "message": message}, status)
