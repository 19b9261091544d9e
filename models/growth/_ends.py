"""The interval ends that are wanted, and what both ways of finding them share."""

from dataclasses import dataclass

import numpy as np

from models.growth._model import EDGE, SIGNED, Floats, Indices, Model
from models.growth._periods import Periods

REMAINING = "remaining"
# Of an end's distance from the estimate.
ACCURACY = 1e-4


@dataclass(frozen=True)
class Ends:
    """The interval ends that are wanted of one model, one entry each.

    `quantity` indexes the model's parameter names, followed by REMAINING. `side` is -1 or 1.
    `floor` is the least misfit, and `allowed` how far it may rise inside the interval.
    """

    model: Model
    periods: Periods
    quantity: Indices
    side: Floats
    floor: Floats
    allowed: Floats

    def take(self, rows: Indices) -> "Ends":
        if rows.size == self.side.size:
            return self
        columns = (self.side[rows], self.floor[rows], self.allowed[rows])
        return Ends(self.model, self.periods.take(rows), self.quantity[rows], *columns)

    @property
    def counts_bugs(self) -> np.ndarray:
        """Which quantities are proportional to the expected number of bugs."""
        return (self.quantity == 0) | (self.quantity == self.model.parameter_count)

    def evaluate(self, points: Floats) -> tuple[Floats, Floats]:
        """The misfit, and the quantity (per bug, if it counts bugs) on an unbounded scale."""
        model, periods = self.model, self.periods
        constants = model.unpack(*points)
        misfit, lower, upper = periods.evaluate(model, constants)
        scaled = [model.log_unit(periods.spans, *constants) - lower]
        for name, value in model.parameters.items():
            scaled.append((np.arcsinh if name == SIGNED else np.log)(value(1.0, *constants)))
        return misfit, np.choose(self.quantity, [*scaled, upper - lower])

    def values(self, point: Floats, log_per_bug: Floats) -> Floats:
        constants = self.model.unpack(*point)
        bugs = self.periods.totals * np.exp(log_per_bug)
        others = [value(self.periods.spans, *constants) for value in self.model.parameters.values()]
        return np.choose(self.quantity, [bugs, *others, bugs])


def runs_off(ends: Ends, point: Floats, scaled: Floats) -> np.ndarray:
    """Whether the point is at an end of the range beyond which the quantity grows for ever."""
    if not ends.model.axes:
        return np.zeros(scaled.size, dtype=bool)
    low, high = ends.model.box
    at_edge = (point <= low) & (low == EDGE)
    # A parameter that stays finite in a limit is bounded there, and is told by its slowing down.
    endless = (((point <= low) | (point >= high)) & ~at_edge).any(axis=0) & ~ends.counts_bugs
    if at_edge.any():
        nearer = np.stack([np.where(at_edge, EDGE * step, point) for step in (1e-2, 1e-4)], axis=1)
        near, nearest = ends.evaluate(nearer)[1]
        first, second = ends.side * (near - scaled), ends.side * (nearest - near)
        endless |= at_edge.any(axis=0) & (first > 1e-6) & ~(second < 0.2 * first)
    return endless
