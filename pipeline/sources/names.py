"""Configured names, on trackers that answer a wrong one with "no bugs"."""

from collections.abc import Callable, Iterable, Sized

from pipeline.errors import BrokenReplyError, InputError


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


def finds_any(search: Callable[[], Sized]) -> bool:
    try:
        return len(search()) > 0
    except BrokenReplyError:
        return True  # perhaps a record that cannot be read; the walk will tell
