"""The walk over the Debian BTS, which has no "changed since".

Every refresh lists all ids, then asks for the bugs that can have changed: new ones, and those
that are or were unarchived. Archived bugs are frozen.
"""

from collections.abc import Sequence

import pyarrow.compute as pc

from pipeline.config.sources import DebbugsSource
from pipeline.errors import BrokenReplyError, InputError, PausedError, TransientError
from pipeline.progress import log
from pipeline.sources.client import Client
from pipeline.sources.debbugs import soap
from pipeline.sources.debbugs.logs import LOG
from pipeline.sources.debbugs.statuses import STATUS
from pipeline.sources.isolation import batched, fetch_isolating
from pipeline.sources.protocol import Harvest

_PACKAGES_PER_CALL = 200
_BUGS_PER_CALL = 500
_MOST_FAILED_LOGS_IN_A_ROW = 10


def fetch(source: DebbugsSource, client: Client, harvest: Harvest) -> None:
    walk = _Walk(source, client, harvest)
    walk.statuses()
    harvest.commit(listed_all=True)
    if source.closing_times:
        walk.logs()


class _Walk:
    def __init__(self, source: DebbugsSource, client: Client, harvest: Harvest) -> None:
        self._source, self._client, self._harvest = source, client, harvest

    def statuses(self) -> None:
        harvest = self._harvest
        held = harvest.held()
        listed = self._list("both")
        if not listed and not len(held):
            raise InputError(
                "The BTS lists no bug for these packages, which is also its answer to a wrong "
                "name. Check source_packages and packages."
            )
        known = set(map(int, held["bug_id"].to_pylist()))
        wanted = set(listed)
        if harvest.since:
            frozen = set(map(int, held.filter(pc.field("archived"))["bug_id"].to_pylist()))
            wanted -= frozen - self._list("0") - set(map(int, harvest.rejected()))
        after = harvest.position.get("after", 0)
        # After a break, bugs below the checkpoint may have been reassigned to these packages.
        pending = sorted(bug for bug in wanted if bug > after or bug not in known)
        for batch in batched(pending, _BUGS_PER_CALL):
            fetch_isolating(
                batch, self._store_statuses, lambda bug, why: harvest.reject(str(bug), why)
            )
            after = max(after, batch[-1])
            harvest.checkpoint(after=after)
        harvest.listed(map(str, listed))
        harvest.departed(map(str, known - listed))

    def logs(self) -> None:
        """One call for each closed bug, newest first, as far as this run's allowance goes."""
        closed = self._harvest.lacking_history().filter(~pc.field("is_open"))
        bugs = closed.select(["bug_id", "merged_with"]).to_pylist()
        bugs.sort(key=lambda bug: -int(bug["bug_id"]))
        stored = failures = 0
        try:
            for bug in bugs:
                if stored == self._source.logs_per_run:
                    break
                succeeded = self._store_log(bug["bug_id"], bug["merged_with"])
                stored, failures = stored + succeeded, 0 if succeeded else failures + 1
                if failures == _MOST_FAILED_LOGS_IN_A_ROW:
                    raise TransientError("The BTS fails on one bug log after another.")
        except PausedError as pause:
            log.warning("%s", pause)
        if stored < len(bugs):
            log.warning(
                "%s closing times stay estimated until later refreshes read their bug logs.",
                f"{len(bugs) - stored:,}",
            )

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
            parsed = self._harvest.store(STATUS, body)
            answered = {*parsed.records["bug_id"].to_pylist(), *(r.bug_id for r in parsed.rejects)}
            if answered.isdisjoint(map(str, missing)):
                break
            missing = [bug for bug in missing if str(bug) not in answered]
        if len(missing) > max(len(ids) // 2, 10):
            raise TransientError(f"The BTS lists {len(missing)} bugs for which it gives no status.")
        for bug in missing:
            self._harvest.reject(str(bug), "the BTS lists it but gives no status for it")

    def _store_log(self, bug_id: str, merged_with: str) -> bool:
        try:
            body, _ = soap.call(self._client, self._source.url, "get_bug_log", int(bug_id))
        except BrokenReplyError:
            return False
        self._harvest.store(LOG, body, {"bug_id": bug_id, "merged_with": merged_with.split()})
        return True
