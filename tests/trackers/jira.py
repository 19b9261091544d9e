"""Jira's search, as Server and as Cloud answer it."""

import base64
import json
import re
from datetime import UTC, datetime, timedelta, timezone

from tests.trackers.base import NOT_FOUND, SERVER_ERROR, Tracker, closed_at, json_reply

_PROFILE_ZONE = timezone(timedelta(hours=-7))
_RESOLUTIONS = {"FIXED": "Fixed", "DUPLICATE": "Duplicate", "WONTFIX": "Won't Fix"}


def key_of(bug):
    return f"{bug.project.upper()}-{bug.id}"


class JiraServer(Tracker):
    def __init__(self, bugs):
        super().__init__(bugs)
        self.projects = {"FROB", "OTHER"}
        self.unindexed = set()  # archived: in no search, yet there when asked for
        self.ignores_keys = False
        self.release_dates = {}  # by version

    def __call__(self, request):
        if one := re.fullmatch(r"/rest/api/[23]/issue/\w+-(\d+)", request.path):
            bug = self.bugs.get(int(one[1]))  # an old key leads to the issue that has moved
            if not bug:
                return _refusal("Issue Does Not Exist", 404)
            return SERVER_ERROR if self.fails_on([bug]) else json_reply(self._issue(request, bug))
        return self._search(request)

    def _search(self, request):
        if request.path != "/rest/api/2/search":
            return NOT_FOUND
        jql = request.value("jql")
        for name in _names(jql, "project") - self.projects:
            return _refusal(f"The value '{name}' does not exist for the field 'project'.")
        for key in _names(jql, "key") - set(map(key_of, self._indexed())):
            return _refusal(f"An issue with key '{key}' does not exist for field 'key'.")
        start, found = int(request.value("startAt", "0")), self._found(jql)
        paging = {"startAt": start, "maxResults": self._size(request), "total": len(found)}
        return self._reply(request, found[start:][: self._size(request)], paging)

    def _indexed(self):
        return [bug for bug in self.bugs.values() if bug.id not in self.unindexed]

    def _size(self, request):
        return min(int(request.value("maxResults", "50")), self.cap, 100)

    def _found(self, jql):
        projects, keys = _names(jql, "project"), not self.ignores_keys and _names(jql, "key")
        found = [bug for bug in self._indexed() if bug.project.upper() in projects]
        found = [bug for bug in found if not keys or key_of(bug) in keys]
        if since := re.search(r"updated ?>= ?(\d+)", jql):
            start = datetime.fromtimestamp(int(since[1]) / 1000, UTC)
            found = [bug for bug in found if self.changed_since(bug, start)]
        by_change = "ORDER BY updated ASC" in jql
        return sorted(
            found,
            key=lambda bug: (self.indexed_at(bug), self.tie_order(bug)) if by_change else -bug.id,
        )

    def _reply(self, request, page, paging):
        if "summary" in request.value("fields") and self.fails_on(page):
            return SERVER_ERROR
        return json_reply({**paging, "issues": [self._issue(request, bug) for bug in page]})

    def _issue(self, request, bug):
        fields, wanted = _fields(bug), request.value("fields").split(",")
        if day := self.release_dates.get(bug.version):
            fields["versions"][0] |= {"released": True, "releaseDate": day}
        return {
            "id": str(100_000 + bug.id),
            "key": key_of(bug),
            "fields": {name: value for name, value in fields.items() if name in wanted},
        }


class JiraCloud(JiraServer):
    """Its token is an offset in disguise, the least that a client may count on."""

    def _search(self, request):
        if re.fullmatch(r"/rest/api/[23]/search", request.path):
            return _refusal("The requested API has been removed.", 410)
        if request.path != "/rest/api/3/search/jql":
            return NOT_FOUND
        jql, start = request.value("jql"), 0
        if token := request.value("nextPageToken"):
            issued_for, start = json.loads(base64.urlsafe_b64decode(token))
            if issued_for != jql:
                return _refusal("The provided next page token is invalid or expired.")
        found, end = self._found(jql), start + self._size(request)
        paging = {"isLast": end >= len(found)}
        if end < len(found):
            token = base64.urlsafe_b64encode(json.dumps([jql, end]).encode())
            paging["nextPageToken"] = token.decode()
        return self._reply(request, found[start:end], paging)


def _names(jql, field):
    clause = re.search(rf'\b{field} (?:= ("[^"]*")|in \(([^)]*)\))', jql)
    return {name.upper() for name in json.loads(f"[{clause[1] or clause[2]}]")} if clause else set()


def _fields(bug):
    status, category = ("Resolved", "done") if bug.resolution else ("Open", "new")
    return {
        "created": _time(bug.opened_at),
        "updated": _time(bug.updated_at),
        "resolutiondate": _time(closed_at(bug)),
        "issuetype": {"name": "Improvement" if bug.severity == "enhancement" else "Bug"},
        "priority": {"name": "Major"},
        "resolution": {"name": _RESOLUTIONS[bug.resolution]} if bug.resolution else None,
        "status": {"name": status, "statusCategory": {"key": category}},
        "components": [{"name": bug.component}],
        "versions": [{"name": bug.version}],
        "project": {"key": bug.project.upper(), "name": bug.project},
        "reporter": {"name": bug.reporter},
        "assignee": None,
        "summary": bug.title,
    }


def _time(moment):
    return moment and f"{moment.astimezone(_PROFILE_ZONE):%Y-%m-%dT%H:%M:%S.000%z}"


def _refusal(message, status=400):
    return json_reply({"errorMessages": [message], "errors": {}}, status)
