"""Rows of a list that fail every page that holds them, so that only their place is known."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from pipeline.sources.protocol import Recorder

MOST_GAPS_IN_A_ROW = 3
BREAKS_ITS_PAGE = "the tracker fails on every page that holds this record"
_PREFIX = "after "
_REASON = f"{BREAKS_ITS_PAGE}, so even its id is unknown"


class Gap(NamedTuple):
    """The ids or times of the readable rows on both sides, in the order of the list."""

    after: Any
    before: Any  # None at the end of the list

    def suspects(self, places: Mapping[str, Any]) -> list[str]:
        return [
            bug_id
            for bug_id, place in places.items()
            if self.after <= place and (self.before is None or place <= self.before)
        ]


def gaps_among(places: Sequence[Any], first: Any) -> list[Gap]:
    """One for each None in `places`. The list starts at `first`."""
    gaps = []
    for index, place in enumerate(places):
        if place is None:
            gaps.append(Gap(first, next(filter(None, places[index:]), None)))
        else:
            first = place
    return gaps


def name_gaps(recorder: Recorder, gaps: Iterable[Gap], places: Mapping[str, Any]) -> list[Gap]:
    """Reject the held bugs that are missing just where gaps are, and return the other gaps."""
    unnamed = []
    for gap, count in Counter(gaps).items():
        missing = [bug_id for bug_id in gap.suspects(places) if not recorder.is_listed(bug_id)]
        named = missing if len(missing) <= count else []
        for bug_id in named:
            recorder.reject(bug_id, BREAKS_ITS_PAGE)
        unnamed += [gap] * (count - len(named))
    return unnamed


def reject_gaps(recorder: Recorder, gaps: Iterable[Gap]) -> None:
    earlier: Counter[Any] = Counter()
    for gap in gaps:
        earlier[gap.after] += 1
        number = f" ({earlier[gap.after]})" if earlier[gap.after] > 1 else ""
        recorder.reject(f"{_PREFIX}{gap.after}{number}", _REASON)


def reopen_gaps(recorder: Recorder) -> bool:
    """Whether earlier walks left gaps. If so the caller reads the whole list, or they end."""
    unnamed = recorder.rejected(_REASON)
    recorder.departed(unnamed)
    return bool(unnamed or recorder.rejected(BREAKS_ITS_PAGE))


def is_gap(bug_id: str) -> bool:
    return bug_id.startswith(_PREFIX)
