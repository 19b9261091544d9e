"""One status and one reason from all that is wrong with a fit."""

from collections.abc import Iterable

from models.status import Status

Finding = tuple[Status, str]


def verdict(findings: Iterable[Finding]) -> Finding:
    """The first finding's status with every finding's reason; list the gravest first."""
    found = list(findings)
    if not found:
        return Status.OK, ""
    return found[0][0], "; ".join(reason for _, reason in found)
