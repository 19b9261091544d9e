"""Calls to Mantis's REST interface, and what its answers mean."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from pipeline.errors import BrokenReplyError, InputError, SourceError, TransientError
from pipeline.sources.client import Client
from pipeline.sources.contact import nearest
from pipeline.sources.credentials import Credentials
from pipeline.sources.json_items import name_of
from pipeline.sources.mantis.replies import RESOLVED
from pipeline.sources.mantis.source import MantisSource
from pipeline.sources.replies import Reply
from pipeline.sources.walks.listed_names import Names

_THRESHOLD = "bug_resolved_status_threshold"


class RefusedError(SourceError):
    """HTTP 403 or 404: the thing is missing, or hidden from this account."""


class Found(NamedTuple):
    body: bytes
    items: list[dict[str, Any]]


class Api:
    def __init__(self, source: MantisSource, client: Client) -> None:
        """Makes the first request, for the site's projects."""
        self._source, self._client = source, client
        self._base = f"{source.url.removesuffix('/api/rest')}/api/rest"
        self._tells_login = self._tells_user = False
        credentials = Credentials(headers={"Authorization": client.key} if client.key else {})
        client.authenticate(credentials)
        self.projects = self._first_request()
        if client.key and not self._tells_login:  # a proxy drops the header
            # The visitors' account can have any name.
            client.authenticate(Credentials())
            visitor = self._user()
            client.authenticate(credentials)
            self._refuse_anonymous(visitor is not None and visitor == self._user())

    def wanted(self) -> list[int]:
        """The ids of the configured projects. The site would take a name for "all projects"."""
        ids = {str(project.get("name")): int(project["id"]) for project in self.projects.items}
        known = {str(id_): id_ for id_ in ids.values()}
        known |= {name.casefold(): id_ for name, id_ in ids.items()}
        if not ids:
            raise SourceError(f"This Mantis shows no project. {self._client.key_advice()}")
        for name in self._source.projects:
            if name.casefold() not in known:
                raise InputError(
                    f"This Mantis shows no project {name!r}. Correct `projects`; it has "
                    f"{nearest(name, ids)}. A private project needs a key."
                )
        chosen = list(dict.fromkeys(known[name.casefold()] for name in self._source.projects))
        return [id_ for id_ in chosen if id_ not in self.with_subprojects(set(chosen) - {id_})]

    def with_subprojects(self, ids: Iterable[int]) -> set[int]:
        children = {
            project["id"]: project.get("subProjects", ()) for project in self.projects.items
        }
        family, fresh = set(), set(ids)
        while fresh:
            family |= fresh
            fresh = {child["id"] for id_ in fresh for child in children.get(id_, ())} - family
        return family

    def names(self) -> Names:
        lists = {"component": "categories", "version": "versions"}
        return {
            project["name"]: {
                field: {it["name"] for it in project[key]}
                for field, key in lists.items()
                if key in project
            }
            for project in self.projects.items
        }

    def resolved_from(self) -> int:
        """The lowest status that the site counts as resolved."""
        try:
            configs = self._get("config", {"option[]": _THRESHOLD}, "configs").items
        except RefusedError:
            return RESOLVED
        value = next((c.get("value") for c in configs if c.get("option") == _THRESHOLD), None)
        return int(str(value)) if str(value).isdecimal() else RESOLVED

    def issues(self, project: int | None, page: int, size: int, *, light: bool = False) -> Found:
        """A page of the list, newest change first. A light one holds ids and times alone."""
        params: dict[str, Any] = {"page_size": size, "page": page}
        if project:
            params["project_id"] = project
        if light:
            params["select"] = "id,updated_at"
        return self._get("issues", params, "issues")

    def issue(self, bug_id: str) -> Found:
        return self._get(f"issues/{bug_id}", {}, "issues")

    def _user(self) -> str | None:
        def read(reply: Reply) -> str | None:
            if reply.status in (401, 403):
                return None
            if reply.status != 200:
                raise self._client.unexpected(reply)
            return reply.headers.get("X-Mantis-Username") or name_of(
                {"me": reply.json()}, "me", "name"
            )

        path = "projects" if self._tells_user else "users/me?select=name"
        return self._client.request(f"{self._base}/{path}", read)

    def _first_request(self) -> Found:
        try:
            try:
                return self._get("projects", {}, "projects")
            except RefusedError:
                self._base += "/index.php"  # for a web server that rewrites no addresses
                return self._get("projects", {}, "projects")
        except TransientError as error:
            if isinstance(error, BrokenReplyError) or "HTTP 503" not in str(error):
                raise
            raise TransientError(
                f"{error} If it stays so, the site's REST interface is off: ask its administrator "
                "to set $g_webservice_rest_enabled, or save an export and use a `file` source."
            ) from None

    def _get(self, path: str, params: Mapping[str, Any], holds: str) -> Found:
        def read(reply: Reply) -> Found:
            items = self._content(reply).get(holds)
            if not isinstance(items, list):
                fault = items.get("fault_string") if isinstance(items, dict) else None
                said = f" ({str(fault)[:200]})" if fault else ""
                raise SourceError(f"{reply.url} did not answer like Mantis{said}. Check the url.")
            return Found(reply.body, [item for item in items if isinstance(item, dict)])

        return self._client.request(f"{self._base}/{path}", read, params=params)

    def _content(self, reply: Reply) -> dict[str, Any]:
        if reply.status != 200:
            error = self._client.unexpected(reply)
            raise RefusedError(str(error)) if reply.status in (403, 404) else error
        method, user = (reply.headers.get(f"X-Mantis-{it}") for it in ("LoginMethod", "Username"))
        if self._client.key:
            self._tells_login, self._tells_user = bool(method), bool(user)
            self._refuse_anonymous(method != "api-token" if method else user == "anonymous")
        content = reply.json()
        return content if isinstance(content, dict) else {}

    def _refuse_anonymous(self, is_anonymous: bool) -> None:
        if is_anonymous:
            raise SourceError(
                "This Mantis does not know the key and answers as to an anonymous visitor, so "
                f"private bugs would vanish. {self._client.key_advice()} If it is, the web server "
                "keeps the Authorization header from PHP."
            )
