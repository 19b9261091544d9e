"""Find the few records that break a batch, and keep the rest."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from pipeline.errors import BrokenReplyError, SourceError, TransientError

T = TypeVar("T")

# More than this with no success between them is a sick server, not bad records.
_MOST_BROKEN_IN_A_ROW = 10


class HiddenBugError(SourceError):
    """One of the bugs asked for is private or missing, which fails the whole call."""


def unwell(cause: object) -> TransientError:
    return TransientError(
        f"The tracker fails on one record after another, so it seems unwell "
        f"({str(cause).rstrip('.')}). Refresh again later to resume."
    )


@dataclass(frozen=True)
class Isolator(Generic[T]):
    fetch: Callable[[Sequence[T]], object]
    probe: Callable[[], object]  # a request that reads no record; it fails on a sick server
    on_broken: Callable[[T, str], object] = lambda item, reason: None
    on_hidden: Callable[[T], object] = lambda item: None
    known_broken: Container[T] = ()  # their failing says nothing about the server

    def fetch_all(self, items: Sequence[T]) -> None:
        """Call `fetch` on all `items`, halving any batch that one of them fails."""
        broken: list[tuple[T, str]] = []
        in_a_row = 0
        batches = [items] if items else []
        while batches:
            batch = batches.pop()
            try:
                self.fetch(batch)
                in_a_row = 0
            except (BrokenReplyError, HiddenBugError) as error:
                if len(batch) > 1:
                    middle = len(batch) // 2
                    batches += [batch[middle:], batch[:middle]]
                elif isinstance(error, HiddenBugError):
                    self.on_hidden(batch[0])
                else:
                    broken.append((batch[0], str(error)))
                    in_a_row += batch[0] not in self.known_broken
                    if in_a_row > _MOST_BROKEN_IN_A_ROW:
                        raise unwell(error) from None
        if broken:
            try:
                self.probe()
            except BrokenReplyError as error:
                raise unwell(error) from None
        for item, reason in broken:
            self.on_broken(item, reason)


def batched(items: Sequence[T], size: int) -> list[Sequence[T]]:
    return [items[start : start + size] for start in range(0, len(items), size)]
