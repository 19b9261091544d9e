"""The verdict that every fit carries."""

from enum import StrEnum

__all__ = ["Status"]


class Status(StrEnum):
    """How far a result can be used. Anything but OK comes with a reason in plain words."""

    OK = "ok"
    TOO_LITTLE_DATA = "too-little-data"
    NOT_CONVERGED = "not-converged"
    ON_BOUND = "on-bound"
    NOT_IDENTIFIED = "not-identified"
    NO_FINITE_TOTAL = "no-finite-total"
    ASSUMPTION_BROKEN = "assumption-broken"
    FAILED = "failed"
