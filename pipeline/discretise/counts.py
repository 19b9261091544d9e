"""The `monthly` and `monthly_breakdown` tables."""

from collections.abc import Mapping
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.discretise.months import first_days, month_of, months_of
from pipeline.tables.columns import ranked
from pipeline.tables.core import BREAKDOWN, MONTHLY

_USED = ["project", "component", "severity", "opened_at", "closed_at", "outcome", "excluded_reason"]
_INSTANT = timedelta(microseconds=1)


def reports(bugs: pa.Table) -> pa.Table:
    """The bugs that have a place in time: all but the vanished and the implausibly dated."""
    placeless = pc.is_in(bugs["excluded_reason"], pa.array(["vanished", "implausible-date"]))
    return bugs.filter(pc.invert(placeless)) if pc.any(placeless).as_py() else bugs


class Events:
    """Each report's project, months and fate, as arrays."""

    def __init__(self, bugs: pa.Table) -> None:
        self.bugs = bugs = reports(bugs.select(_USED))
        self.project, self.names = _ranked(bugs["project"])
        self.opened_in, self.closed_in = months_of(bugs["opened_at"]), months_of(bugs["closed_at"])
        self.counted = pc.is_null(bugs["excluded_reason"]).to_numpy()
        dated = pc.is_valid(bugs["closed_at"]).to_numpy()
        is_moved, is_open = (
            pc.equal(bugs["outcome"], word).to_numpy() for word in ("moved", "open")
        )
        self.closed = self.counted & dated & ~is_moved
        self.moved = self.counted & dated & is_moved
        self.end_unknown = self.counted & ~dated & ~is_open


def count_months(
    events: Events, observed_until: datetime, earlier: Mapping[str, datetime] | None = None
) -> pa.Table:
    """`earlier` has the projects that were not seen as far as `observed_until`."""
    if not len(events.bugs):
        return MONTHLY.schema.empty_table()
    ends = [(earlier or {}).get(name, observed_until) for name in events.names.to_pylist()]
    last = np.array([month_of(end - _INSTANT) for end in ends])
    np.maximum.at(last, events.project, np.maximum(events.opened_in, events.closed_in))
    first = last.copy()
    np.minimum.at(first, events.project, events.opened_in)
    lengths = last - first + 1
    starts = np.cumsum(lengths) - lengths
    offset, rows = starts - first, int(lengths.sum())

    def tally(months: np.ndarray, chosen: np.ndarray | slice) -> np.ndarray:
        return np.bincount(offset[events.project[chosen]] + months[chosen], minlength=rows)

    def running(counts: np.ndarray) -> np.ndarray:
        """Each project's running sum, made in place: at scale, fresh arrays cost the most."""
        counts[starts[1:]] -= np.add.reduceat(counts, starts)[:-1]
        return np.cumsum(counts, out=counts)

    month = np.arange(rows, dtype=np.int32) - np.repeat(offset.astype(np.int32), lengths)
    opened = tally(events.opened_in, events.counted)
    ended = {
        "closed": tally(events.closed_in, events.closed),
        "moved": tally(events.closed_in, events.moved),
        "end_unknown": tally(events.opened_in, events.end_unknown),
    }
    change = opened.copy()
    for counts in ended.values():
        change -= counts
    return pa.table(
        {
            "project": _named(
                np.arange(len(lengths), dtype=np.int32).repeat(lengths), events.names
            ),
            "month": first_days(month),
            "reported": tally(events.opened_in, slice(None)),
            "opened": opened,
            **ended,
            "backlog": running(change),
            "cumulative": running(opened.copy()),
            "complete": month < np.repeat(np.array(list(map(month_of, ends)), np.int32), lengths),
        }
    )


def break_down(events: Events) -> pa.Table:
    """Each cell is numbered so that sorting the numbers sorts the rows."""
    if not len(events.bugs):
        return BREAKDOWN.schema.empty_table()
    component, components = _ranked(events.bugs["component"])
    severity, severities = _ranked(events.bugs["severity"])
    first = events.opened_in.min()
    span = max(events.opened_in.max(), events.closed_in.max()) - first + 1
    shape = (len(events.names), span, len(components) + 1, len(severities) + 1)

    def cells(months: np.ndarray, chosen: np.ndarray | slice) -> np.ndarray:
        parts = (
            events.project[chosen],
            months[chosen] - first,
            component[chosen],
            severity[chosen],
        )
        return np.asarray(np.ravel_multi_index(parts, shape))

    filings = cells(events.opened_in, slice(None))
    used, row = np.unique(
        np.append(filings, cells(events.closed_in, events.closed)), return_inverse=True
    )
    filed, closed = row[: len(filings)], row[len(filings) :]
    project, month, component, severity = np.unravel_index(used, shape)
    return pa.table(
        {
            "project": _named(project, events.names),
            "month": first_days(month + first),
            "component": _named(component, components),
            "severity": _named(severity, severities),
            "reported": np.bincount(filed, minlength=len(used)),
            "opened": np.bincount(filed[events.counted], minlength=len(used)),
            "closed": np.bincount(closed, minlength=len(used)),
        }
    )


def _ranked(words: pa.ChunkedArray) -> tuple[np.ndarray, pa.Array]:
    """Each word's rank, with null after all, and the words in order."""
    coded = ranked(words)
    return coded.indices.fill_null(len(coded.dictionary)).to_numpy(), coded.dictionary


def _named(ranks: np.ndarray, words: pa.Array) -> pa.DictionaryArray:
    codes = pa.array(ranks.astype(np.int32, copy=False), mask=ranks == len(words))
    return pa.DictionaryArray.from_arrays(codes, words, safe=False)
