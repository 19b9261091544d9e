"""The archive's side of a walk over a tracker; see pipeline.sources.protocol.Recorder."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.archive.journal import pack
from pipeline.archive.news import Known
from pipeline.archive.parsed import ParsedArchive
from pipeline.archive.shrinkage import refuse_shrinkage
from pipeline.archive.state import ArchiveState, archive_state
from pipeline.archive.walk import Walk
from pipeline.config.sources import LiveSource
from pipeline.errors import InputError, SourceError
from pipeline.progress import Progress
from pipeline.sources.client import Client
from pipeline.sources.records import Parsed, Reject
from pipeline.sources.walks.names import finds_any
from pipeline.workspace.storage import read_disposable_json, write_json

# An edit can become visible well after its own timestamp, where an index or a replica lags.
_MARGIN = timedelta(hours=1)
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
        self._quiet = notes.with_suffix(".quiet.json")
        self._last_state: tuple[int, ArchiveState] | None = None
        self._before = self._state().present
        self._warnings: list[str] = []
        self._doubt: str | None = None

        self._last = self._journal.commits[-1] if self._journal.commits else {}
        self._refuse_lost_key()
        plan = {"url": source.url, "scope": source.scope(), "after": self._last.get("chain")}
        self._walk = Walk(notes, plan, len(self._journal.entries))
        if self._walk.resumed and sweep.full and self._walk.since:
            self._walk.discard()
            self._walk = Walk(notes, plan, len(self._journal.entries))
        if not self._walk.resumed:
            self._walk.since = None if self._sweep_is_due() else self._first_unseen_change()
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
        if not self._last:
            return None
        quiet = read_disposable_json(self._quiet).get(self._last["chain"])
        return datetime.fromisoformat(quiet or self._last["started_at"]) - _MARGIN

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
        else:  # the archive stays as it is, yet the next walk need not look back so far
            write_json(self._quiet, {self._last["chain"]: started_at})
        self._walk.discard()
        self.committed = True

    def _refuse_lost_key(self) -> None:
        variable = self._source.api_key_env
        if variable and self._last.get("with_key") and not self._client.key:
            raise InputError(
                f"{variable} is not set, though the last refresh had a key, so private bugs would "
                "vanish. Set it, or take api_key_env out of the config to go on without one."
            )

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
        doubted = [bool(commit.get("doubt")) for commit in self._journal.commits[-2:]]
        return (
            age > timedelta(days=self._source.sweep_days)
            or self._last.get("url") != self._source.url
            or self._last.get("scope") != self._source.scope()
            # Once only, or a tracker that always miscounts would be swept in every refresh.
            or doubted in ([True], [False, True])
            # A key can reveal bugs that last changed long ago.
            or bool(self._client.key and not self._last.get("with_key"))
        )

    def _first_unseen_change(self) -> datetime | None:
        # Reaching back to the newest change held costs nothing, and outlasts a lagging index.
        newest, last_walk = pc.max(self._before["updated_at"]).as_py(), self.last_walk
        if newest and last_walk:
            return min(last_walk, newest.replace(microsecond=0) + timedelta(seconds=1))
        return last_walk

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
