"""A tracker's reply, and the checks that tell data from a page that only says 200."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

from pipeline.errors import BrokenReplyError, SourceError

_BOT_WALL = re.compile(
    rb'id="anubis_(?:challenge|version)"|/\.within\.website/|pow_challenge|I Challenge Thee'
    rb"|cf-browser-verification|challenge-platform|<title>Just a moment",
    re.IGNORECASE,
)
_LOGIN_TITLE = re.compile(rb"<title>\s*(?:[^<]*[-|:] )?(?:log|sign) ?in\b", re.IGNORECASE)
_HTML = re.compile(rb"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|head|body|!--)", re.IGNORECASE)


@dataclass(frozen=True)
class Reply:
    url: str  # without its query, which may hold a key
    status: int
    headers: Mapping[str, str]  # case-insensitive
    body: bytes
    next_url: str | None = None  # from the Link header

    @property
    def is_html(self) -> bool:
        if _HTML.match(self.body):
            return True
        labelled = "html" in self.headers.get("Content-Type", "")
        return labelled and self.body.lstrip().startswith(b"<")

    def json(self) -> Any:
        """The body as JSON. A cut or garbled body is worth another attempt."""
        self.refuse_html()
        try:
            return decode_json(self.body)
        except ValueError:
            raise BrokenReplyError(f"{self.url} sent a cut or garbled reply.") from None

    def refuse_wall(self) -> None:
        """Raise if this is a bot wall or a login page."""
        if not self.is_html:
            return
        # A tracker's own page may quote these words, or carry a guard's script.
        if _BOT_WALL.search(self.body) and b'id="bugzilla-body"' not in self.body:
            raise SourceError(
                f"{self.url} answered with a bot wall, which bugtide does not try to pass. Ask the "
                "site's administrators for access, or save an export and use a `file` source."
            )
        if _LOGIN_TITLE.search(self.body):
            raise SourceError(
                f"{self.url} answered with a login page. Set api_key_env if the tracker takes an "
                "API key, or save an export while logged in and use a `file` source."
            )

    def refuse_html(self) -> None:
        self.refuse_wall()
        if self.is_html:
            raise SourceError(
                f"{self.url} answered with a web page (HTTP {self.status}) where data was "
                "expected. Check the source's url, and whether the site is up in a browser."
            )

    def time_header(self, name: str) -> datetime | None:
        try:
            moment = parsedate_to_datetime(self.headers.get(name, ""))
        except ValueError:
            return None
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def decode_json(body: bytes) -> Any:
    """JSON in which one bad byte or raw control character does not cost the whole page."""
    try:
        return json.loads(body.decode("utf-8-sig", "replace"), strict=False)
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
