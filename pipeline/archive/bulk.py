"""The archive's side of reading a mirror or a database; see pipeline.sources.bulk."""

import io
import zipfile
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.archive.journal import pack
from pipeline.archive.parsed import ParsedArchive
from pipeline.archive.recorder import Sweep
from pipeline.archive.shrinkage import refuse_shrinkage
from pipeline.archive.state import ArchiveState, archive_state
from pipeline.errors import InputError
from pipeline.progress import Progress
from pipeline.sources.records import RECORD_SCHEMA, Parsed
from pipeline.workspace.storage import fingerprint, plain, write_bytes

_NO_BUGS = np.empty(0, np.int64)


class BulkArchiveRecorder:
    def __init__(
        self, archive: ParsedArchive, notes: Path, sweep: Sweep, progress: Progress
    ) -> None:
        """The stamps are kept at `notes`, outside the archive: without them all is read again."""
        self._archive, self._journal = archive, archive.journal
        self._notes, self._sweep, self._progress = notes, sweep, progress
        self._last_state: tuple[int, ArchiveState] | None = None
        self._selection, self._stamps = "", _by_bug(_NO_BUGS, _NO_BUGS)
        self._noted = -1  # the journal's length, while the notes are up to date
        self._read: list[pd.Series] = []
        self._listed, self._left_out = [_NO_BUGS], [_NO_BUGS]
        if not sweep.full:
            self._read_notes()

    def begin(self, selection: Any) -> None:
        self._settle_stamps()
        if fingerprint(selection) != self._selection:
            self._selection, self._stamps = fingerprint(selection), _by_bug(_NO_BUGS, _NO_BUGS)
            self._noted = -1
        self._listed, self._left_out = [_NO_BUGS], [_NO_BUGS]
        self._before = self._state()
        self._held = self._before.present
        self._places = pd.Index(_numbers(self._held["bug_id"]))
        self._known = pd.Index(self._known_bugs())

    def unread(self, bugs: np.ndarray, stamps: np.ndarray) -> np.ndarray:
        self._listed.append(bugs)
        self._progress.update(f"{self._archive.name}: bugs listed", sum(map(len, self._listed)))
        if not len(self._stamps):
            return np.ones(len(bugs), bool)
        places = self._stamps.index.get_indexer(bugs)
        return np.asarray((places < 0) | (self._stamps.to_numpy()[places] != stamps))

    def store(self, page_format: str, body: bytes) -> None:
        self._store(page_format, body)

    def store_bugs(
        self, page_format: str, body: bytes, bugs: np.ndarray, stamps: np.ndarray
    ) -> None:
        parsed = self._store(page_format, body)
        rejected = [int(reject.bug_id) for reject in parsed.rejects if reject.bug_id]
        is_left_out = ~np.isin(bugs, [*rejected, *_numbers(parsed.records["bug_id"]).tolist()])
        self._left_out.append(bugs[is_left_out])
        # One that must yet vanish from the archive is read again, in case this run never commits.
        is_settled = ~is_left_out | (self._known.get_indexer(bugs) < 0)
        self._read.append(_by_bug(bugs[is_settled], stamps[is_settled]))

    def held(self) -> pa.Table:
        return self._state().present

    def facts(self) -> Mapping[str, Any]:
        return self._state().facts

    def commit(self, scope: Mapping[str, Any], last_change: datetime) -> None:
        listed, known = np.concatenate(self._listed), self._known_bugs()
        is_gone = ~np.isin(known, listed) | np.isin(known, np.concatenate(self._left_out))
        if is_gone.all():
            raise InputError(
                "No bug was found. If the config names packages, check their spelling; if it does "
                "not, check that the source is complete."
            )
        vanished = set(map(str, known[is_gone]))
        last = self._journal.commits[-1] if self._journal.commits else {}
        if not self._sweep.accept_shrinkage:
            refuse_shrinkage(self.held(), vanished, scope_changed=last.get("scope") != plain(scope))
        now = datetime.now(UTC).replace(microsecond=0)
        observed = min(last_change, now)
        if (
            vanished
            or len(self._journal.entries) > self._journal.settled
            or last.get("scope") != plain(scope)
            or last.get("observed_until", "")[:7] != f"{observed:%Y-%m}"
        ):
            details = {"started_at": now, "observed_until": observed, "vanished": sorted(vanished)}
            self._archive.add(self._journal.append("commit", scope=scope, **details), Parsed())
        self._settle_stamps()
        if not (is_listed := np.isin(self._stamps.index, listed)).all():
            self._stamps, self._noted = self._stamps[is_listed], -1

    def close(self) -> None:
        """Note what was read, also after a failure, so that the next run goes on from there."""
        self._settle_stamps()
        length = len(self._journal.entries)
        if self._selection and self._noted != length:
            content = io.BytesIO()
            np.savez(
                content,
                basis=[self._selection, str(length), self._journal.chain(length)],
                bugs=self._stamps.index.to_numpy(),
                stamps=self._stamps.to_numpy(),
            )
            write_bytes(self._notes, content.getvalue())

    def _read_notes(self) -> None:
        try:
            with np.load(io.BytesIO(self._notes.read_bytes())) as notes:
                selection, length, chain = notes["basis"].tolist()
                # Pages after these, from a run that was killed, may have overtaken any stamp.
                if (int(length), chain) == (len(self._journal.entries), self._chain()):
                    self._stamps = _by_bug(notes["bugs"], notes["stamps"])
                    self._selection, self._noted = selection, int(length)
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            pass

    def _chain(self) -> str:
        return self._journal.chain(len(self._journal.entries))

    def _settle_stamps(self) -> None:
        if self._read:
            stamps = pd.concat([self._stamps, *self._read])
            self._stamps = stamps[~stamps.index.duplicated(keep="last")]
            self._read, self._noted = [], -1

    def _store(self, page_format: str, body: bytes) -> Parsed:
        parsed = self._archive.parse(page_format, body, "reply", {})
        if parsed.facts or self._tells_news(parsed):
            entry = self._journal.append_page(page_format, pack(body), "reply", {})
            self._archive.add(entry, parsed)
        return parsed

    def _tells_news(self, parsed: Parsed) -> bool:
        places = self._places.get_indexer(_numbers(parsed.records["bug_id"]))
        if (places < 0).any():
            return True
        rejects = {(row["bug_id"], row["reason"]) for row in self._before.unreadable}
        mended = {bug_id for bug_id, _ in rejects}.intersection(
            parsed.records["bug_id"].to_pylist()
        )
        if mended or any((r.bug_id, r.reason) not in rejects for r in parsed.rejects):
            return True
        return not self._held.select(RECORD_SCHEMA.names).take(places).equals(parsed.records)

    def _known_bugs(self) -> np.ndarray:
        rejected = [int(row["bug_id"]) for row in self._state().rejects if row["bug_id"]]
        held = _numbers(self.held()["bug_id"])
        return np.union1d(held, rejected) if rejected else held

    def _state(self) -> ArchiveState:
        length = len(self._journal.entries)
        if self._last_state is None or self._last_state[0] != length:
            self._last_state = length, archive_state(self._archive, length)
        return self._last_state[1]


def _by_bug(bugs: np.ndarray, stamps: np.ndarray) -> pd.Series:
    return pd.Series(stamps, bugs, np.int64)


def _numbers(bug_ids: pa.ChunkedArray) -> np.ndarray:
    return np.asarray(pc.cast(bug_ids, pa.int64()).to_numpy())
