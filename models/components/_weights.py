"""Weights in proportion to size or to faults."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from models._arguments import floats, nonnegative_series
from models.status import Status


@dataclass(frozen=True, slots=True)
class Weights:
    """Each component's importance, summing to 1; empty where there was nothing to weigh.

    Only the network fills the last two: the plain fault shares, to show beside its weights, and
    the part of the period-to-period variance in those shares that it explains, on the rows it was
    trained on (None if they do not vary).
    """

    status: Status
    reason: str
    values: tuple[float, ...] = ()
    fault_shares: tuple[float, ...] = ()
    explained: float | None = None


def weights_from_lines(lines: ArrayLike) -> Weights:
    """Each component's share of the lines of code, as in the paper's own example."""
    return _shares("lines", lines)


def weights_from_faults(faults: ArrayLike) -> Weights:
    """Each component's share of the faults, from one total a component."""
    return _shares("faults", faults)


def _shares(name: str, amounts: ArrayLike) -> Weights:
    sizes = nonnegative_series(name, amounts)
    if not sizes.any():
        return Weights(Status.TOO_LITTLE_DATA, f"no component has any {name}")
    return Weights(Status.OK, "", floats(sizes / sizes.sum()))
