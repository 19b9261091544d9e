"""Configured names, on trackers that answer a wrong one with "no bugs"."""

from collections.abc import Callable, Iterable, Sized

from pipeline.errors import BrokenReplyError, InputError
from pipeline.progress import log

_MOST_SHOWN = 10


def refuse_empty(
    key: str,
    names: Iterable[str],
    held: Iterable[str | None],
    search: Callable[[str], Sized],
    advice: str = "",
) -> None:
    """Raise if `search` finds nothing for one of `names`. Those in `held` have proved right."""
    proved = {name.casefold() for name in held if name}
    for name in names:
        if name.casefold() not in proved and not finds_any(lambda: search(name)):  # noqa: B023
            raise InputError(
                f"The tracker lists no bug for {name!r}, which is also its answer to a wrong name. "
                f"Correct `{key}`, or leave the name out while it has no bugs. {advice}".strip()
            )


def warn_of_empty(key: str, names: Iterable[str], found: Iterable[str]) -> None:
    """For names that may rightly have no bug, but are more often misspelt or out of reach."""
    known = {name.casefold() for name in found}
    if empty := [name for name in names if name.casefold() not in known]:
        shown = ", ".join(map(repr, empty[:_MOST_SHOWN])) + (", ..." * (len(empty) > _MOST_SHOWN))
        log.warning("The tracker lists no bug for %s. Check `%s` and your access.", shown, key)


def finds_any(search: Callable[[], Sized]) -> bool:
    try:
        # Much hangs on a no, and a CSV list that was cut after its header looks the same.
        return len(search()) > 0 or len(search()) > 0
    except BrokenReplyError:
        return True  # perhaps a record that cannot be read; the walk will tell
