"""An API key: where it may go, and how it is kept out of everything else."""

import logging
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import quote, quote_plus, urljoin, urlsplit

from pipeline.errors import InputError

_HIDDEN = "[key]"
_KEY_IN_URL = re.compile(r"(api_key=)[^&\s'\"]+", re.IGNORECASE)


@dataclass(frozen=True)
class Credentials:
    """How a tracker takes its key."""

    headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    params: Mapping[str, str] = field(default_factory=dict, repr=False)


def read_key(variable: str | None) -> str | None:
    key = os.environ.get(variable, "").strip() if variable else ""
    if key and not re.fullmatch(r"[!-~]+", key):
        raise InputError(
            f"The key in {variable} holds blanks or odd characters. Set it to the key alone."
        )
    return key or None


def spellings(key: str | None, credentials: Credentials) -> list[str]:
    """Every form in which a server or a library might repeat the key."""
    if not key:
        return []
    encoded = (value.split()[-1] for value in credentials.headers.values())
    forms = {key, quote(key, safe=""), quote_plus(key), key.replace("/", "\\/"), *encoded}
    return sorted(forms, key=len, reverse=True)


def redact(content: bytes, secrets: list[str]) -> bytes:
    for secret in secrets:
        # No real key is this short, and blanking a few common letters would garble the bugs.
        if len(secret) > 5:
            content = content.replace(secret.encode(), _HIDDEN.encode())
    return content


def is_home(url: str, home: str) -> bool:
    """Whether `url` is on the configured server, or is its upgrade from http to https."""
    try:
        there, here = _origin(urljoin(home, url)), _origin(home)
    except ValueError:
        return False
    return there == here or (here[::2] == ("http", 80) and there == ("https", here[1], 443))


def _origin(url: str) -> tuple[str, str | None, int | None]:
    parts = urlsplit(url)
    # A backslash or a login makes URL parsers disagree on the host.
    host = None if re.search(r"[\\@]", parts.netloc) else parts.hostname
    return parts.scheme, host, parts.port or {"http": 80, "https": 443}.get(parts.scheme)


def _hide_keys(record: logging.LogRecord) -> bool:
    record.msg, record.args = _KEY_IN_URL.sub(rf"\1{_HIDDEN}", record.getMessage()), ()
    return True


# Bugzilla takes its key in the URL, and urllib3 logs URLs.
for _logger in ("urllib3.connectionpool", "urllib3.connection"):
    logging.getLogger(_logger).addFilter(_hide_keys)
