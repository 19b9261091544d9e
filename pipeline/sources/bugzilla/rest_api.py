"""Calls to Bugzilla's REST interface, and what its errors mean."""

import re
from collections.abc import Mapping
from typing import Any

from pipeline.errors import BrokenReplyError, PausedError, SourceError, TransientError
from pipeline.sources.bugzilla.source import BugzillaSource
from pipeline.sources.client import Client
from pipeline.sources.credentials import Credentials
from pipeline.sources.replies import Reply
from pipeline.sources.walks.isolation import HiddenBugError

_NO_SUCH_BUG, _PRIVATE_BUG, _WRONG_KEY, _LOGIN_REQUIRED, _INTERNAL = 101, 102, 306, 410, 100500
_UNSUPPORTED = 32000
_NAMES_HEADER = re.compile(rb"authorization|header", re.IGNORECASE)


class NoRestError(SourceError):
    """The site has no REST interface, as Bugzilla before 5.0 has not."""


class _HeaderWantedError(SourceError):
    """The site takes a key only in the Authorization header."""


class RestApi:
    def __init__(self, source: BugzillaSource, client: Client) -> None:
        self._client = client
        # `rest.cgi` is the script, and `rest` a rewrite of it that some sites have in its place.
        self._bases = [f"{source.url}/rest.cgi", f"{source.url}/rest"]
        self._key_is_placed = not client.key

    def call(self, path: str, params: Mapping[str, Any], holds: str) -> tuple[bytes, list[Any]]:
        """The body of a reply, and the list that it holds under the key `holds`."""
        if not self._key_is_placed:
            self._place_key(in_header=self._is_red_hats())
        try:
            reply, content = self._get(path, params)
        except _HeaderWantedError:
            self._place_key(in_header=True)
            reply, content = self._get(path, params)
        if not isinstance(content.get(holds), list):
            raise SourceError(f"{reply.url} did not answer like Bugzilla. Check the url.")
        return reply.body, content[holds]

    def _is_red_hats(self) -> bool:
        """Asked without the key, which that site would refuse in a query, and log."""
        try:
            return ".rh" in str(self._get("version", {})[1].get("version"))
        except (PausedError, TransientError):
            raise
        except SourceError:
            return False  # the next call will say what is wrong

    def _place_key(self, *, in_header: bool) -> None:
        # Not both: Red Hat's refuses the parameter, and stock 5.0 and 5.2 ignore the header.
        key, self._key_is_placed = self._client.key or "", True
        self._client.authenticate(
            Credentials(headers={"Authorization": f"Bearer {key}"})
            if in_header
            else Credentials(params={"Bugzilla_api_key": key})
        )

    def _get(self, path: str, params: Mapping[str, Any]) -> tuple[Reply, dict[str, Any]]:
        failures = []
        for base in self._bases:
            try:
                answer = self._client.request(
                    f"{base}/{path}",
                    lambda reply: (reply, self._content(reply)),
                    params=params,
                    headers={"Accept": "application/json"},
                )
            except NoRestError as error:
                failures.append(error)
            else:
                self._bases = [base]
                return answer
        raise failures[0]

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
        error = self._client.unexpected(reply, f"Bugzilla's error {code}: {said}" if code else said)
        if code == _UNSUPPORTED and self._client.key and _NAMES_HEADER.search(reply.body):
            raise _HeaderWantedError(str(error))
        raise error
