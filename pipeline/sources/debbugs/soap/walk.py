"""The walk over the Debian BTS, which has no "changed since".

Every refresh lists all ids, then asks for the bugs that can have changed: new ones, and those
that are or were unarchived. Archived bugs are frozen.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.errors import InputError, TransientError
from pipeline.sources.client import Client
from pipeline.sources.debbugs.builders import builders_in_bugs
from pipeline.sources.debbugs.names import package_names, source_packages
from pipeline.sources.debbugs.soap import calls
from pipeline.sources.debbugs.soap.logs import LOG
from pipeline.sources.debbugs.soap.statuses import STATUS
from pipeline.sources.debbugs.source import DebbugsSource
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.closing_times import fetch_closing_times
from pipeline.sources.walks.isolation import Isolator, batched
from pipeline.sources.walks.names import warn_of_empty

PACKAGES_PER_CALL = 200
BUGS_PER_CALL = 500
_MOST_PASSES = 3


def fetch(source: DebbugsSource, client: Client, recorder: Recorder) -> None:
    walk = _Walk(source, client, recorder)
    walk.statuses()
    recorder.commit(listed_all=True)
    if source.closing_times:
        wanted = ~pc.field("is_open") | pc.field("bug_id").isin(_likely_clones(recorder.held()))
        fetch_closing_times(recorder, wanted, source.logs_per_run, walk.store_log)


def _likely_clones(bugs: pa.Table) -> pa.Array:
    """A clone has its parent's date, so it seems no newer than a bug with a lower number."""
    bugs = bugs.select(["bug_id", "opened_at"])
    bugs = bugs.take(pc.sort_indices(bugs["bug_id"].cast(pa.int64())))
    filed = bugs["opened_at"].cast(pa.int64()).to_numpy()
    later = np.flatnonzero(filed[1:] <= np.maximum.accumulate(filed)[:-1]) + 1
    return bugs["bug_id"].take(later).combine_chunks()


def _names_in(lists: pa.ChunkedArray) -> set[str]:
    distinct = lists.unique().to_pylist()
    return {name for names in distinct for name in package_names(source_packages(names, ""))}


class _Walk:
    def __init__(self, source: DebbugsSource, client: Client, recorder: Recorder) -> None:
        self._source, self._client, self._recorder = source, client, recorder
        self._names: dict[str, list[str]] = {}  # by search key
        self._rejected = {int(bug_id) for bug_id in recorder.rejected() if bug_id.isdecimal()}

    def statuses(self) -> None:
        recorder, named = self._recorder, self._source.wanted()
        known = set(map(int, recorder.held()["bug_id"].to_pylist()))
        listed: set[int] = set()
        # The bugs of a binary package show its source, whose other bugs are then wanted too.
        for _ in range(_MOST_PASSES):
            held = recorder.held()
            builders = builders_in_bugs(held["component"], held["project"])
            sources = sorted(named.as_sources(builders))
            if sources == self._names.get("src"):
                break
            undecided = [name for name in sorted(named.undecided) if name.lower() in sources]
            self._names = {"src": sources, "package": [*self._source.packages, *undecided]}
            listed = self._list("both")
            self._fetch(listed, held)
        recorder.listed(map(str, listed))
        recorder.departed(map(str, known - listed))
        if not recorder.since:
            held = recorder.held()
            warn_of_empty("source_packages", self._names["src"], _names_in(held["project"]))
            warn_of_empty("packages", self._source.packages, _names_in(held["component"]))

    def _fetch(self, listed: set[int], held: pa.Table) -> None:
        recorder = self._recorder
        # If a name has proved right before, an empty list is the shrinkage guard's to judge.
        asked = {name.lower() for names in self._names.values() for name in names}
        if not listed and asked.isdisjoint(
            _names_in(held["project"]) | _names_in(held["component"])
        ):
            raise InputError(
                "The BTS lists no bug for these packages, which is also its answer to a wrong "
                "name. Check source_packages and packages."
            )
        wanted = set(listed)
        if recorder.since:
            frozen = set(map(int, held.filter(pc.field("archived"))["bug_id"].to_pylist()))
            wanted -= frozen - self._list("0") - self._rejected
        pending = sorted(bug for bug in wanted if not recorder.is_listed(str(bug)))
        isolator = Isolator[int](
            self._store_statuses,
            probe=lambda: calls.call(self._client, self._source.url, "get_status", []),
            on_broken=lambda bug, reason: recorder.reject(str(bug), reason),
            known_broken=self._rejected,
        )
        for batch in batched(pending, BUGS_PER_CALL):
            isolator.fetch_all(batch)

    def store_log(self, bug: dict[str, Any]) -> None:
        body, _ = calls.call(self._client, self._source.url, "get_bug_log", int(bug["bug_id"]))
        self._recorder.store(LOG, body, {**bug, "merged_with": bug["merged_with"].split()})

    def _list(self, archive: str) -> set[int]:
        ids: set[int] = set()
        # Different keys are ANDed, so source and binary packages need separate calls.
        for key, names in self._names.items():
            for batch in batched([name.lower() for name in names], PACKAGES_PER_CALL):
                query: calls.Argument = [key, batch, "archive", archive]
                _, items = calls.call(self._client, self._source.url, "get_bugs", query)
                ids.update(int(calls.text(item)) for item in items)
        return ids

    def _store_statuses(self, ids: Sequence[int]) -> None:
        """The BTS drops ids without a word, so ask again until no more come."""
        missing = list(ids)
        while missing:
            body, _ = calls.call(self._client, self._source.url, "get_status", missing)
            parsed = self._recorder.store(STATUS, body)
            self._recorder.checkpoint()
            answered = {*parsed.records["bug_id"].to_pylist(), *(r.bug_id for r in parsed.rejects)}
            if answered.isdisjoint(map(str, missing)):
                break
            missing = [bug for bug in missing if str(bug) not in answered]
        fresh = set(missing) - self._rejected
        if len(fresh) > max(len(ids) // 2, 10):
            raise TransientError(
                f"The BTS lists {len(fresh)} bugs for which it gives no status. Refresh again "
                "later to resume."
            )
        for bug in missing:
            self._recorder.reject(str(bug), "the BTS lists it but gives no status for it")
