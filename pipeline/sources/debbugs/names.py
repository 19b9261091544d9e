"""The packages that a bug's fields name."""

import re
from collections.abc import Iterable

from pipeline.sources.debbugs.events import month

_NAME = re.compile(r"[^\s,()?]+")
PREFIX_IS_SOURCE_FROM = month(2007, 1)  # before, a version often named a binary instead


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
    """From UDD's `source`, which is today's. A package keeps the bugs of its namesake binary."""
    today, named = source_packages(source, package), sources_found_in(package, found)
    if today in named or source == package:
        return today
    return next((name for name in named if name != package), today)
