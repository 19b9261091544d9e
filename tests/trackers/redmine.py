"""Redmine's REST interface, as version 5.0 answers it."""

import re
from datetime import datetime

from bugtide.demo.server import Response
from tests.trackers.base import NOT_FOUND, SERVER_ERROR, Tracker, json_reply

_STATUSES = [
    {"id": 1, "name": "New", "is_closed": False},
    {"id": 5, "name": "Closed", "is_closed": True},
    {"id": 6, "name": "Rejected", "is_closed": True},
]


class Redmine(Tracker):
    def __init__(self, bugs):
        super().__init__(bugs)
        self.projects = [
            {"id": 1, "name": "frob", "identifier": "frob", "issue_categories": [{"name": "Core"}]},
            {"id": 2, "name": "other", "identifier": "other"},
        ]
        self.closed_projects = set()  # the list of projects leaves these out
        self.versions = {"frob": [{"id": 7, "name": "1.0", "status": "open", "due_date": None}]}
        self.statuses = _STATUSES
        self.required_key = None
        self.private = set()  # bugs that only the key shows
        self.needs_login = self.is_off = self.is_old = False

    def __call__(self, request):
        key = request.headers.get("X-Redmine-API-Key") or request.value("key")
        is_known = key == self.required_key and not self.is_off
        if not is_known and (self.needs_login or request.path == "/users/current.json"):
            return _refusal(403 if self.is_off else 401)
        if request.path == "/users/current.json":
            return json_reply({"user": {"id": 5, "login": "ada", "api_key": key}})
        if request.path == "/projects.json":
            active = [it for it in self.projects if it["identifier"] not in self.closed_projects]
            page, paging = self._page(active, request, 100)
            return json_reply({"projects": page, **paging})
        if request.path == "/issue_statuses.json":
            return json_reply({"issue_statuses": self.statuses})
        if found := re.fullmatch(r"/projects/([^/]+)/versions\.json", request.path):
            if not (project := self._project(found[1])):
                return _refusal(404)
            versions = self.versions.get(project["identifier"], [])
            return json_reply({"versions": versions, "total_count": len(versions)})
        if request.path == "/issues.json":
            return self._list(request, set() if is_known else self.private)
        return NOT_FOUND

    def _list(self, request, hidden):
        found = [bug for bug in self.bugs.values() if bug.id not in hidden]
        if request.value("status_id") != "*":
            found = [bug for bug in found if not bug.resolution]
        if request.value("project_id"):
            if not (project := self._project(request.value("project_id"))):
                return _refusal(404)
            below = [it for it in self.projects if it.get("parent", {}).get("id") == project["id"]]
            below = [] if request.value("subproject_id") == "!*" else below
            found = [
                bug for bug in found if bug.project in {it["name"] for it in (project, *below)}
            ]
        if first := request.value("issue_id"):
            found = [bug for bug in found if bug.id >= int(first.removeprefix(">="))]
        if since := request.value("updated_on"):
            if not re.fullmatch(r">=[\d-]{10}T[\d:]{8}Z", since):
                return json_reply({"errors": ["Updated is invalid"]}, 422)
            start = datetime.fromisoformat(since[2:])
            found = [bug for bug in found if self.indexed_at(bug) >= start]
        orders = {"id": lambda bug: bug.id, "updated_on,id": lambda bug: (bug.updated_at, bug.id)}
        found.sort(key=orders.get(request.value("sort"), lambda bug: -bug.id))
        page, paging = self._page(found, request, min(self.cap, 100))
        if self.fails_on(page):
            return SERVER_ERROR
        issues = [self.issue(bug) for bug in page]
        for issue in issues:
            if "relations" not in request.value("include"):
                del issue["relations"]
            if self.is_old:
                issue["status"] = {name: issue["status"][name] for name in ("id", "name")}
        return json_reply({"issues": issues, **paging})

    def _page(self, found, request, most):
        offset = int(request.value("offset", "0"))
        limit = min(int(request.value("limit", "0")) or 25, most)
        return found[offset:][:limit], {"total_count": len(found), "offset": offset, "limit": limit}

    def _project(self, asked):
        return next(
            (it for it in self.projects if asked in (it["identifier"], str(it["id"]))), None
        )

    def issue(self, bug):
        project = next((it for it in self.projects if it["name"] == bug.project), {"id": 0})
        closings = [when for when, name, old, _ in bug.history if name == "resolution" and not old]
        is_rejected = bug.resolution in ("INVALID", "WONTFIX")
        duplicates = {"issue_id": bug.id, "issue_to_id": 1, "relation_type": "duplicates"}
        versions = {it["name"]: str(it["id"]) for it in self.versions.get("frob", ())}
        return {
            "id": bug.id,
            "project": {"id": project["id"], "name": bug.project},
            "tracker": {"id": 1, "name": "Feature" if bug.severity == "enhancement" else "Bug"},
            "status": self.statuses[bool(bug.resolution) + is_rejected],
            "priority": {"id": 2, "name": "Normal"},
            "author": {"id": 6, "name": bug.reporter.partition("@")[0]},
            "category": {"id": 1, "name": bug.component},
            "subject": bug.title,
            "custom_fields": [
                {
                    "id": 1,
                    "name": "Affected version",
                    "value": versions.get(bug.version, bug.version),
                }
            ],
            "created_on": _time(bug.opened_at),
            "updated_on": _time(bug.updated_at),
            "closed_on": _time(closings[-1]) if closings else None,  # it survives a reopening
            "relations": [duplicates] if bug.resolution == "DUPLICATE" else [],
        }


def _refusal(status):
    return Response(b"", "application/json", status)


def _time(moment):
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"
