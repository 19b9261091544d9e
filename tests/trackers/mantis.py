"""Mantis's REST interface, as version 2.27 answers it."""

import re
from zoneinfo import ZoneInfo

from bugtide.demo.server import Response
from tests.trackers.base import NOT_FOUND, SERVER_ERROR, Tracker, json_reply

_ZONE = ZoneInfo("America/New_York")
_STATUSES = {"NEW": (10, "new"), "REOPENED": (20, "feedback"), "RESOLVED": (80, "resolved")}
_RESOLUTIONS = {
    **{"": (10, "open"), "FIXED": (20, "fixed"), "DUPLICATE": (60, "duplicate")},
    **{"INVALID": (70, "not a bug"), "WONTFIX": (90, "wont fix")},
}
_SEVERITIES = {"normal": (50, "minor"), "enhancement": (10, "feature")}
_WORDS = {"status": _STATUSES, "resolution": _RESOLUTIONS, "severity": _SEVERITIES}


class Mantis(Tracker):
    def __init__(self, bugs):
        super().__init__(bugs)
        self.projects = [
            {"id": n, "name": name, "versions": [{"name": "1.0"}], "categories": [{"name": "Core"}]}
            for n, name in enumerate(("frob", "other"), 1)
        ]
        self.required_key = None
        self.private = set()  # bugs that only the key shows
        self.needs_login = self.is_off = self.hides_history = self.needs_index_php = False
        self.resolved_from = 80
        self.visitor = "anonymous"

    def __call__(self, request):
        found = re.fullmatch(r"/api/rest(/index\.php)?/(.+)", request.path)
        if not found or (self.needs_index_php and not found[1]):
            return NOT_FOUND
        key = request.headers.get("Authorization")
        is_known = key is not None and key == self.required_key
        headers = {"X-Mantis-Version": "2.27.1"}
        if self.needs_login and not is_known:
            return Response(b"", "text/html; charset=UTF-8", 401, headers)
        headers["X-Mantis-Username"] = "ada" if is_known else self.visitor
        headers["X-Mantis-LoginMethod"] = "api-token" if is_known else "cookie"
        content = 503 if self.is_off else self._content(found[2], request, is_known)
        if isinstance(content, int):
            empty = Response(b"", "text/html; charset=UTF-8", content, headers)
            return SERVER_ERROR if content == 500 else empty
        return json_reply(content, headers=headers)

    def _content(self, path, request, is_known):
        """The JSON, or an error's status."""
        hidden = set() if is_known else self.private
        if path == "projects":
            return {"projects": self.projects}
        if path == "users/me":
            return {"name": "ada" if is_known else self.visitor}
        if path == "config":
            option = "bug_resolved_status_threshold"
            return {"configs": [{"option": option, "value": self.resolved_from}]}
        if one := re.fullmatch(r"issues/(\d+)", path):
            bug = self.bugs.get(int(one[1]))
            return 404 if not bug else 403 if bug.id in hidden else self._issues([bug], request)
        return self._list(request, hidden) if path == "issues" else 404

    def _list(self, request, hidden):
        found = [bug for bug in self.bugs.values() if bug.id not in hidden]
        asked = request.value("project_id")
        if asked.isdecimal() and int(asked):  # a name counts as 0, which is all projects
            project = next((it for it in self.projects if it["id"] == int(asked)), None)
            if not project:
                return 404
            names = {it["name"] for it in (project, *project.get("subProjects", ()))}
            found = [bug for bug in found if bug.project in names]
        found.sort(key=lambda bug: (self.indexed_at(bug), self.tie_order(bug)), reverse=True)
        size = int(request.value("page_size", "50"))
        size = min(size if size > 0 else len(found), self.cap)
        page = max(int(request.value("page", "1")), 1)
        return self._issues(found[(page - 1) * size :][:size], request)

    def _issues(self, page, request):
        wanted = set(filter(None, request.value("select").split(",")))
        if not (wanted and wanted <= {"id", "updated_at"}) and self.fails_on(page):
            return 500
        issues = [self.issue(bug) for bug in page]
        wanted = wanted or {name for issue in issues for name in issue}
        wanted -= {"history"} if self.hides_history else set()
        return {"issues": [{k: v for k, v in issue.items() if k in wanted} for issue in issues]}

    def issue(self, bug):
        filed = {"created_at": _time(bug.opened_at), "type": {"id": 1, "name": "issue-new"}}
        return {
            "id": bug.id,
            "summary": bug.title,
            "project": {"id": self._project_id(bug.project), "name": bug.project},
            "category": {"id": 2, "name": bug.component},
            "version": {"id": 1, "name": bug.version},
            "reporter": {"id": 4, "name": bug.reporter.partition("@")[0]},
            **{name: _word(name, getattr(bug, name)) for name in _WORDS},
            "os": bug.os,
            "created_at": _time(bug.opened_at),
            "updated_at": _time(bug.updated_at),
            "history": [filed, *(self._edit(*edit) for edit in bug.history)],
        }

    def _project_id(self, name):
        return next((project["id"] for project in self.projects if project["name"] == name), 0)

    def _edit(self, when, name, old, new):
        change = f"{old} => {new}"
        if name in _WORDS:
            old, new = _word(name, old), _word(name, new)
        elif name == "project":
            old, new = str(self._project_id(old)), str(self._project_id(new))
        field = {"project": "project_id", "title": "summary", "component": "category"}
        return {
            "created_at": _time(when),
            "field": {"name": field.get(name, name)},
            "type": {"id": 0, "name": "field-updated"},
            "old_value": old,
            "new_value": new,
            "change": change,
        }


def _word(field, value):
    number, name = _WORDS[field][value]
    return {"id": number, "name": name, "label": name}


def _time(moment):
    return moment.astimezone(_ZONE).isoformat(timespec="seconds")
