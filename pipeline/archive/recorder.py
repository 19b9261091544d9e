"""The archive's side of a walk over a tracker; see pipeline.sources.protocol.Recorder."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.archive.journal import pack
from pipeline.archive.news import Known
from pipeline.archive.parsed import ParsedArchive
from pipeline.archive.planning import EarlierWalks
from pipeline.archive.shrinkage import refuse_shrinkage
from pipeline.archive.state import ArchiveState, archive_state
from pipeline.archive.walk import Walk
from pipeline.config.sources import LiveSource
from pipeline.errors import SourceError
from pipeline.progress import Progress
from pipeline.sources.client import Client
from pipeline.sources.records import Parsed, Reject
from pipeline.sources.walks.names import finds_any
from pipeline.workspace.storage import read_disposable_json, write_json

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
        self._before = self._state().present
        self._warnings: list[str] = []
        self._doubt: str | None = None

        self._earlier = EarlierWalks(self._journal.commits, notes.with_suffix(".quiet.json"))
        self._last, has_key = self._earlier.last, bool(client.key)
        self._earlier.refuse_lost_key(source, has_key=has_key)
        plan = {"url": source.url, "scope": source.scope(), "after": self._last.get("chain")}
        self._walk = Walk(notes, plan, len(self._journal.entries))
        if self._walk.resumed and sweep.full and self._walk.since:
            self._walk.discard()
            self._walk = Walk(notes, plan, len(self._journal.entries))
        sweeps = sweep.full or self._earlier.sweep_is_due(source, has_key=has_key)
        if not (self._walk.resumed or sweeps) and len(self._before):
            self._walk.since = self._earlier.first_unseen_change(self._before)
        self.resumed = self._walk.resumed
        self._known = Known(self._state(), sweeping=self.since is None)

    @property
    def since(self) -> datetime | None:
        return self._walk.since

    @property
    def started_at(self) -> datetime:
        return self._walk.started_at or self._client.first_reply_at or datetime.now(UTC)

    @property
    def last_walk(self) -> datetime | None:
        return self._earlier.seen_until

    @property
    def position(self) -> Mapping[str, Any]:
        return self.checkpoints[-1] if self.checkpoints else {}

    @property
    def checkpoints(self) -> Sequence[Mapping[str, Any]]:
        return self._walk.positions

    @property
    def listed_count(self) -> int:
        return len(self._walk.listed)

    def store(
        self, page_format: str, body: bytes, context: Mapping[str, Any] | None = None
    ) -> Parsed:
        parsed = self._archive.parse(page_format, body, "reply", context or {})
        ids = parsed.records["bug_id"].to_pylist()
        if not ids:
            _refuse_unreadable(self._known.fresh_rejects(parsed.rejects))
        if self._known.is_news(parsed):
            entry = self._journal.append_page(
                page_format, pack(body), "reply", context or {}, extra=self.committed
            )
            self._archive.add(entry, parsed)
            self._known.add(parsed)
        self.listed([*ids, *(reject.bug_id for reject in parsed.rejects if reject.bug_id)])
        return parsed

    def reject(self, bug_id: str, reason: str) -> None:
        # A reason is published and must not vary with the tracker's address.
        reason = reason.replace(self._source.url, "")
        parsed = Parsed(rejects=[Reject(bug_id, "", reason)])
        if self._known.is_news(parsed):
            self._archive.add(self._journal.append("reject", bug_id=bug_id, reason=reason), parsed)
            self._known.add(parsed)
        self.listed([bug_id])

    def checkpoint(self, **position: Any) -> None:
        self._walk.started_at = self.started_at
        self._walk.checkpoint(position, len(self._journal.entries))

    def warn(self, text: str) -> None:
        self._warnings.append(text)

    def doubt(self, text: str) -> None:
        self._doubt = text

    def held(self) -> pa.Table:
        return self._state().present

    def ever_fetched(self) -> list[str]:
        state = self._state()
        former = state.former.filter(pc.field("has_history"))
        return [*state.bugs["bug_id"].to_pylist(), *former["bug_id"].to_pylist()]

    def unlisted(self) -> pa.Table:
        held, accounted_for = self.held(), [*self._walk.listed, *self._walk.departed]
        return held.filter(~pc.field("bug_id").isin(pa.array(accounted_for, pa.string())))

    def rejected(self, reason: str | None = None) -> list[str]:
        rows = self._state().unreadable
        return [row["bug_id"] for row in rows if row["bug_id"] and reason in (None, row["reason"])]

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
        whole = listed_all or self.since is None
        vanished = self._vanished(complete=whole and not self._doubt)
        started_at, observed = self.started_at, self._last.get("observed_until", "")
        doubt = self._doubt or (None if whole else self._last.get("doubt"))
        # With nothing new and no month ended, the tables and the snapshot stay as they are.
        is_news = (
            bool(vanished)
            or len(self._journal.entries) > self._journal.settled
            or observed[:7] != f"{started_at:%Y-%m}"
            or (doubt, self._warnings) != (self._last.get("doubt"), self._last.get("warnings", []))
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
                doubt=doubt,
                warnings=self._warnings,
            )
            self._archive.add(entry, Parsed())
        else:
            self._earlier.note_quiet_walk(started_at)
        self._walk.discard()
        self.committed = True

    def _state(self) -> ArchiveState:
        length = len(self._journal.entries)
        if self._last_state is None or self._last_state[0] != length:
            self._last_state = length, archive_state(self._archive, length)
        return self._last_state[1]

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


def _refuse_unreadable(fresh: Sequence[Reject]) -> None:
    """A page of nothing but rejects is a changed format, and would be published as a fall."""
    if len(fresh) > _MOST_UNREADABLE:
        raise SourceError(
            f"None of the {len(fresh)} bugs on one of the tracker's pages can be read (the "
            f"first: {fresh[0].reason}), so its format may have changed. Upgrade bugtide, or "
            "save an export and use a `file` source."
        )
