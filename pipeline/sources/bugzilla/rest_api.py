"""Calls to Bugzilla's REST interface, and what its errors mean."""

from collections.abc import Mapping
from typing import Any

from pipeline.errors import BrokenReplyError, SourceError
from pipeline.sources.bugzilla.source import BugzillaSource
from pipeline.sources.client import Client
from pipeline.sources.credentials import Credentials
from pipeline.sources.replies import Reply
from pipeline.sources.walks.isolation import HiddenBugError

_NO_SUCH_BUG, _PRIVATE_BUG, _WRONG_KEY, _LOGIN_REQUIRED, _INTERNAL = 101, 102, 306, 410, 100500


class NoRestError(SourceError):
    """The site has no REST interface, as Bugzilla before 5.0 has not."""


class RestApi:
    def __init__(self, source: BugzillaSource, client: Client) -> None:
        self._base = f"{source.url}/rest.cgi"
        self._client = client
        if client.key:
            # Bugzilla 5.0 and 5.2 ignore the header and take the key only in the query.
            client.authenticate(Credentials(params={"Bugzilla_api_key": client.key}))

    def call(self, path: str, params: Mapping[str, Any], holds: str) -> tuple[bytes, list[Any]]:
        """The body of a reply, and the list that it holds under the key `holds`."""

        def read(reply: Reply) -> tuple[bytes, list[Any]]:
            content = self._content(reply)
            if not isinstance(content.get(holds), list):
                raise SourceError(f"{reply.url} did not answer like Bugzilla. Check the url.")
            return reply.body, content[holds]

        headers = {"Accept": "application/json"}
        return self._client.request(f"{self._base}/{path}", read, params=params, headers=headers)

    def _content(self, reply: Reply) -> dict[str, Any]:
        if reply.is_html and reply.status == 200 and b'id="error_msg"' in reply.body:
            # The script is there, but the Perl modules that it needs are not.
            raise NoRestError(f"{reply.url} answered with one of Bugzilla's error pages.")
        if reply.status != 200 and not reply.body.lstrip().startswith(b"{"):
            error = self._client.unexpected(reply)
            raise NoRestError(str(error)) if reply.status == 404 else error
        content = reply.json()
        content = content if isinstance(content, dict) else {}
        if not content.get("error") and reply.status == 200:
            return content
        code, said = content.get("code"), " ".join(str(content.get("message", "")).split())[:200]
        if code is None and reply.status == 404:
            raise NoRestError(str(self._client.unexpected(reply)))
        if code in (_NO_SUCH_BUG, _PRIVATE_BUG):
            raise HiddenBugError(said)
        if code == _LOGIN_REQUIRED:
            raise SourceError(f"This Bugzilla requires a login. {self._client.key_advice()}")
        if code == _WRONG_KEY:
            raise SourceError(f"This Bugzilla refused the API key. {self._client.key_advice()}")
        if code == _INTERNAL:
            raise BrokenReplyError(f"Bugzilla failed with its error {code}: {said}")
        raise self._client.unexpected(reply, f"Bugzilla's error {code}: {said}" if code else said)
