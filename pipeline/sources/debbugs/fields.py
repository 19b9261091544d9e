"""What Debian's fields mean, from whichever source they come."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta

from pipeline.sources.records import UnreadableRecord

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NAME = re.compile(r"[^\s,()?]+")


def package_names(field: str) -> list[str]:
    """`frob, quux` and `frob,quux` are two packages. A source package keeps its `src:`."""
    return _NAME.findall(field.lower())


def source_packages(source: str, package: str) -> str:
    """The source packages of a bug, joined by ", ". Pseudo-packages stand for themselves."""
    names = package_names(source or package)
    return ", ".join(dict.fromkeys(name.removeprefix("src:") for name in names))


def sources_found_in(package: str, found: Iterable[str]) -> list[str]:
    """For a bug of one binary package, the sources that versions like `frob/1.2-1` name.

    They say which source built it then, also if it has moved to another since.
    """
    names = package_names(package)
    if len(names) != 1 or names[0].startswith("src:"):
        return []
    return [version.partition("/")[0].lower() for version in found if "/" in version[1:]]


def sources_when_filed(source: str, package: str, found: Iterable[str]) -> str:
    """From UDD's `source`, which is today's. In 2005 a version could name the binary instead."""
    today = source_packages(source, package)
    named = sources_found_in(package, found)
    return today if today in named else next((name for name in named if name != package), today)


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
