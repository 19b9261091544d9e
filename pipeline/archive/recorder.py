"""The archive's side of a walk over a tracker; see pipeline.sources.protocol.Recorder."""

from collections.abc import Callable, Iterable, Mapping, Sized
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.archive.journal import pack
from pipeline.archive.parsed import ParsedArchive
from pipeline.archive.shrinkage import refuse_shrinkage
from pipeline.archive.state import ArchiveState, archive_state
from pipeline.archive.walk import Walk
from pipeline.config.sources import LiveSource
from pipeline.errors import SourceError
from pipeline.progress import Progress
from pipeline.sources.client import Client
from pipeline.sources.records import RECORD_SCHEMA, Parsed, Reject
from pipeline.sources.walks.names import finds_any
from pipeline.workspace.storage import read_disposable_json, write_json

# An edit can become visible a little after its own timestamp.
_MARGIN = timedelta(minutes=10)
_MOST_UNREADABLE = 10


@dataclass(frozen=True)
class Sweep:
    """What the user asked of this refresh."""

    full: bool = False
    accept_shrinkage: bool = False


class ArchiveRecorder:
    def __init__(
        self,
        archive: ParsedArchive,
        source: LiveSource,
        client: Client,
        notes: Path,
        sweep: Sweep,
        progress: Progress,
    ) -> None:
        self.committed = False
        self._archive, self._journal = archive, archive.journal
        self._source, self._client = source, client
        self._sweep, self._progress = sweep, progress
        self._deferred = notes.with_suffix(".deferred.json")
        self._last_state: tuple[int, ArchiveState] | None = None
        # Of each bug archived in this run: its page's records, and its row among them.
        self._stored: dict[str, tuple[pa.Table, int]] = {}

        self._before = self._state().present
        self._places = pd.Index(self._before["bug_id"].to_pandas())
        self._rejects = {(row["bug_id"], row["reason"]) for row in self._state().rejects}

        self._last = self._journal.commits[-1] if self._journal.commits else {}
        plan = {"url": source.url, "scope": source.scope(), "after": self._last.get("chain")}
        self._walk = Walk(notes, plan, len(self._journal.entries))
        if self._walk.resumed and sweep.full and self._walk.since:
            self._walk.discard()
            self._walk = Walk(notes, plan, len(self._journal.entries))
        if not self._walk.resumed:
            self._walk.since = None if self._sweep_is_due() else self._first_unseen_change()
        self.resumed = self._walk.resumed
        if self.since is None:
            # A sweep replaces the rejects that have no id, so it must store them anew.
            self._rejects = {reject for reject in self._rejects if reject[0]}

    @property
    def since(self) -> datetime | None:
        return self._walk.since

    @property
    def last_walk(self) -> datetime | None:
        return datetime.fromisoformat(self._last["started_at"]) - _MARGIN if self._last else None

    @property
    def position(self) -> Mapping[str, Any]:
        return self._walk.position

    def store(
        self, page_format: str, body: bytes, context: Mapping[str, Any] | None = None
    ) -> Parsed:
        parsed = self._archive.parse(page_format, body, "reply", context or {})
        ids = parsed.records["bug_id"].to_pylist()
        if not ids:
            self._refuse_unreadable(parsed.rejects)
        if self._tells_news(parsed, ids):
            entry = self._journal.append_page(
                page_format, pack(body), "reply", context or {}, extra=self.committed
            )
            self._archive.add(entry, parsed)
            self._stored.update((bug_id, (parsed.records, row)) for row, bug_id in enumerate(ids))
            self._note_rejects(parsed.rejects, read=ids)
        self.listed([*ids, *(reject.bug_id for reject in parsed.rejects if reject.bug_id)])
        return parsed

    def reject(self, bug_id: str, reason: str) -> None:
        # A reason is published and must not vary with the tracker's address.
        reason = reason.replace(self._source.url, "")
        if (bug_id, reason) not in self._rejects:
            entry = self._journal.append("reject", bug_id=bug_id, reason=reason)
            rejects = [Reject(bug_id, "", reason)]
            self._archive.add(entry, Parsed(rejects=rejects))
            self._note_rejects(rejects, read=())
        self.listed([bug_id])

    def checkpoint(self, **position: Any) -> None:
        self._walk.started_at = self._started_at()
        self._walk.checkpoint(position, len(self._journal.entries))

    def held(self) -> pa.Table:
        return self._state().present

    def rejected(self) -> list[str]:
        return [row["bug_id"] for row in self._state().rejects if row["bug_id"]]

    def lacking_history(self) -> pa.Table:
        held = self.held()
        return held.filter(pc.invert(held["has_history"]))

    def defer(self, bug_id: str) -> None:
        others = [earlier for earlier in self.deferred() if earlier != bug_id]
        write_json(self._deferred, {"bug_ids": [*others, bug_id]})

    def deferred(self) -> list[str]:
        return list(read_disposable_json(self._deferred).get("bug_ids", []))

    def listed(self, bug_ids: Iterable[str]) -> None:
        bug_ids = list(bug_ids)
        self._walk.note_listed(bug_ids)
        self._walk.departed.difference_update(bug_ids)
        self._progress.update(f"{self._archive.name}: bugs listed", len(self._walk.listed))

    def is_listed(self, bug_id: str) -> bool:
        return bug_id in self._walk.listed

    def departed(self, bug_ids: Iterable[str]) -> None:
        self._walk.departed.update(bug_ids)

    def doubt_silence(self, any_bug: Callable[[], Sized]) -> None:
        if self.since and not self._walk.listed and len(self._before) and not finds_any(any_bug):
            self.departed(self._before["bug_id"].to_pylist())

    def commit(self, *, listed_all: bool = False) -> None:
        vanished = self._vanished(complete=listed_all or self.since is None)
        started_at = self._started_at()
        observed = self._last.get("observed_until", "")
        # With nothing new and no month ended, the tables and the snapshot stay as they are.
        is_news = (
            bool(vanished)
            or len(self._journal.entries) > self._journal.settled
            or observed[:7] != f"{started_at:%Y-%m}"
        )
        if is_news or self.since is None:
            entry = self._journal.append(
                "commit",
                url=self._source.url,
                scope=self._source.scope(),
                full=self.since is None,
                with_key=bool(self._client.key),
                started_at=started_at,
                observed_until=started_at if is_news else observed,
                vanished=sorted(vanished),
            )
            self._archive.add(entry, Parsed())
        self._walk.discard()
        self.committed = True

    def _started_at(self) -> datetime:
        return self._walk.started_at or self._client.first_reply_at or datetime.now(UTC)

    def _state(self) -> ArchiveState:
        length = len(self._journal.entries)
        if self._last_state is None or self._last_state[0] != length:
            self._last_state = length, archive_state(self._archive, length)
        return self._last_state[1]

    def _sweep_is_due(self) -> bool:
        sweeps = [commit["at"] for commit in self._journal.commits if commit.get("full")]
        if self._sweep.full or not sweeps or not len(self._before):
            return True
        age = datetime.now(UTC) - datetime.fromisoformat(sweeps[-1])
        return (
            age > timedelta(days=self._source.sweep_days)
            or self._last.get("url") != self._source.url
            or self._last.get("scope") != self._source.scope()
            # A key can reveal bugs that last changed long ago.
            or bool(self._client.key and not self._last.get("with_key"))
        )

    def _first_unseen_change(self) -> datetime | None:
        # Reaching back to the newest change held costs nothing, and outlasts a lagging index.
        newest, last_walk = pc.max(self._before["updated_at"]).as_py(), self.last_walk
        if newest and last_walk:
            return min(last_walk, newest.replace(microsecond=0) + timedelta(seconds=1))
        return last_walk

    def _refuse_unreadable(self, rejects: Iterable[Reject]) -> None:
        """A page of nothing but rejects is a changed format, and would be published as a fall."""
        fresh = [r for r in rejects if (r.bug_id, r.reason) not in self._rejects]
        if len(fresh) > _MOST_UNREADABLE:
            raise SourceError(
                f"None of the {len(fresh)} bugs on one of the tracker's pages can be read (the "
                f"first: {fresh[0].reason}), so its format may have changed. Upgrade bugtide, or "
                "save an export and use a `file` source."
            )

    def _tells_news(self, parsed: Parsed, ids: list[str]) -> bool:
        if parsed.histories or any(
            (reject.bug_id, reject.reason) not in self._rejects for reject in parsed.rejects
        ):
            return True
        if not {bug_id for bug_id, _ in self._rejects}.isdisjoint(ids):
            return True
        others = []
        for row, bug_id in enumerate(ids):
            if bug_id in self._stored:  # pages overlap
                records, place = self._stored[bug_id]
                if not records.slice(place, 1).equals(parsed.records.slice(row, 1)):
                    return True
            else:
                others.append(row)
        places = self._places.get_indexer([ids[row] for row in others])
        if (places < 0).any():
            return True
        before = self._before.select(RECORD_SCHEMA.names).take(places)
        return bool(others) and not before.equals(parsed.records.take(others))

    def _note_rejects(self, rejects: Iterable[Reject], *, read: Iterable[str]) -> None:
        fresh = {(reject.bug_id, reject.reason) for reject in rejects}
        outdated = {*read, *(bug_id for bug_id, _ in fresh if bug_id)}
        self._rejects = {reject for reject in self._rejects if reject[0] not in outdated} | fresh

    def _vanished(self, *, complete: bool) -> set[str]:
        if not complete and not self._walk.departed:
            return set()
        held = self.held()
        known = {*held["bug_id"].to_pylist(), *self.rejected()}
        vanished = known & self._walk.departed
        if complete:
            vanished |= known - self._walk.listed
        if not self._sweep.accept_shrinkage:
            try:
                changed = self._last.get("scope") != self._source.scope()
                refuse_shrinkage(held, vanished, scope_changed=changed)
            except SourceError:
                self._walk.discard()  # the listing is not to be trusted, so it is not resumed
                raise
        return vanished
