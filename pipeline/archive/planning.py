"""How far back a walk must look, judging by the walks before it."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.archive.journal import Entry
from pipeline.config.sources import LiveSource
from pipeline.errors import InputError
from pipeline.workspace.storage import read_disposable_json, write_json

# An edit can become visible well after its own timestamp, where an index or a replica lags.
_MARGIN = timedelta(hours=1)


@dataclass(frozen=True)
class EarlierWalks:
    commits: list[Entry]
    # The start of the last walk if it found nothing, since the archive then stays as it is.
    quiet_note: Path

    @property
    def last(self) -> Entry:
        return self.commits[-1] if self.commits else {}

    @property
    def seen_until(self) -> datetime | None:
        if not self.commits:
            return None
        quiet = read_disposable_json(self.quiet_note).get(self.last["chain"])
        return datetime.fromisoformat(quiet or self.last["started_at"]) - _MARGIN

    def note_quiet_walk(self, started_at: datetime) -> None:
        write_json(self.quiet_note, {self.last["chain"]: started_at})

    def refuse_lost_key(self, source: LiveSource, *, has_key: bool) -> None:
        if source.api_key_env and self.last.get("with_key") and not has_key:
            raise InputError(
                f"{source.api_key_env} is not set, though the last refresh had a key, so private "
                "bugs would vanish. Set it, or take api_key_env out of the config to go on without."
            )

    def sweep_is_due(self, source: LiveSource, *, has_key: bool) -> bool:
        sweeps = [commit["at"] for commit in self.commits if commit.get("full")]
        if not sweeps:
            return True
        age = datetime.now(UTC) - datetime.fromisoformat(sweeps[-1])
        doubted = [bool(commit.get("doubt")) for commit in self.commits[-2:]]
        return (
            age > timedelta(days=source.sweep_days)
            or self.last.get("url") != source.url
            or self.last.get("scope") != source.scope()
            # Once only, or a tracker that always miscounts would be swept in every refresh.
            or doubted in ([True], [False, True])
            # A key can reveal bugs that last changed long ago.
            or (has_key and not self.last.get("with_key"))
        )

    def first_unseen_change(self, held: pa.Table) -> datetime | None:
        # Reaching back to the newest change held costs nothing, and outlasts a lagging index.
        newest, seen_until = pc.max(held["updated_at"]).as_py(), self.seen_until
        if newest and seen_until:
            return min(seen_until, newest.replace(microsecond=0) + timedelta(seconds=1))
        return seen_until
