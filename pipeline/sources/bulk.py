"""The contract between the archive and a connector that needs no HTTP: a mirror or a database.

Such a connector can list all bugs cheaply, each with a stamp that changes whenever the bug does.
Its `fetch(source, recorder)` then reads only the bugs whose stamps are new.
"""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, Protocol

import numpy as np
import pyarrow as pa


class BulkRecorder(Protocol):
    """Bugs are known by number. Nothing that is stored is used before `commit`."""

    def begin(self, selection: Any) -> None:
        """Start a listing, or start it again. Under another `selection` all stamps are new."""

    def unread(self, bugs: np.ndarray, stamps: np.ndarray) -> np.ndarray:
        """Note that these bugs exist, and return a mask of those that must be read."""

    def store(self, page_format: str, body: bytes) -> None:
        """Parse a page, and archive it if it tells anything new."""

    def store_bugs(
        self, page_format: str, body: bytes, bugs: np.ndarray, stamps: np.ndarray
    ) -> None:
        """The same for the page of these bugs. One that it leaves out is not wanted."""

    def held(self) -> pa.Table:
        """The newest record of each bug that has not vanished, this run's included."""

    def facts(self) -> Mapping[str, Any]:
        """The facts of all pages so far, by kind."""

    def commit(self, scope: Mapping[str, Any], last_change: datetime) -> None:
        """End the listing. A copy is observed until its `last_change`, however late it is read."""
