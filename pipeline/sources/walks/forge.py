"""The list of a repository's issues on GitHub or GitLab: a bare array with a Link header."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urljoin, urlsplit

from pipeline.config.base import Text
from pipeline.config.sources import LiveSource
from pipeline.errors import SourceError
from pipeline.progress import log
from pipeline.sources.client import Client
from pipeline.sources.credentials import is_home
from pipeline.sources.json_items import in_project
from pipeline.sources.protocol import Recorder
from pipeline.sources.records import Page, Parsed
from pipeline.sources.replies import Reply, decode_json
from pipeline.sources.walks.by_change import walk_by_change
from pipeline.sources.walks.listing import ListPage, row_of

T = TypeVar("T")

_LARGEST_PAGE = 100
_PAGING_HEADERS = ("Link", "X-Next-Page", "X-Total")


class ForgeSource(LiveSource):
    repository: Text
    project: Text | None = None

    def scope(self) -> dict[str, list[str]]:
        return {"repository": [self.repository]}


@dataclass(frozen=True)
class Forge:
    name: str
    page_format: str
    number_key: str  # of an issue's visible number
    since_parameter: str
    by_change: Mapping[str, str]  # the query for all issues, oldest change first
    by_filing: Mapping[str, str]  # and newest issue first
    headers: Mapping[str, str]
    throttle_wait: float | None = None
    explain: Callable[[int, str], str | None] = lambda status, said: None  # a refusal of its own

    def request(
        self, client: Client, url: str, read: Callable[[Reply], T], params: Mapping[str, Any]
    ) -> T:
        return client.request(
            url, read, params=params, headers=self.headers, throttle_wait=self.throttle_wait
        )


def parse_listing(read_issues: Callable[[list[Any]], Parsed], page: Page) -> Parsed:
    project = page.options.project or page.context.get("project")
    return in_project(read_issues(decode_json(page.body)), project)


def walk_forge(forge: Forge, url: str, repository: str, client: Client, recorder: Recorder) -> bool:
    """Fetch what changed, and say whether the whole list was read."""
    return walk_by_change(_Listing(forge, url, repository, client, recorder), recorder)


class _Listing:
    is_numbered = True

    def __init__(
        self, forge: Forge, url: str, repository: str, client: Client, recorder: Recorder
    ) -> None:
        self._forge, self._url, self._repository = forge, url, repository
        self._client, self._recorder = client, recorder

    def page(self, since: datetime | None, size: int, following: str | None) -> ListPage:
        return self._search(self._forge.by_change, since, size, following)

    def row(self, since: datetime | None, index: int) -> ListPage:
        return self.page(since, 1, f"page={index + 1}")

    def filed(self, since: datetime | None, following: str | None) -> ListPage:
        return self._search(self._forge.by_filing, since, _LARGEST_PAGE, following)

    def ask(self, bug_id: str) -> bool:
        url = f"{self._url}/{bug_id}"

        def read(reply: Reply) -> bytes | None:
            # An issue that was transferred redirects to its new repository.
            if reply.status in (403, 404, 410) or _path(reply.url) != _path(url):
                return None
            if reply.status != 200:
                raise self._client.unexpected(reply, _message(reply))
            return reply.body if isinstance(reply.json(), dict) else None

        if body := self._forge.request(self._client, url, read, {}):
            self._store(b"[%s]" % body)
        return self._recorder.is_listed(bug_id)

    def _search(
        self, order: Mapping[str, str], since: datetime | None, size: int, following: str | None
    ) -> ListPage:
        if following and "://" in following.partition("=")[0]:
            return self._stored(*self._get(following, {}))
        paging = dict(parse_qsl(following or ""))
        params: dict[str, Any] = {**paging, **order, "per_page": size}
        if since:
            params[self._forge.since_parameter] = f"{since:%Y-%m-%dT%H:%M:%SZ}"
        reply, issues = self._get(self._url, params)
        if _path(reply.url) != _path(self._url):
            log.warning(
                "The repository %s has a new name, which is followed for now. Put it in "
                "`repository`, and set `project` to keep the old name in the tables.",
                self._repository,
            )
            # A redirect need not keep the query, and without it only open issues come.
            self._url = reply.url
            reply, issues = self._get(self._url, params)
        page = self._stored(reply, issues)
        if len(issues) == size and not any(name in reply.headers for name in _PAGING_HEADERS):
            # A proxy may have stripped them from a full page.
            return page._replace(following=f"page={int(paging.get('page', 1)) + 1}")
        return page

    def _stored(self, reply: Reply, issues: list[Any]) -> ListPage:
        self._store(reply.body)
        key, total = self._forge.number_key, reply.headers.get("X-Total", "").strip()
        rows = [row_of(i.get(key), i.get("updated_at")) for i in issues if isinstance(i, dict)]
        return ListPage(rows, _following(reply), int(total) if total.isdecimal() else None)

    def _store(self, body: bytes) -> None:
        # The configured name, so that a renaming does not split the project in two.
        context = {"project": self._repository.rpartition("/")[2]}
        self._recorder.store(self._forge.page_format, body, context)

    def _get(self, url: str, params: Mapping[str, Any]) -> tuple[Reply, list[Any]]:
        return get_issues(self._forge, url, self._repository, self._client, params)


def get_issues(
    forge: Forge, url: str, repository: str, client: Client, params: Mapping[str, Any]
) -> tuple[Reply, list[Any]]:
    def read(reply: Reply) -> tuple[Reply, list[Any]]:
        said = _message(reply)
        if reply.status == 404 and said:
            raise SourceError(
                f"{forge.name} shows no repository {repository!r}. Correct `repository`. If it is "
                f"private, it needs a key. {client.key_advice()}"
            )
        if explanation := forge.explain(reply.status, said):
            raise SourceError(explanation)
        if reply.status != 200:
            raise client.unexpected(reply, said)
        issues = reply.json()
        if not isinstance(issues, list):
            raise SourceError(
                f"{reply.url} did not answer with a list of {forge.name} issues"
                + (f" ({said})" if said else "")
                + ". Check the source's url."
            )
        return reply, issues

    return forge.request(client, url, read, params)


def _following(reply: Reply) -> str | None:
    """A link, or a query for the configured address."""
    if (number := reply.headers.get("X-Next-Page", "").strip()).isdecimal():
        return f"page={number}"
    if not reply.next_url:
        return None
    if is_home(reply.next_url, reply.url):
        return urljoin(reply.url, reply.next_url)
    # Behind a proxy, links name the tracker's inner address, which is never followed.
    return reply.next_url.partition("?")[2] or "page=1"


def _path(url: str) -> str:
    return urlsplit(url).path


def _message(reply: Reply) -> str:
    if not reply.body.lstrip().startswith(b"{"):
        return ""
    try:
        content = decode_json(reply.body)
    except ValueError:
        return ""
    return " ".join(str(content.get("message") or content.get("error") or "").split())[:200]
