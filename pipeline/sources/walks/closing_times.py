"""Closing times that cost one request a bug: fetched after the commit, a share in each run."""

from collections.abc import Callable
from typing import Any

import pyarrow.compute as pc

from pipeline.errors import BrokenReplyError, PausedError
from pipeline.progress import log
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.isolation import HiddenBugError, unwell

_MOST_FAILURES_IN_A_ROW = 10


def fetch_closing_times(
    recorder: Recorder,
    is_closed: pc.Expression,
    allowance: int,
    store_history: Callable[[dict[str, Any]], object],
) -> None:
    """Store the histories of closed bugs that lack one, newest first, up to `allowance`."""
    if recorder.resumed:
        return  # the walk that follows has the first claim on the budget
    closed = recorder.lacking_history().filter(is_closed)
    bugs = closed.select(["bug_id", "merged_with"]).to_pylist()
    # Those that failed before come last, or a few bad ones would hold up all the rest.
    turn = {bug_id: place for place, bug_id in enumerate(recorder.deferred(), 1)}
    bugs.sort(key=lambda bug: (turn.get(bug["bug_id"], 0), -int(bug["bug_id"])))
    stored = failures = 0
    for bug in bugs:
        if stored == allowance or failures == _MOST_FAILURES_IN_A_ROW:
            break
        try:
            store_history(bug)
            stored, failures = stored + 1, 0
        except (BrokenReplyError, HiddenBugError) as error:
            recorder.defer(bug["bug_id"])
            failures += 1
            if failures == _MOST_FAILURES_IN_A_ROW and bug["bug_id"] not in turn:
                raise unwell(error) from None
        except PausedError as pause:
            log.warning("%s", pause)
            break
    if stored < len(bugs):
        log.warning(
            "%s closing times stay estimated until later refreshes read those bugs' histories.",
            f"{len(bugs) - stored:,}",
        )
