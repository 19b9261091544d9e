"""The issues of the repository acme/frob, as GitHub and as GitLab list them.

Both page by number here, which shifts under edits; GitHub's newer cursors are kinder.
"""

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
        self.tie_order = lambda bug: bug.id

    def _page(self, request, link_path, *, since, by_change, ascending):
        found = [bug for bug in self.bugs.values() if bug.project == "frob"]
        if request.value("state", self.default_state) != "all":
            found = [bug for bug in found if not bug.resolution]
        if since:
            found = [bug for bug in found if bug.updated_at >= datetime.fromisoformat(since)]
        found.sort(
            key=lambda bug: (bug.updated_at if by_change else bug.opened_at, self.tie_order(bug)),
            reverse=not ascending,
        )
        size = min(int(request.value("per_page", "30")), self.cap, 100)
        number = int(request.value("page", "1"))
        page = found[(number - 1) * size :][:size]
        if self.fails_on(page):
            return SERVER_ERROR
        headers = {}
        if number * size < len(found):
            query = urlencode({**request.query, "page": number + 1}, doseq=True)
            headers["Link"] = f'<http://{request.headers["Host"]}{link_path}?{query}>; rel="next"'
            headers |= self._paging_headers(number)
        issues = [{**self._issue(bug), **self.extra.get(bug.id, {})} for bug in page]
        return json_reply(issues, headers=headers)

    def _paging_headers(self, number):
        return {}


class Github(_Forge):
    default_state = "open"

    def __call__(self, request):
        by_number = "/repositories/4711/issues"
        if request.path == "/repos/acme/frob/issues" and self.name != "acme/frob":
            return json_reply({"message": "Moved Permanently"}, 301, {"Location": by_number})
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
        if request.path not in ("/api/v4/projects/acme%2Ffrob/issues", by_number):
            return json_reply({"message": "404 Project Not Found"}, 404)
        return self._page(
            request,
            by_number,
            since=request.value("updated_after"),
            by_change=request.value("order_by") == "updated_at",
            ascending=request.value("sort") == "asc",
        )

    def _paging_headers(self, number):
        return {"X-Next-Page": str(number + 1)}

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
                "closed_as_duplicate_of": original if bug.resolution == "DUPLICATE" else None
            },
            "references": {"full": f"{self.name}#{bug.id}"},
            "severity": "UNKNOWN",
            "moved_to_id": 1 if bug.resolution == "MOVED" else None,
        }


def _time(moment, ending):
    return moment and f"{moment:%Y-%m-%dT%H:%M:%S}{ending}"
