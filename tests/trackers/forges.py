"""The issues of the repository acme/frob, as GitHub and as GitLab list them.

Both page by number here, which shifts under edits; GitHub's newer cursors are kinder.
"""

import re
from datetime import datetime
from urllib.parse import urlencode

from tests.trackers.base import SERVER_ERROR, Tracker, closed_at, json_reply

_REASONS = {"FIXED": "completed", "DUPLICATE": "duplicate", "WONTFIX": "not_planned"}


class _Forge(Tracker):
    def __init__(self, bugs):
        super().__init__(bugs)
        self.name = "acme/frob"
        self.labels = {}  # by id
        self.extra = {}  # by id: fields to add or replace
        self.link_host = None  # its own idea of its address, if that is not the one asked
        self.unindexed = set()  # in no list, yet there when asked for

    def _one(self, number):
        bug = self.bugs.get(int(number))
        if not bug or bug.project != "frob":
            return json_reply({"message": "Not Found"}, 404)
        return SERVER_ERROR if self.fails_on([bug]) else json_reply(self._shown(bug))

    def _shown(self, bug):
        return {**self._issue(bug), **self.extra.get(bug.id, {})}

    def _page(self, request, link_path, *, since, by_change, ascending):
        found = [bug for bug in self.bugs.values() if bug.project == "frob"]
        found = [bug for bug in found if bug.id not in self.unindexed]
        if request.value("state", self.default_state) != "all":
            found = [bug for bug in found if not bug.resolution]
        if since:
            found = [bug for bug in found if self.changed_since(bug, datetime.fromisoformat(since))]
        found.sort(
            key=lambda bug: (
                self.indexed_at(bug) if by_change else bug.opened_at,
                self.tie_order(bug),
            ),
            reverse=not ascending,
        )
        size = min(int(request.value("per_page", "30")), self.cap, 100)
        number = int(request.value("page", "1"))
        page = found[(number - 1) * size :][:size]
        if self.fails_on(page):
            return SERVER_ERROR
        has_more = number * size < len(found)
        headers = self._paging_headers(number + 1 if has_more else "", len(found))
        if has_more:
            query = urlencode({**request.query, "page": number + 1}, doseq=True)
            host = self.link_host or request.headers["Host"]
            headers["Link"] = f'<http://{host}{link_path}?{query}>; rel="next"'
        return json_reply([self._shown(bug) for bug in page], headers=headers)

    def _paging_headers(self, following, total):
        return {}


class Github(_Forge):
    default_state = "open"

    def __call__(self, request):
        by_number = "/repositories/4711/issues"
        if request.path == "/repos/acme/frob/issues" and self.name != "acme/frob":
            return json_reply({"message": "Moved Permanently"}, 301, {"Location": by_number})
        if one := re.fullmatch(r".*/issues/(\d+)", request.path):
            return self._one(one[1])
        if request.path not in (f"/repos/{self.name}/issues", by_number):
            return json_reply({"message": "Not Found"}, 404)
        if (
            int(request.value("page", "1")) * min(int(request.value("per_page", "30")), self.cap)
            > 1000
        ):
            return json_reply({"message": "Pagination with the page parameter is not..."}, 422)
        return self._page(
            request,
            by_number,
            since=request.value("since"),
            by_change=request.value("sort") == "updated",
            ascending=request.value("direction") == "asc",
        )

    def _issue(self, bug):
        return {
            "repository_url": f"https://api.example.org/repos/{self.name}",
            "html_url": f"https://example.org/{self.name}/issues/{bug.id}",
            "id": 900_000 + bug.id,
            "number": bug.id,
            "title": bug.title,
            "user": {"login": bug.reporter.partition("@")[0]},
            "labels": [{"name": name} for name in self.labels.get(bug.id, ())],
            "state": "closed" if bug.resolution else "open",
            "assignee": None,
            "created_at": _time(bug.opened_at, "Z"),
            "updated_at": _time(bug.updated_at, "Z"),
            "closed_at": _time(closed_at(bug), "Z"),
            "state_reason": _REASONS.get(bug.resolution),
        }


class Gitlab(_Forge):
    default_state = "all"

    def __call__(self, request):
        by_number = "/api/v4/projects/4711/issues"
        self._signed_in = "PRIVATE-TOKEN" in request.headers
        if one := re.fullmatch(r".*/issues/(\d+)", request.path):
            return self._one(one[1])
        if request.path not in ("/api/v4/projects/acme%2Ffrob/issues", by_number):
            return json_reply({"message": "404 Project Not Found"}, 404)
        return self._page(
            request,
            by_number,
            since=request.value("updated_after"),
            by_change=request.value("order_by") == "updated_at",
            ascending=request.value("sort") == "asc",
        )

    def _paging_headers(self, following, total):
        return {"X-Next-Page": str(following), "X-Total": str(total)}

    def _issue(self, bug):
        original = "https://example.org/api/v4/projects/4711/issues/1"
        return {
            "id": 900_000 + bug.id,
            "iid": bug.id,
            "title": bug.title,
            "state": "closed" if bug.resolution else "opened",
            "created_at": _time(bug.opened_at, ".000Z"),
            "updated_at": _time(bug.updated_at, ".000Z"),
            "closed_at": _time(closed_at(bug), ".000Z"),
            "labels": list(self.labels.get(bug.id, ())),
            "author": {"username": bug.reporter.partition("@")[0]},
            "assignee": None,
            "issue_type": "issue",
            "web_url": f"https://example.org/{self.name}/-/work_items/{bug.id}",
            "_links": {
                "closed_as_duplicate_of": original
                if bug.resolution == "DUPLICATE" and self._signed_in
                else None
            },
            "references": {"full": f"{self.name}#{bug.id}"},
            "severity": "UNKNOWN",
            "moved_to_id": 1 if bug.resolution == "MOVED" else None,
        }


def _time(moment, ending):
    return moment and f"{moment:%Y-%m-%dT%H:%M:%S}{ending}"
