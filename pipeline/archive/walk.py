"""The notes of a walk in progress, from which a killed or paused run resumes."""

import json
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Any

from pipeline.workspace.storage import append_line, plain, read_lines


class Walk:
    """Kept outside the archive: losing the file only restarts the walk."""

    def __init__(self, path: Path, plan: dict[str, Any], archived: int) -> None:
        """Resume the notes at `path` if they are of the same `plan`, else start anew."""
        self.started_at: datetime | None = None
        self.since: datetime | None = None
        self.positions: list[dict[str, Any]] = []
        self.listed: set[str] = set()
        self.departed: set[str] = set()
        self._path = path
        self._plan = plain(plan)
        self._unwritten: list[str] = []
        self.resumed = self._resume(archived)
        if not self.resumed:
            self.discard()

    def note_listed(self, bug_ids: Iterable[str]) -> None:
        fresh = set(bug_ids) - self.listed
        self.listed |= fresh
        self._unwritten += fresh

    def checkpoint(self, position: dict[str, Any], archived: int) -> None:
        self.positions.append(plain(position))
        note = {
            "plan": None if self._path.exists() else self._plan,
            "started_at": self.started_at,
            "since": self.since,
            "archived": archived,
            "position": self.positions[-1],
            "listed": self._unwritten,
            "departed": sorted(self.departed),
        }
        append_line(self._path, json.dumps(plain(note)).encode())
        self._unwritten = []

    def discard(self) -> None:
        self._path.unlink(missing_ok=True)

    def _resume(self, archived: int) -> bool:
        try:
            notes = [json.loads(line) for line in read_lines(self._path)]
            last = notes[-1]
            if notes[0]["plan"] != self._plan or last["archived"] > archived:
                return False
            started_at = datetime.fromisoformat(last["started_at"])
            since = last["since"] and datetime.fromisoformat(last["since"])
            listed = {bug_id for note in notes for bug_id in note["listed"]}
            positions, departed = [note["position"] for note in notes], set(last["departed"])
        except (ValueError, LookupError, TypeError):
            return False
        self.started_at, self.since, self.listed = started_at, since, listed
        self.positions, self.departed = positions, departed
        return True
