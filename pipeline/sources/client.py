"""HTTP for connectors: paced, budgeted, bounded, retried, and careful with keys."""

import re
import time
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

import requests
import tenacity
import urllib3

from pipeline.config.sources import LiveSource
from pipeline.errors import BrokenReplyError, PausedError, SourceError, TransientError
from pipeline.progress import log
from pipeline.sources.budget import Budget
from pipeline.sources.credentials import Credentials, is_home, read_key, redact, spellings
from pipeline.sources.replies import Reply
from pipeline.workspace.versions import bugtide_version

T = TypeVar("T")

MAX_REPLY_BYTES = 256 * 2**20  # after unpacking; a page of 500 Debian bugs is 1 MiB
_LONGEST_WAIT = 300  # seconds; a server that asks for more is left until the next run
_BODY_TIMEOUTS = 5  # a body may take this many times `timeout`, however it drips
_MOST_REDIRECTS = 5
_LIMIT = re.compile(rb"rate limit|abuse detection", re.IGNORECASE)


class SlowDown(TransientError):
    """The server asked for a wait."""

    def __init__(self, message: str, seconds: float) -> None:
        super().__init__(message)
        self.seconds = seconds


class Client:
    def __init__(self, source: LiveSource, budget: Budget, contact: str | None = None) -> None:
        self.key = read_key(source.api_key_env)
        self.requests_made = 0
        self.first_reply_at: datetime | None = None  # on the tracker's clock, if it tells
        self._source = source
        self._budget = budget
        self._credentials = Credentials()
        self._session = requests.Session()
        about = f"bug-tracker statistics; {contact}" if contact else "bug-tracker statistics"
        self._session.headers["User-Agent"] = f"bugtide/{bugtide_version()} ({about})"

    def authenticate(self, credentials: Credentials) -> None:
        """Send these with every request to the configured server, and to no other."""
        self._credentials = credentials

    def close(self) -> None:
        self._session.close()

    def request(
        self,
        url: str,
        read: Callable[[Reply], T],
        *,
        params: Mapping[str, Any] | None = None,
        body: bytes | None = None,
        headers: Mapping[str, str] | None = None,
        throttle_wait: float | None = None,
    ) -> T:
        """GET, or POST if there is a `body`, and return what `read` makes of the reply.

        Bot walls, login pages, 429 and 502 to 504 never reach `read`. It must judge every other
        status (see `unexpected`), and raises a TransientError to have the request made again.
        `throttle_wait` is the tracker's own rule for a rate limit that states no time, in seconds.
        """
        if params:
            url += ("&" if "?" in url else "?") + urlencode(params, doseq=True)
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(TransientError),
            stop=self._has_tried_enough,
            wait=self._pause,
            before_sleep=_announce_retry,
            reraise=True,
        )
        return retrying(
            lambda: read(_screened(self._follow(url, body, headers or {}), throttle_wait))
        )

    def unexpected(self, reply: Reply, said: str = "") -> SourceError:
        """The error for a status that a connector has no use for; `said` is the tracker's text."""
        answer = f"{reply.url} answered HTTP {reply.status}" + (f" ({said[:200]})" if said else "")
        if reply.status >= 500:
            return BrokenReplyError(f"{answer}.")
        if reply.status in (401, 403):
            return SourceError(f"{answer}. {self.key_advice()}")
        if reply.status in (404, 410):
            return SourceError(f"{answer}. {_GONE_ADVICE}")
        return SourceError(f"{answer}. Check the source's settings.")

    def key_advice(self) -> str:
        variable = self._source.api_key_env
        if self.key:
            return f"Check that the key in {variable} is valid and may read these bugs."
        if variable:
            return f"Create an API key in your account there and put it in the variable {variable}."
        return "Create an API key in your account there, export it and name it in api_key_env."

    def _has_tried_enough(self, state: tenacity.RetryCallState) -> bool:
        # A broken record fails every time, and isolating it repeats the request anyway.
        broken = isinstance(_failure(state), BrokenReplyError)
        return state.attempt_number > (
            min(self._source.retries, 2) if broken else self._source.retries
        )

    def _pause(self, state: tenacity.RetryCallState) -> float:
        backoff = min(max(self._source.min_interval, 0.02) * 2**state.attempt_number, 120)
        error = _failure(state)
        return error.seconds if isinstance(error, SlowDown) else backoff

    def _follow(self, url: str, body: bytes | None, headers: Mapping[str, str]) -> Reply:
        for _ in range(_MOST_REDIRECTS + 1):
            reply = self._send(url, body, headers)
            if reply.status not in (301, 302, 303, 307, 308) or "Location" not in reply.headers:
                return reply
            try:
                url = urljoin(url, reply.headers["Location"])
            except ValueError:
                raise SourceError(
                    f"{reply.url} redirects to something that is no address."
                ) from None
            if re.search(r"/\.internal/challenge|/\.within\.website/", url):
                return Reply(reply.url, reply.status, {}, b"<html>pow_challenge")
        raise SourceError(f"{reply.url} redirects in a circle. Check the source's url.")

    def _send(self, url: str, body: bytes | None, headers: Mapping[str, str]) -> Reply:
        secrets = spellings(self.key, self._credentials)
        shown = redact(url.partition("?")[0].encode(), secrets).decode()
        try:
            url, headers = self._addressed(url, headers, secrets)
            self._budget.spend(url)
            self.requests_made += 1
            with self._open(url, body, headers) as response:
                content = redact(self._read_body(response, shown), secrets)
                next_url = response.links.get("next", {}).get("url")
                reply = Reply(shown, response.status_code, response.headers, content, next_url)
        except (requests.RequestException, urllib3.exceptions.HTTPError, ValueError) as error:
            failure = _network_failure(error, shown, self._source.timeout)
        else:
            if self.first_reply_at is None:
                self.first_reply_at = reply.time_header("Date") or datetime.now(UTC)
            return reply
        # Raised out here, so that the library's error, which quotes the URL, is not chained.
        raise failure

    def _addressed(
        self, url: str, headers: Mapping[str, str], secrets: list[str]
    ) -> tuple[str, Mapping[str, str]]:
        """Add the key for the configured server; for any other, remove an echo of it."""
        if not secrets:
            return url, headers
        parts = urlsplit(url)
        pairs = parse_qsl(parts.query, keep_blank_values=True)
        pairs = [pair for pair in pairs if pair[0] not in self._credentials.params]
        if is_home(url, self._source.url):
            query = urlencode([*pairs, *self._credentials.params.items()])
            return parts._replace(query=query).geturl(), {**headers, **self._credentials.headers}
        foreign = parts._replace(query=urlencode(pairs)).geturl()
        return redact(foreign.encode(), secrets).decode(), headers

    def _open(self, url: str, body: bytes | None, headers: Mapping[str, str]) -> requests.Response:
        method = "GET" if body is None else "POST"
        request = requests.Request(method, url, headers=dict(headers), data=body, auth=lambda r: r)
        settings: Any = self._session.merge_environment_settings(url, {}, True, None, None)
        # Straight to the adapter: a session would read a redirect's body, however large.
        return self._session.get_adapter(url).send(
            self._session.prepare_request(request), timeout=self._source.timeout, **settings
        )

    def _read_body(self, response: requests.Response, shown: str) -> bytes:
        too_large = SourceError(
            f"{shown} sent more than {MAX_REPLY_BYTES // 2**20} MiB in one reply, which no "
            "tracker does. Check the source's url."
        )
        declared = response.headers.get("Content-Length", "")
        if declared.isdecimal() and int(declared) > MAX_REPLY_BYTES:
            raise too_large
        deadline = time.monotonic() + _BODY_TIMEOUTS * self._source.timeout
        content = bytearray()
        while chunk := response.raw.read1(2**18, decode_content=True):
            content += chunk
            if len(content) > MAX_REPLY_BYTES:
                raise too_large
            if time.monotonic() > deadline:
                raise requests.Timeout
        return bytes(content)


