"""First contact with a tracker: from an address in a browser to a source, and a trial of it."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qs, unquote, urlsplit

from pipeline.errors import InputError
from pipeline.sources.client import Client


@dataclass(frozen=True)
class Address:
    origin: str  # scheme, host and port; never a login
    host: str
    path: str  # decoded, without a last slash
    query: Mapping[str, list[str]]

    def value(self, name: str) -> str:
        return self.query.get(name, [""])[0].strip()

    def match(self, pattern: str) -> re.Match[str] | None:
        """`pattern` against the whole path. Group 1 is what comes before it: the site's folder."""
        return re.fullmatch(f"(.*?){pattern}", self.path)

    def site(self, found: re.Match[str]) -> str:
        return self.origin + found[1].replace(" ", "%20")


@dataclass(frozen=True)
class Proposal:
    """A source, as `init` writes it."""

    name: str
    keys: Mapping[str, Any]  # besides `kind`
    key_place: str = ""  # where to get an API key, if the tracker takes one


@dataclass(frozen=True)
class Trial:
    """What a full fetch would come to. A source that would fail raises instead."""

    bugs: int | None  # None where the tracker does not tell
    requests: int | None = 0
    key_accepted: bool = False  # the tracker showed that it knows the key
    at_least: bool = False  # the counting stopped early
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Contact:
    # Given a live source and its client, or any other source and None.
    try_out: Callable[[Any, Any], Trial]
    recognise: Callable[[Address], Proposal | None] = lambda address: None  # offline
    # Asks the site, for an address that no tracker recognises. It may raise a SourceError.
    ask: Callable[[Address, Client], Proposal | None] = lambda address, client: None


def read_address(text: str) -> Address:
    text = text.strip().strip("<>\"'")
    try:
        parts = urlsplit(text if "://" in text else f"https://{text}")
        host, _ = parts.hostname or "", parts.port
    except ValueError:
        host = ""
    if not re.fullmatch(r"[\w.:-]+", host) or parts.scheme not in ("http", "https"):
        # It is not quoted, as it may hold a key.
        raise InputError(
            "That is not a web address. Copy the address of the project's page from your browser, "
            "and put it in quotes."
        )
    return Address(
        f"{parts.scheme}://{parts.netloc.rpartition('@')[2].lower()}",
        host,
        unquote(parts.path).rstrip("/"),
        # The Debian BTS separates its parameters with semicolons.
        parse_qs(parts.query.replace(";", "&")),
    )


def pages(bugs: int, size: int) -> int:
    return max(math.ceil(bugs / size), 1)
