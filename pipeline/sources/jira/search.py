"""Jira's search. Server pages by offset; Cloud has retired that and pages by token."""

import base64
import json
from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import quote

from pipeline.errors import SourceError, TransientError
from pipeline.sources.client import Client
from pipeline.sources.credentials import Credentials
from pipeline.sources.jira.source import JiraSource
from pipeline.sources.replies import Reply

# Names come in the account's language. Cloud gives English for these two; Server has no switch.
_HEADERS = {
    "Accept": "application/json",
    "Accept-Language": "en",
    "X-Force-Accept-Language": "true",
}

MOST_KEYS = 5000  # in one of Cloud's replies, if no field is asked for


class QueryRefusedError(SourceError):
    """Jira does not accept the query; the message holds its reasons."""


class _RetiredError(SourceError):
    """The site has retired this search, as Cloud has Server's."""


def one_of(field: str, names: Sequence[str]) -> str:
    quoted = ", ".join(json.dumps(name, ensure_ascii=False) for name in names)
    return f"{field} = {quoted}" if len(names) == 1 else f"{field} in ({quoted})"


class Found(NamedTuple):
    body: bytes
    issues: list[dict[str, Any]]
    following: str | None  # an offset or a token
    total: int | None = None  # Cloud states none


class Search:
    def __init__(self, source: JiraSource, client: Client) -> None:
        self.is_cloud = False  # until the site says so
        self._url, self._client = source.url, client
        if client.key:
            pair = base64.b64encode(f"{source.user}:{client.key}".encode()).decode()
            authorization = f"Basic {pair}" if source.user else f"Bearer {client.key}"
            client.authenticate(Credentials(headers={"Authorization": authorization}))

    def __call__(
        self, jql: str, fields: Sequence[str], size: int, following: str | None = None
    ) -> Found:
        params = {"jql": jql, "fields": ",".join(fields), "maxResults": size}
        self.is_cloud |= not (following or "0").isdecimal()  # a token kept over a break
        if not self.is_cloud:
            try:
                return self._by_offset(params, int(following or 0))
            except _RetiredError:
                self.is_cloud = True
        token = {"nextPageToken": following} if following else {}
        body, content = self._get("3/search/jql", {**params, **token})
        following = None if content.get("isLast") else content.get("nextPageToken") or None
        return Found(body, _issues(content), following)

    def issue(self, key: str, fields: Sequence[str]) -> tuple[bytes, dict[str, Any]] | None:
        """From the database, which also has what the index lacks. None if it is refused."""

        def read(reply: Reply) -> tuple[bytes, dict[str, Any]] | None:
            if reply.status in (403, 404, 410):
                return None
            if reply.status != 200:
                raise self._client.unexpected(reply)
            issue = reply.json()
            if not isinstance(issue, dict) or not isinstance(issue.get("key"), str):
                raise SourceError(f"{reply.url} did not answer like Jira. Check the url.")
            return reply.body, issue

        url = f"{self._url}/rest/api/{3 if self.is_cloud else 2}/issue/{quote(key, safe='')}"
        return self._client.request(
            url, read, params={"fields": ",".join(fields)}, headers=_HEADERS
        )

    def _by_offset(self, params: dict[str, Any], offset: int) -> Found:
        body, content = self._get("2/search", {**params, "startAt": offset})
        end = offset + len(content["issues"])
        total = content["total"] if isinstance(content.get("total"), int) else None
        has_more = end > offset if total is None else end < total
        if has_more and end == offset:
            raise TransientError(
                f"Jira counts {total:,} issues but sends none from place {offset:,} on, as it does "
                "while its index is rebuilt. Refresh again later to resume."
            )
        return Found(body, _issues(content), str(end) if has_more else None, total)

    def _get(self, path: str, params: dict[str, Any]) -> tuple[bytes, dict[str, Any]]:
        url = f"{self._url}/rest/api/{path}"
        return self._client.request(url, self._read, params=params, headers=_HEADERS)

    def _read(self, reply: Reply) -> tuple[bytes, dict[str, Any]]:
        is_object = reply.body.lstrip().startswith(b"{")
        content = reply.json() if is_object or reply.status == 200 else {}
        content = content if isinstance(content, dict) else {}
        said = " ".join(" ".join(map(str, content.get("errorMessages") or ())).split())
        if reply.status == 400 and said:
            raise QueryRefusedError(
                f"Jira refused the search: {said[:300]} Check `projects`, which takes keys such "
                f"as ZOOKEEPER. A private project needs a key. {self._client.key_advice()}"
            )
        if reply.status == 410 and not self.is_cloud:
            raise _RetiredError
        if reply.status != 200:
            raise self._client.unexpected(reply, said)
        if not isinstance(content.get("issues"), list):
            detail = f" ({said[:200]})" if said else ""
            raise SourceError(f"{reply.url} did not answer like Jira{detail}. Check the url.")
        return reply.body, content


def _issues(content: dict[str, Any]) -> list[dict[str, Any]]:
    return [issue for issue in content["issues"] if isinstance(issue, dict)]
