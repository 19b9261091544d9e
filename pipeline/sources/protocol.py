"""The contract between a tracker's connector and the archive.

A connector's `fetch(source, client, recorder)` hands raw pages to the recorder, each in a format
for which its tracker declares a parser.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from datetime import datetime
from typing import Any, Protocol

import pyarrow as pa

from pipeline.sources.records import Page, Parsed

Parser = Callable[[Page], Parsed]

# In a page's context: its bugs were once in the wanted projects, and count only as of then.
FORMER = "former"


class Recorder(Protocol):
    """One walk over a tracker. Nothing that it stores is used before `commit`."""

    @property
    def since(self) -> datetime | None:
        """Fetch what changed at or after this (the margin is included); None asks for all."""

    @property
    def started_at(self) -> datetime:
        """When this walk began, on the tracker's clock once that has answered."""

    @property
    def last_walk(self) -> datetime | None:
        """When the last walk began, less the margin. `since` can be earlier, on a quiet project."""

    @property
    def position(self) -> Mapping[str, Any]:
        """The last checkpoint of this walk, in this run or an interrupted one; empty at first."""

    @property
    def checkpoints(self) -> Sequence[Mapping[str, Any]]:
        """All of them, oldest first."""

    @property
    def listed_count(self) -> int:
        """How many bugs this walk has met, to compare with a total that the tracker states."""

    @property
    def resumed(self) -> bool:
        """Whether this walk was interrupted. Another then follows, for what changed meanwhile."""

    def store(self, page_format: str, body: bytes, context: Mapping[str, Any] = ...) -> Parsed:
        """Parse a page, and archive it if it tells anything new. Its bugs count as listed."""

    def reject(self, bug_id: str, reason: str) -> None:
        """Record a bug that is listed but cannot be had."""

    def checkpoint(self, **position: Any) -> None:
        """Note, as JSON values, where to resume. Call it after storing what came before."""

    def warn(self, text: str) -> None:
        """Publish a warning with the tables, until a walk ends without it."""

    def doubt(self, text: str) -> None:
        """Say that this walk could not prove itself complete, in a warning that a sweep ends.

        No bug is taken for vanished merely because it was not listed, and the next walk sweeps.
        """

    def held(self) -> pa.Table:
        """The newest record of each bug that has not vanished, this walk's included."""

    def ever_fetched(self) -> list[str]:
        """The ids of held and vanished bugs, and of former ones that have their history."""

    def unlisted(self) -> pa.Table:
        """The rows of `held` that this walk has neither met nor found to have left."""

    def rejected(self, reason: str | None = None) -> list[str]:
        """Ids that could not be had so far, for this or any reason, and deserve another try."""

    def lacking_history(self) -> pa.Table:
        """The rows of `held` that changed since their history was last stored."""

    def defer(self, bug_id: str) -> None:
        """Note for later runs that a bug's history could not be had."""

    def deferred(self) -> list[str]:
        """Those bugs, the one that has waited longest first."""

    def listed(self, bug_ids: Iterable[str]) -> None:
        """Note that bugs still exist although their records were not fetched."""

    def is_listed(self, bug_id: str) -> bool:
        """Whether this walk has met the bug already, in this run or an interrupted one."""

    def departed(self, bug_ids: Iterable[str]) -> None:
        """Note that bugs are known to have left the configured projects."""

    def doubt_silence(self, any_bug: Callable[[], Sized]) -> None:
        """Tell a quiet project from lost access: if no change was listed, ask for any bug."""

    def commit(self, *, listed_all: bool = False) -> None:
        """End the walk; done for the connector if `fetch` returns without it.

        After a walk with no `since`, or with `listed_all`, held bugs that were not listed have
        vanished. Pages stored after the commit are optional extras, each usable at once.
        """


Harvest = Recorder  # the name that connectors written for 0.1 import
