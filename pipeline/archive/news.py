"""Whether a page says anything that the archive does not say already."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

from pipeline.archive.state import ArchiveState
from pipeline.sources.records import RECORD_SCHEMA, Parsed, Reject
from pipeline.workspace.storage import fingerprint, plain

# What a fact is about, for the kinds in which a later one replaces an earlier.
_SUBJECTS = {"release-date": ("project", "version"), "site-projects": ()}


class Known:
    """The archive as a walk found it, and what the walk has added."""

    def __init__(self, state: ArchiveState, *, sweeping: bool) -> None:
        self._before = state.present.select(RECORD_SCHEMA.names)
        self._places = pd.Index(self._before["bug_id"].to_pandas())
        # Of each bug archived in this run: its page's records, and its row among them.
        self._stored: dict[str, tuple[pa.Table, int]] = {}
        # A sweep replaces the rejects that have no id, so it must store them anew.
        self._rejects = {
            (row["bug_id"], row["reason"])
            for row in state.unreadable
            if row["bug_id"] or not sweeping
        }
        self._facts: dict[str, Any] = {}
        for kind, facts in state.facts.items():
            for fact in facts:
                value = {key: said for key, said in fact.items() if key != "page"}
                self._facts[_subject(kind, value)] = value

    def add(self, parsed: Parsed) -> None:
        ids = parsed.records["bug_id"].to_pylist()
        self._stored.update((bug_id, (parsed.records, row)) for row, bug_id in enumerate(ids))
        fresh = {(reject.bug_id, reject.reason) for reject in parsed.rejects}
        outdated = {*ids, *(bug_id for bug_id, _ in fresh if bug_id)}
        self._rejects = {reject for reject in self._rejects if reject[0] not in outdated} | fresh
        self._facts |= _by_subject(parsed)

    def fresh_rejects(self, rejects: Iterable[Reject]) -> list[Reject]:
        return [r for r in rejects if (r.bug_id, r.reason) not in self._rejects]

    def is_news(self, parsed: Parsed) -> bool:
        ids = parsed.records["bug_id"].to_pylist()
        return bool(
            # A history that comes with its record cannot change without it.
            parsed.histories.keys() - ids
            or self.fresh_rejects(parsed.rejects)
            or not {bug_id for bug_id, _ in self._rejects}.isdisjoint(ids)
            or any(self._facts.get(about) != said for about, said in _by_subject(parsed).items())
            or self._records_differ(parsed.records, ids)
        )

    def _records_differ(self, records: pa.Table, ids: Sequence[str]) -> bool:
        others = []
        for row, bug_id in enumerate(ids):
            if bug_id in self._stored:  # pages overlap
                stored, place = self._stored[bug_id]
                if not stored.slice(place, 1).equals(records.slice(row, 1)):
                    return True
            else:
                others.append(row)
        places = self._places.get_indexer([ids[row] for row in others])
        if (places < 0).any():
            return True
        return bool(others) and not self._before.take(places).equals(records.take(others))


def _by_subject(parsed: Parsed) -> dict[str, Any]:
    return {_subject(kind, value): plain(value) for kind, value in parsed.facts}


def _subject(kind: str, value: Mapping[str, Any]) -> str:
    return fingerprint([kind, {key: value[key] for key in _SUBJECTS.get(kind, value)}])
