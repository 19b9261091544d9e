"""What Debian's fields mean, from whichever source they come."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta

from pipeline.sources.records import UnreadableRecord

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def versions(found: Iterable[str]) -> str:
    """`frob/1.2-1` and `1.2-1` are one version."""
    return " ".join(dict.fromkeys([version.rpartition("/")[2] for version in found]))


def resolution(fixed_in: Sequence[str], *, is_open: bool) -> str:
    """The bugs of a removed package are closed with a version that ends in `+rm`."""
    if is_open or not fixed_in:
        return ""
    return "removed" if all(version.endswith("+rm") for version in fixed_in) else "fixed"


def status(tags: Sequence[str], *, is_open: bool, forwarded: bool) -> str:
    """As SOAP's `pending` gives it."""
    if not is_open:
        return "done"
    if "fixed" in tags:
        return "fixed"
    return "pending-fixed" if "pending" in tags else "forwarded" if forwarded else "pending"


def unix_time(seconds: str | int | None, what: str) -> datetime | None:
    try:
        return None if seconds is None or seconds == "" else _EPOCH + timedelta(0, int(seconds))
    except (ValueError, OverflowError):
        raise UnreadableRecord(f"its {what} is not a time") from None
