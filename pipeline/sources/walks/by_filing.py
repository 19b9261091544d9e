"""A second reading of a list, newest bug first. No edit and no lagging time upsets that order."""

from collections.abc import Callable
from datetime import datetime
from itertools import pairwise
from string import digits

from pipeline.errors import BrokenReplyError, PausedError, SourceError, TransientError
from pipeline.progress import log
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.listing import Listing, Row

_MOST_PASSES = 4


def confirm_by_filing(
    listing: Listing, recorder: Recorder, since: datetime | None, note: Callable[..., None]
) -> bool | None:
    """Fetch what the walk missed. True once a pass finds nothing; None if the list fails.

    A deletion can hide a bug from one pass, so a pass that finds any is followed by another.
    `note` adds its arguments to the walk's checkpoint.
    """
    passes, following, found = recorder.position.get("filing", [0, None, False])
    is_resumed, first_hole = bool(following), 1
    pages: set[tuple[Row, ...]] = set()
    while passes < _MOST_PASSES:
        met = recorder.listed_count
        try:
            page = listing.filed(since, following)
        except SourceError as error:
            is_passing = isinstance(error, PausedError | TransientError)
            if is_passing and not isinstance(error, BrokenReplyError):
                raise
            if not is_resumed:
                log.debug("The list by filing cannot be read: %s", error)
                break
            is_resumed, following = False, None  # the link or token may have expired
            continue
        # What is new on the first page may just have been filed.
        found |= bool(following) and recorder.listed_count > met
        is_resumed, following = False, page.following
        if listing.is_numbered and (numbers := _falling_numbers(page.rows)):
            prefix = str(page.rows[0].bug_id).rstrip(digits)
            while recorder.is_listed(f"{prefix}{first_hole}"):
                first_hole += 1
            following = following if numbers[-1] > first_hole else None  # all below were met
        if not following:
            if not found:
                return True
            passes, found, pages = passes + 1, False, set()
        elif tuple(page.rows) in pages:
            break  # it goes in a circle
        else:
            pages.add(tuple(page.rows))
        note(filing=[passes, following, found])
    return False if passes or found else None


def _falling_numbers(rows: list[Row]) -> list[int]:
    """Empty unless they show that the tracker heeds the order asked for."""
    ends = (str(row.bug_id).rpartition("-")[2] for row in rows)
    numbers = [int(end) for end in ends if end.isdecimal()]
    falls = len(numbers) > 1 and all(one > other for one, other in pairwise(numbers))
    return numbers if falls else []
