"""Calls to Redmine's REST interface, and what its answers mean."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple
from urllib.parse import quote

from pipeline.errors import InputError, SourceError
from pipeline.sources.client import Client
from pipeline.sources.contact import nearest
from pipeline.sources.credentials import Credentials
from pipeline.sources.redmine.source import RedmineSource
from pipeline.sources.replies import Reply

PAGE = 100  # the most that Redmine gives
_PAST_THE_END = 10**9


class RefusedError(SourceError):
    """HTTP 401, 403 or 404: the thing is missing, or hidden from this account."""


class NoIdFilterError(SourceError):
    """The site ignores the filter or the order by id."""


class Found(NamedTuple):
    body: bytes
    items: list[dict[str, Any]]
    total: int | None

    @property
    def ids(self) -> list[int]:
        return [int(it["id"]) for it in self.items if str(it.get("id")).isdecimal()]


class Api:
    def __init__(self, source: RedmineSource, client: Client) -> None:
        """Checks the key, and lists the site's projects."""
        self._source, self._client = source, client
        if client.key:
            client.authenticate(Credentials(headers={"X-Redmine-API-Key": client.key}))
        self.check_key()
        self.projects = self._projects()  # the closed ones may be left out

    def check_key(self) -> None:
        """Any other request would be answered with 200, as to an anonymous visitor."""

        def read(reply: Reply) -> None:
            if reply.status in (401, 403):
                raise SourceError(
                    f"This Redmine does not accept the key (HTTP {reply.status}), and would answer "
                    "as to an anonymous visitor, so private bugs would vanish. "
                    f"{self._client.key_advice()} If it is, have the REST web service enabled "
                    "under Administration > Settings > API."
                )
            self._content(reply)  # it repeats the key, so it is never stored

        if self._client.key:
            self._client.request(f"{self._source.url}/users/current.json", read)

    def wanted(self) -> list[str]:
        """The identifiers of the configured projects."""
        known = {
            str(project[key]).casefold(): str(project["identifier"])
            for key in ("name", "id", "identifier")
            for project in self.projects
        }
        for name in self._source.projects:
            if name.casefold() not in known:
                self._refuse_unknown(name)
        return list(dict.fromkeys(known.get(n.casefold(), n) for n in self._source.projects))

    def issues(self, project: str, first: int, size: int, since: datetime | None = None) -> Found:
        """Those with ids from `first` on, in rising order."""
        params = {**_search(project, first, since), "include": "relations", "limit": size}
        found = self._get("issues", params, "issues")
        if [first, *found.ids] != sorted([first, *found.ids]):
            raise NoIdFilterError(
                "This Redmine does not page by id as asked, so bugs would be lost or repeated. "
                "If it is older than 3.3, save an export from it and use a `file` source."
            )
        return found

    def count(self, project: str, first: int = 0, since: datetime | None = None) -> int | None:
        """It reads no record, so a broken one does not fail it."""
        params = {**_search(project, first, since), "limit": 1, "offset": _PAST_THE_END}
        return self._get("issues", params, "issues").total

    def versions(self, project: str) -> Found | None:
        try:
            return self._get(f"projects/{quote(project, safe='')}/versions", {}, "versions")
        except RefusedError:
            return None

    def closed_statuses(self) -> list[int]:
        statuses = self._get("issue_statuses", {}, "issue_statuses").items
        return sorted(status["id"] for status in statuses if status.get("is_closed"))

    def _projects(self) -> list[dict[str, Any]]:
        projects: dict[int, dict[str, Any]] = {}
        while True:
            before = len(projects)
            params = {"include": "issue_categories", "limit": PAGE, "offset": before}
            found = self._get("projects", params, "projects")
            projects |= {project["id"]: project for project in found.items}
            if len(projects) == before or len(projects) == found.total:
                return list(projects.values())

    def _refuse_unknown(self, name: str) -> None:
        try:
            self.count(name)
        except RefusedError:
            known = nearest(name, [str(project["identifier"]) for project in self.projects])
            raise InputError(
                f"This Redmine shows no project {name!r}. Correct `projects`"
                + (f"; it has {known}" if known else "")
                + f". A private project needs a key. {self._client.key_advice()}"
            ) from None

    def _get(self, path: str, params: Mapping[str, Any], holds: str) -> Found:
        def read(reply: Reply) -> Found:
            content = self._content(reply)
            if not isinstance(items := content.get(holds), list):
                raise SourceError(f"{reply.url} did not answer like Redmine. Check the url.")
            total = content.get("total_count")
            items = [item for item in items if isinstance(item, dict)]
            return Found(reply.body, items, total if isinstance(total, int) else None)

        return self._client.request(f"{self._source.url}/{path}.json", read, params=params)

    def _content(self, reply: Reply) -> dict[str, Any]:
        if reply.status != 200:
            error = self._client.unexpected(reply)
            raise RefusedError(str(error)) if reply.status in (401, 403, 404) else error
        content = reply.json()
        return content if isinstance(content, dict) else {}


def _search(project: str, first: int, since: datetime | None) -> dict[str, Any]:
    params = {"status_id": "*", "sort": "id"}  # else only open issues come
    if project:
        params["project_id"] = project
    if first:
        params["issue_id"] = f">={first}"
    if since:
        params["updated_on"] = f">={since:%Y-%m-%dT%H:%M:%SZ}"  # an offset is refused
    return params
