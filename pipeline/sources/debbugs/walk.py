"""The walk over the Debian BTS, which has no "changed since".

Every refresh lists all ids, then asks for the bugs that can have changed: new ones, and those
that are or were unarchived. Archived bugs are frozen.
"""

from collections.abc import Sequence
from typing import Any

import pyarrow.compute as pc

from pipeline.errors import InputError, TransientError
from pipeline.sources.client import Client
from pipeline.sources.debbugs import soap
from pipeline.sources.debbugs.logs import LOG
from pipeline.sources.debbugs.source import DebbugsSource
from pipeline.sources.debbugs.statuses import STATUS, source_packages
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.closing_times import fetch_closing_times
from pipeline.sources.walks.isolation import Isolator, batched
from pipeline.sources.walks.names import warn_of_empty

_PACKAGES_PER_CALL = 200
_BUGS_PER_CALL = 500


def fetch(source: DebbugsSource, client: Client, recorder: Recorder) -> None:
    walk = _Walk(source, client, recorder)
    walk.statuses()
    recorder.commit(listed_all=True)
    if source.closing_times:
        fetch_closing_times(recorder, ~pc.field("is_open"), source.logs_per_run, walk.store_log)


class _Walk:
    def __init__(self, source: DebbugsSource, client: Client, recorder: Recorder) -> None:
        self._source, self._client, self._recorder = source, client, recorder
        self._rejected = {int(bug_id) for bug_id in recorder.rejected() if bug_id.isdecimal()}

    def statuses(self) -> None:
        recorder = self._recorder
        held = recorder.held()
        listed = self._list("both")
        if not listed and not len(held):
            raise InputError(
                "The BTS lists no bug for these packages, which is also its answer to a wrong "
                "name. Check source_packages and packages."
            )
        known = set(map(int, held["bug_id"].to_pylist()))
        wanted = set(listed)
        if recorder.since:
            frozen = set(map(int, held.filter(pc.field("archived"))["bug_id"].to_pylist()))
            wanted -= frozen - self._list("0") - self._rejected
        pending = sorted(bug for bug in wanted if not recorder.is_listed(str(bug)))
        isolator = Isolator[int](
            self._store_statuses,
            probe=lambda: soap.call(self._client, self._source.url, "get_status", []),
            on_broken=lambda bug, reason: recorder.reject(str(bug), reason),
            known_broken=self._rejected,
        )
        for batch in batched(pending, _BUGS_PER_CALL):
            isolator.fetch_all(batch)
        recorder.listed(map(str, listed))
        recorder.departed(map(str, known - listed))
        if not recorder.since:
            for key, column in (("source_packages", "project"), ("packages", "component")):
                lists = recorder.held()[column].unique().to_pylist()
                found = (name for names in lists for name in source_packages(names, "").split(", "))
                warn_of_empty(key, getattr(self._source, key), found)

    def store_log(self, bug: dict[str, Any]) -> None:
        body, _ = soap.call(self._client, self._source.url, "get_bug_log", int(bug["bug_id"]))
        self._recorder.store(LOG, body, {**bug, "merged_with": bug["merged_with"].split()})

    def _list(self, archive: str) -> set[int]:
        ids: set[int] = set()
        # Different keys are ANDed, so source and binary packages need separate calls.
        for key, names in (
            ("src", self._source.source_packages),
            ("package", self._source.packages),
        ):
            for batch in batched([name.lower() for name in names], _PACKAGES_PER_CALL):
                query: soap.Argument = [key, batch, "archive", archive]
                _, items = soap.call(self._client, self._source.url, "get_bugs", query)
                ids.update(int(soap.text(item)) for item in items)
        return ids

    def _store_statuses(self, ids: Sequence[int]) -> None:
        """The BTS drops ids without a word, so ask again until no more come."""
        missing = list(ids)
        while missing:
            body, _ = soap.call(self._client, self._source.url, "get_status", missing)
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
