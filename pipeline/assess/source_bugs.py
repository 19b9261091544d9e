"""One source's bugs as arrays."""

from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.assess.days import days_of
from pipeline.discretise.months import months_of

COLUMNS = [
    *("project", "component", "version", "os", "opened_at", "closed_at", "closed_at_quality"),
    *("severity", "outcome", "reporter", "assignee", "excluded_reason"),
]


class SourceBugs:
    """Sorted by project and filing time. `_on` is a day with its fraction, and `_in` a month."""

    def __init__(self, bugs: pa.Table) -> None:
        self.bugs = bugs.combine_chunks()
        self.counted = np.asarray(pc.is_null(self.bugs["excluded_reason"]))
        self.placed = ~self._is("excluded_reason", "vanished", "implausible-date")
        self.is_open = self._is("outcome", "open")
        self.is_fix = self._is("outcome", "fixed", "unknown")
        self.critical = self._is("severity", "critical")
        self.estimated = self._is("closed_at_quality", "estimated")
        self.opened_at = np.asarray(self.bugs["opened_at"].to_numpy())
        self.opened_in = months_of(self.bugs["opened_at"])
        self.opened_on = days_of(self.opened_at)
        self.closed_on = days_of(self.bugs["closed_at"].to_numpy())

    @cached_property
    def severities(self) -> tuple[np.ndarray, list[str]]:
        return self._coded("severity")

    @cached_property
    def versions(self) -> tuple[np.ndarray, list[str]]:
        return self._coded("version")

    @cached_property
    def components(self) -> tuple[np.ndarray, list[str]]:
        return self._coded("component")

    def spans(self) -> dict[str, slice]:
        sizes = pc.value_counts(self.bugs["project"]).to_pylist()  # in order of appearance
        ends = np.cumsum([size["counts"] for size in sizes]).tolist()
        return {
            s["values"]: slice(end - s["counts"], end) for s, end in zip(sizes, ends, strict=True)
        }

    def _is(self, column: str, *words: str) -> np.ndarray:
        return np.asarray(pc.is_in(self.bugs[column], pa.array(words)))

    def _coded(self, column: str) -> tuple[np.ndarray, list[str]]:
        coded = pc.fill_null(self.bugs[column], "").combine_chunks().dictionary_encode()
        return coded.indices.to_numpy(), coded.dictionary.to_pylist()