_GONE_ADVICE = (
    "Check the source's url. If the tracker is gone, set `retired: true` to keep what was "
    "fetched, and read saved exports through a `file` source."
)


def _screened(reply: Reply, throttle_wait: float | None) -> Reply:
    reply.refuse_wall()
    wait = _requested_wait(reply)
    if wait is None and (
        reply.status == 429 or (reply.status == 403 and _LIMIT.search(reply.body))
    ):
        wait = throttle_wait
    answer = f"{reply.url} answered HTTP {reply.status}"
    if wait is not None and wait > _LONGEST_WAIT:
        raise PausedError(
            f"{answer} and asks for a wait of {wait / 60:.0f} minutes. What was fetched is kept: "
            "refresh again after that to resume."
        )
    if wait is not None:
        raise SlowDown(f"{answer} and asks for a wait. Refresh again later to resume.", wait)
    if reply.status in (408, 429, 502, 503, 504):
        raise TransientError(f"{answer}. Refresh again later to resume.")
    return reply


def _requested_wait(reply: Reply) -> float | None:
    if reply.status not in (403, 429, 503):
        return None
    headers = reply.headers
    now = reply.time_header("Date") or datetime.now(UTC)
    if (seconds := headers.get("Retry-After", "").strip()).isdecimal():
        return float(seconds)
    if until := reply.time_header("Retry-After"):
        return max((until - now).total_seconds(), 0)
    for prefix in ("X-RateLimit", "RateLimit"):
        reset = headers.get(f"{prefix}-Reset", "")
        if headers.get(f"{prefix}-Remaining") == "0" and reset.isdecimal():
            return max(int(reset) - now.timestamp(), 0) + 1
    return None


def _network_failure(error: Exception, shown: str, timeout: float) -> SourceError:
    if isinstance(error, requests.exceptions.SSLError):
        return SourceError(
            f"The certificate of {shown} could not be verified. Check the url; for a private "
            "authority set REQUESTS_CA_BUNDLE."
        )
    if isinstance(error, ValueError):
        return SourceError(
            f"{shown} is not an address that can be fetched. Check the source's url."
        )
    if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
        return TransientError(
            f"{shown} timed out ({timeout:g} s). Refresh again to resume, or raise `timeout`."
        )
    if error.args and isinstance(error.args[0], urllib3.exceptions.MaxRetryError):
        return TransientError(f"{shown} cannot be reached. Check the network. {_GONE_ADVICE}")
    return TransientError(f"The connection to {shown} broke off. Refresh again to resume.")


def _failure(state: tenacity.RetryCallState) -> BaseException | None:
    return state.outcome.exception() if state.outcome else None


def _announce_retry(state: tenacity.RetryCallState) -> None:
    if state.upcoming_sleep >= 1:
        cause = str(_failure(state)).split(". ")[0].rstrip(".")
        log.info("%s; trying again in %.0f s.", cause, state.upcoming_sleep)
