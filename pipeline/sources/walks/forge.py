"""The list of a repository's issues on GitHub or GitLab: a bare array with a Link header."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from urllib.parse import urljoin, urlsplit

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
from pipeline.sources.walks.by_change import ListPage, row_of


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
    query: Mapping[str, str]
    headers: Mapping[str, str]
    throttle_wait: float | None = None


def parse_listing(read_issues: Callable[[list[Any]], Parsed], page: Page) -> Parsed:
    project = page.options.project or page.context.get("project")
    return in_project(read_issues(decode_json(page.body)), project)


class ForgeListing:
    def __init__(
        self, forge: Forge, url: str, repository: str, client: Client, recorder: Recorder
    ) -> None:
        self._forge, self._url, self._repository = forge, url, repository
        self._client, self._recorder = client, recorder

    def page(self, since: datetime | None, size: int, following: str | None) -> ListPage:
        if following and not following.isdecimal():
            return self._stored(*self._get(following, {}))
        return self._search(since, size, int(following or 1))

    def row(self, since: datetime | None, index: int) -> ListPage:
        return self._search(since, 1, index + 1)

    def _search(self, since: datetime | None, size: int, page: int) -> ListPage:
        params: dict[str, Any] = {**self._forge.query, "per_page": size}
        if since:
            params[self._forge.since_parameter] = f"{since:%Y-%m-%dT%H:%M:%SZ}"
        if page > 1:
            params["page"] = page
        reply, issues = self._get(self._url, params)
        if urlsplit(reply.url).path != urlsplit(self._url).path:
            log.warning(
                "The repository %s has a new name, which is followed for now. Put it in "
                "`repository`, and set `project` to keep the old name in the tables.",
                self._repository,
            )
            # A redirect need not keep the query, and without it only open issues come.
            self._url = reply.url
            reply, issues = self._get(self._url, params)
        return self._stored(reply, issues)

    def _stored(self, reply: Reply, issues: list[Any]) -> ListPage:
        following = self._following(reply)
        # The configured name, so that a renaming does not split the project in two.
        context = {"project": self._repository.rpartition("/")[2]}
        self._recorder.store(self._forge.page_format, reply.body, context)
        key = self._forge.number_key
        rows = [row_of(i.get(key), i.get("updated_at")) for i in issues if isinstance(i, dict)]
        return ListPage(rows, following)

    def _following(self, reply: Reply) -> str | None:
        if not reply.next_url:
            number = reply.headers.get("X-Next-Page", "").strip()
            return number if number.isdecimal() else None
        if not is_home(reply.next_url, reply.url):
            raise SourceError(
                f"{reply.url} links its next page to another host, which bugtide does not follow. "
                "Set the source's url to the tracker's own address."
            )
        return urljoin(reply.url, reply.next_url)

    def _get(self, url: str, params: Mapping[str, Any]) -> tuple[Reply, list[Any]]:
        return self._client.request(
            url,
            self._read,
            params=params,
            headers=self._forge.headers,
            throttle_wait=self._forge.throttle_wait,
        )

    def _read(self, reply: Reply) -> tuple[Reply, list[Any]]:
        name = self._forge.name
        said = _message(reply)
        if reply.status == 404 and said:
            raise SourceError(
                f"{name} shows no repository {self._repository!r}. Correct `repository`. If it is "
                f"private, it needs a key. {self._client.key_advice()}"
            )
        if reply.status != 200:
            raise self._client.unexpected(reply, said)
        issues = reply.json()
        if not isinstance(issues, list):
            raise SourceError(
                f"{reply.url} did not answer with a list of {name} issues"
                + (f" ({said})" if said else "")
                + ". Check the source's url."
            )
        return reply, issues


def _message(reply: Reply) -> str:
    if not reply.body.lstrip().startswith(b"{"):
        return ""
    try:
        content = decode_json(reply.body)
    except ValueError:
        return ""
    return " ".join(str(content.get("message") or content.get("error") or "").split())[:200]
