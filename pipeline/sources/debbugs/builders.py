"""Which source package builds which binary package.

A map of builders has each binary's source, and each source as `src:NAME`.
"""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources.bulk import BulkRecorder
from pipeline.sources.debbugs.names import package_names
from pipeline.sources.records import Fact, Page, Parsed

BUILDERS = "debbugs/builders"

Builders = Mapping[str, str]


def source_of(name: str, builders: Builders) -> str:
    """For a name that may be a source's or a binary's. An unknown one stands for itself."""
    return builders.get(f"src:{name}") or builders.get(name, name)


def built_by(source: str, binaries: Iterable[str]) -> dict[str, str]:
    return dict.fromkeys((f"src:{source}", *binaries), source)


def parse_builders(page: Page) -> Parsed:
    return Parsed(facts=[Fact(BUILDERS, {"builders": json.loads(page.body)})])


def archived_builders(facts: Mapping[str, Any]) -> dict[str, str]:
    """The newest word counts, and a package that has left the index keeps its last source."""
    return {
        name: source
        for fact in facts.get(BUILDERS, ())
        for name, source in fact["builders"].items()
    }


def archive_builders(recorder: BulkRecorder, builders: Builders) -> dict[str, str]:
    """Store what is new, and return all that is known."""
    known = archived_builders(recorder.facts())
    if news := {name: source for name, source in builders.items() if known.get(name) != source}:
        recorder.store(BUILDERS, json.dumps(news, sort_keys=True).encode())
    return known | news


def builders_in_bugs(packages: pa.ChunkedArray, sources: pa.ChunkedArray) -> dict[str, str]:
    """For each binary, the source that most of its bugs have, of those with one of each."""
    pairs = pa.table({"package": packages, "source": sources}).drop_null()
    votes = pairs.group_by(["package", "source"]).aggregate([([], "count_all")])
    votes = votes.filter(pc.invert(pc.match_substring_regex(votes["source"], "^$|,")))
    votes = votes.sort_by([("count_all", "ascending"), ("source", "descending")])
    builders: dict[str, str] = {}
    for package, source in zip(
        votes["package"].to_pylist(), votes["source"].to_pylist(), strict=True
    ):
        if len(names := package_names(package)) == 1:
            builders |= built_by(source.lower().removeprefix("src:"), names)
    return builders
