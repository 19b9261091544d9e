"""What a growth model declares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# ln F and ln(1 - F): with both, a period's share keeps its precision in either tail.
# A curve without a total gives ln H and zero.
Tails = tuple[Floats, Floats]

# How near a search coordinate comes to zero, where the model turns into one of its limits.
EDGE = 2e-4

# Takes u, a function that repeats a number of each series for its periods, and the constants.
Exponent = Callable[..., Floats]

# Smaller numbers than this are about to lose digits.
UNDERFLOW = 1e-280

# The one parameter name that may be negative; all others are positive.
SIGNED = "mu"


class Axis(NamedTuple):
    """The range of one search coordinate, and the values that are tried as starts."""

    low: float
    high: float
    starts: tuple[float, ...]


def box_of(axes: tuple[Axis, ...]) -> Floats:
    """The lowest and the highest point of a search, as columns."""
    return np.array([[[axis.low] for axis in axes], [[axis.high] for axis in axes]])


def grid_of(axes: tuple[Axis, ...]) -> Floats:
    """Every combination of the axes' starts, as columns."""
    return np.array(list(product(*(axis.starts for axis in axes)))).T


@dataclass(frozen=True, eq=False)
class Model:
    """A curve on the time u = t / span, which runs from 0 to 1 over the observed periods.

    `unpack` turns search coordinates, one for each of `axes`, into the curve's constants.
    `curve` takes u and the constants; its slope, once falling, must not rise again. `parameters`
    and `log_unit` take the span and the constants, and give what is reported in the caller's unit
    of time. `limits` are the simpler curves that this one becomes at the ends of its range; a
    parameter of the same name in both must mean the same there. The `multiplier` scales the curve,
    and is named "a" exactly when it is the total number of bugs; `log_unit` is ln of the factor
    that takes it from u to t.

    `exponent` is optional, and only makes the search faster: -ln F or -ln(1 - F), give or take a
    constant, in plain arithmetic. Where it overflows or underflows, `curve` is used.
    """

    name: str
    curve: Callable[..., Tails]
    axes: tuple[Axis, ...] = ()
    unpack: Callable[..., tuple[Floats, ...]] = lambda *coordinates: coordinates
    parameters: Mapping[str, Callable[..., Floats]] = field(default_factory=dict)
    limits: tuple["Model", ...] = ()
    multiplier: str = "a"
    log_unit: Callable[..., Any] = lambda span, *constants: 0.0
    exponent: Exponent | None = None

    @property
    def has_total(self) -> bool:
        return self.multiplier == "a"

    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        return (self.multiplier, *self.parameters)

    @cached_property
    def parameter_count(self) -> int:
        return 1 + len(self.axes)

    @cached_property
    def box(self) -> Floats:
        return box_of(self.axes)

    @cached_property
    def grid(self) -> Floats:
        return grid_of(self.axes)

    def with_limits(self) -> list["Model"]:
        """Every curve that this one can turn into, simplest first, and last itself."""
        reached = [model for limit in self.limits for model in limit.with_limits()]
        return [*sorted(dict.fromkeys(reached), key=lambda model: len(model.axes)), self]


def log_share(before: Tails, after: Tails) -> Floats:
    """ln(F(after) - F(before)), by F2 - F1 = F2 (1 - F1) - F1 (1 - F2)."""
    larger = after[0] + before[1]
    return larger + np.log(-np.expm1(before[0] + after[1] - larger))
