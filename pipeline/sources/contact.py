"""First contact with a tracker: from an address in a browser to a source, and a trial of it."""

import difflib
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qs, unquote, urlsplit

from pipeline.errors import InputError
from pipeline.sources.client import Client
from pipeline.sources.replies import Reply, decode_json

_LEAP, _HALVINGS = 8, 4
_MOST_ROWS = 10**7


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
    note: str = ""  # what the address leaves open


@dataclass(frozen=True)
class Trial:
    """What a full fetch would come to. A source that would fail raises instead."""

    bugs: int
    requests: int = 0
    key_accepted: bool = False  # the tracker showed that it knows the key
    at_least: bool = False  # the counting stopped early
    hourly_limit: int | None = None  # the tracker's own
    bugs_a_minute: int | None = None  # for a source that takes no requests
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Contact:
    # Given a live source and its client, or any other source and None.
    try_out: Callable[[Any, Any], Trial]
    recognise: Callable[[Address], Proposal | None] = lambda address: None  # offline
    # Asks the site, for an address that no tracker recognises.
    ask: Callable[[Address, Client], Proposal | None] = lambda address, client: None
    knows_hosts: bool = False  # so it comes before those that judge by the path alone


def read_address(text: str) -> Address:
    text = text.strip().strip("<>\"'")
    text = re.sub(r"^(?:ssh://)?git@([^:/]+)[:/]", r"https://\1/", text)  # as given for cloning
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
        parse_qs(re.sub(r";(?=\w+=)", "&", parts.query)),
    )


def peek(client: Client, url: str, params: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The JSON object at `url`, or an empty one if the site answers with anything else."""

    def read(reply: Reply) -> dict[str, Any]:
        try:
            content = decode_json(reply.body) if reply.status == 200 else None
        except ValueError:
            return {}
        return content if isinstance(content, dict) else {}

    return client.request(url, read, params=params, headers={"Accept": "application/json"})


def count_by_probing(seen: int, has_row: Callable[[int], bool]) -> int:
    """The length of a list with no total, to within 7%, given its first rows. Rows count from 1."""
    if not seen or not has_row(seen + 1):
        return seen
    low, high = seen + 1, seen * _LEAP
    while high < _MOST_ROWS and has_row(high):
        low, high = high, high * _LEAP
    for _ in range(_HALVINGS):
        middle = round(math.sqrt(low * high))
        low, high = (middle, high) if has_row(middle) else (low, middle)
    return round(math.sqrt(low * high))


def pages(bugs: int, size: int) -> int:
    return max(math.ceil(bugs / size), 1)


def nearest(name: str, known: Iterable[str]) -> str:
    """For an error: the names most like a wrong one, else the first few."""
    spelt = {each.casefold(): each for each in known}
    close = difflib.get_close_matches(name.casefold(), spelt, n=3, cutoff=0.6)
    if not close:
        close = sorted(spelt, key=lambda each: (name.casefold() not in each, each))[:10]
    return ", ".join(repr(spelt[each]) for each in close)
