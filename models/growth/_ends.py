"""The quantities whose intervals are wanted, as functions of a model's search coordinates."""

from dataclasses import dataclass

import numpy as np

from models.growth._model import EDGE, SIGNED, Floats, Indices, Model
from models.growth._periods import Periods

REMAINING = "remaining"


@dataclass(frozen=True)
class Ends:
    """The interval ends that are wanted of one model, one entry each.

    `series` indexes `periods`. `quantity` indexes the model's parameter names, followed by
    REMAINING. `side` is -1 or 1. The misfit may reach `ceiling`, which is `allowed` over its least.
    """

    model: Model
    periods: Periods
    series: Indices
    quantity: Indices
    side: Floats
    ceiling: Floats
    allowed: Floats

    def take(self, rows: np.ndarray) -> "Ends":
        columns = (self.series, self.quantity, self.side, self.ceiling, self.allowed)
        return Ends(self.model, self.periods, *(column[rows] for column in columns))

    @property
    def counts_bugs(self) -> np.ndarray:
        """Which quantities are proportional to the expected number of bugs."""
        return (self.quantity == 0) | (self.quantity == self.model.parameter_count)

    def misfit(self, points: Floats) -> Floats:
        """Neighbours with the same series and points, as all have at the start, share the work."""
        is_new = np.ones(self.series.size, dtype=bool)
        is_new[1:] = (np.diff(self.series) != 0) | np.diff(points).any(axis=(0, 1))
        constants = self.model.unpack(*points.compress(is_new, axis=-1))
        misfit = self.periods.take(self.series[is_new]).misfit(self.model, constants)
        return misfit.take(is_new.cumsum() - 1, axis=-1)

    def scaled(self, points: Floats) -> Floats:
        """The quantity (per bug, if it counts bugs) on an unbounded scale, times its side."""
        model, constants = self.model, self.model.unpack(*points)
        lower, upper = model.curve(np.ones(self.side.size), *constants)
        scaled = [model.log_unit(self.periods.spans[self.series], *constants) - lower]
        for name, value in model.parameters.items():
            scaled.append((np.arcsinh if name == SIGNED else np.log)(value(1.0, *constants)))
        return self.side * np.choose(self.quantity, [*scaled, upper - lower])

    def values(self, point: Floats, stretch: Floats) -> Floats:
        constants, spans = self.model.unpack(*point), self.periods.spans[self.series]
        bugs = self.periods.totals[self.series] * np.exp(self.side * self.scaled(point) + stretch)
        others = [value(spans, *constants) for value in self.model.parameters.values()]
        return np.choose(self.quantity, [bugs, *others, bugs])

    def runs_off(self, point: Floats) -> np.ndarray:
        """Whether the point is at an end of the range beyond which the quantity grows for ever."""
        low, high = self.model.box
        at_edge = (point <= low) & (low == EDGE)
        # A parameter that stays finite in a limit is bounded there, and told by its slowing.
        is_endless = (((point <= low) | (point >= high)) & ~at_edge).any(axis=0) & ~self.counts_bugs
        if at_edge.any():
            nearer = [np.where(at_edge, EDGE * step, point) for step in (1, 1e-2, 1e-4)]
            first, second = np.diff(self.scaled(np.stack(nearer, axis=1)), axis=0)
            is_endless |= at_edge.any(axis=0) & (first > 1e-6) & ~(second < 0.2 * first)
        return is_endless
