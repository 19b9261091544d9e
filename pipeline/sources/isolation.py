"""Find the few records that break a batch, and keep the rest."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from pipeline.errors import BrokenReplyError, TransientError

T = TypeVar("T")

# More than this in one batch is a sick server, not bad records.
_MOST_BROKEN = 10


def fetch_isolating(
    items: Sequence[T],
    fetch: Callable[[Sequence[T]], object],
    give_up: Callable[[T, str], object],
) -> None:
    """Call `fetch` on all `items`, halving any batch on which it raises BrokenReplyError."""
    broken: list[tuple[T, str]] = []
    batches = [items] if items else []
    while batches:
        batch = batches.pop()
        try:
            fetch(batch)
        except BrokenReplyError as error:
            if len(batch) > 1:
                middle = len(batch) // 2
                batches += [batch[middle:], batch[:middle]]
                continue
            broken.append((batch[0], str(error)))
            if len(broken) > _MOST_BROKEN or len(broken) == len(items) > 2:
                raise TransientError(
                    f"The tracker fails on one record after another, so it seems unwell: {error}"
                ) from None
    for item, reason in broken:
        give_up(item, reason)


def batched(items: Sequence[T], size: int) -> list[Sequence[T]]:
    return [items[start : start + size] for start in range(0, len(items), size)]
