"""What a version's text says: its release line, and whether it was ever shipped."""

import re
from collections.abc import Sequence
from enum import IntEnum
from fnmatch import fnmatchcase
from typing import NamedTuple

_NUMBERED = re.compile(
    r"(?:^|[\s,;])[vV]?(?:\d+:)?(\d{1,9})(\.\d{1,9})?(?=([^\s,;]*(?: [A-Za-z]+\d*(?![\w.]))?))"
)
_PATCH = re.compile(r"\.(\d{1,9})")
_REVISION = re.compile(r"-\d")
_BRANCH = re.compile(r"(?<![a-z])(head|trunk|master|main|unstable|nightly)(?![a-z])", re.I)
_PREVIEW = re.compile(r"(?<![a-z])(alpha|beta|rc|pre|preview|dev|snapshot|m(?=\d))(?![a-z])", re.I)


class Maturity(IntEnum):
    FINAL = 0
    PREVIEW = 1
    BRANCH = 2


class Version(NamedTuple):
    """They sort from the oldest."""

    major: int
    minor: int
    line: str
    maturity: Maturity
    patch: int
    rest: str

    @property
    def is_packaged(self) -> bool:
        """Whether it has a distribution's revision, as `2.4.7-1` does, and so was shipped."""
        return bool(_REVISION.search(self.rest))


def oldest_version(versions: str) -> Version | None:
    """Of one or several versions; None if none has a number."""
    return min(
        (
            Version(int(major), int(minor[1:] or 0), major + minor, *_details(rest), rest)
            for major, minor, rest in _NUMBERED.findall(versions)
        ),
        default=None,
    )


def release_line(versions: str) -> str:
    """`2.4` for `2.4.7`, `1:2.4-3` or `2.4-HEAD`; of several, the oldest; else empty."""
    oldest = oldest_version(versions)
    return oldest.line if oldest else ""


def maturity(version: str) -> Maturity:
    if _BRANCH.search(version):
        return Maturity.BRANCH
    return Maturity.PREVIEW if _PREVIEW.search(version) else Maturity.FINAL


def matches(versions: str, patterns: Sequence[str]) -> bool:
    """Whether a pattern fits one of the versions, with or without its Debian epoch."""
    parts = [versions, *re.split(r"[\s,;]+", versions)]
    candidates = {*parts, *(re.sub(r"^\d+:", "", part) for part in parts)}
    return any(fnmatchcase(version, pattern) for version in candidates for pattern in patterns)


def _details(rest: str) -> tuple[Maturity, int]:
    patch = _PATCH.match(rest)
    return maturity(rest), int(patch[1]) if patch else 0
