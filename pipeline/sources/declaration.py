"""What a tracker's folder offers: one `Tracker`, which holds all that is known of it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from pipeline.config.sources import Source
from pipeline.sources.contact import Contact
from pipeline.sources.protocol import Parser
from pipeline.sources.records import Page, Parsed
from pipeline.sources.tabular.layouts import Layout
from pipeline.sources.words import Words

ROUND_CAPS = (500, 1000, 2000, 5000, 10_000)


@dataclass(frozen=True)
class Connector:
    """One `kind` of source in the config."""

    source: type[Source]  # its keys
    fetch: Callable[..., None]  # (source, client, recorder); without HTTP, (source, BulkRecorder)
    contact: Contact | None = None  # for `init --from` and `refresh --dry-run`


@dataclass(frozen=True)
class JsonItem:
    """One shape of object in a tracker's saved JSON."""

    matches: Callable[[dict[str, Any]], bool]
    read: Callable[[list[Any], Page], Parsed]
    # The keys of its bug_id and opened_at, without which `columns` cannot override other fields.
    keys: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Exports:
    """How to know and read the files that people save from a tracker."""

    layout: Layout | None = None  # of its tables
    json_items: Sequence[JsonItem] = ()
    json_unwrap: Callable[[dict[str, Any]], list[Any] | None] | None = None  # its own envelope
    json_rewrite: Callable[[Any], Any] | None = None  # applied to every item before it is matched
    error_codes: Mapping[str, str] = field(default_factory=dict)  # in saved error replies
    xml_roots: Mapping[str, Parser] = field(default_factory=dict)  # by the root element's name
    web_page: Callable[[Any, Page], Parsed | None] | None = None  # None for another site's page
    caps: Collection[int] = ROUND_CAPS  # rows at which its exports may stop
    # From all of a source's records of this tracker, a message if a default filter hid some.
    hidden_by_default: Callable[[pa.Table], str | None] | None = None


@dataclass(frozen=True)
class Tracker:
    name: str  # in its records' `tracker`, and before the slash of its page formats
    connectors: Sequence[Connector] = ()
    parsers: Mapping[str, Parser] = field(default_factory=dict)  # archives hold these keys for ever
    exports: Exports = field(default_factory=Exports)
    words: Words = field(default_factory=Words)
    # From all of a source's records and their projects so far, the projects that they belong to.
    projects: Callable[[pa.Table, pa.ChunkedArray, Source], pa.ChunkedArray] | None = None
    # What only all of a source's records together tell: from its records, changes, facts and
    # config, the first two anew.
    revise: (
        Callable[[pa.Table, pa.Table, Mapping[str, Any], Source], tuple[pa.Table, pa.Table]] | None
    ) = None
