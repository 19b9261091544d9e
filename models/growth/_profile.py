"""Ends of profile-likelihood intervals, for many series and quantities at once.

An end is the furthest that a quantity gets while the likelihood stays within the allowed fall.
It is sought in the model's own search coordinates, so no change of parameters is needed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.growth._model import EDGE, SIGNED, Floats, Indices, Model
from models.growth._newton import Minimum, differences, minimise, probes, stencil
from models.growth._periods import Periods
from models.growth._ridge import Outlook, Quadratic, stretch_for

REMAINING = "remaining"

_MOST_STEPS = 80
# A step that is worth less than this share of the allowed misfit is the last, and is not checked.
_LAST_STEP = 1e-4
_ROUNDING = 1e-14
_SMALLEST_RADIUS = 1e-9
# Where two edges meet, the parameters tend to whatever the path there makes them.
_CLEAR_OF_CORNER = 5 * EDGE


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


def find_ends(ends: Ends, best: Minimum, meets_limit: np.ndarray) -> Floats:
    """Each end's value, infinite where it is open. `meets_limit` says if a limit fits too."""
    model = ends.model
    if not model.axes:
        return ends.values(best.point, stretch_for(ends.ceiling - best.value, 0.0, ends.side))
    values, furthest = _climb(ends, best.point)
    # Any other point that fits well enough, and lies further, is on a second ridge.
    others = np.hstack(
        [model.grid[..., None].repeat(values.size, axis=-1), *_on_edges(ends, best, meets_limit)]
    )
    scaled = ends.scaled(others)
    scaled[~(ends.misfit(others) < ends.ceiling) | np.isnan(scaled)] = -np.inf
    again = ((scaled.max(axis=0) > furthest) & np.isfinite(values)).nonzero()[0]
    if again.size:
        left, start = ends.take(again), others[:, scaled.argmax(axis=0)[again], again]
        further = _climb(left, np.ascontiguousarray(start))[0]
        values[again] = left.side * np.maximum(left.side * further, left.side * values[again])
    return values


def _on_edges(ends: Ends, best: Minimum, wanted: np.ndarray) -> Iterator[Floats]:
    """The best points on each edge of the plane at which the model turns into a limit."""
    axes, left = ends.model.axes, ends.take(wanted)
    for held, free in ((0, 1), (1, 0)) if len(axes) == 2 else ():
        if axes[held].low != EDGE:
            continue

        def misfit(rows: Indices, line: Floats, held: int = held) -> Floats:
            return left.take(rows).misfit(np.insert(line, held, EDGE, axis=0))

        line = best.point[[free]]
        if wanted.any():
            low, high = np.full((2, 1, left.side.size), [[[axes[free].low]], [[axes[free].high]]])
            low[low == EDGE] = _CLEAR_OF_CORNER
            start = np.maximum(line[:, wanted], low)
            line[:, wanted] = minimise(misfit, start, low, high, 1e-3 * left.allowed).point
        yield np.insert(line, held, EDGE, axis=0)[:, None]


def _climb(ends: Ends, start: Floats) -> tuple[Floats, Floats]:
    """The ends that are reached from `start`, as values and on the unbounded scale."""
    dimensions, count = start.shape
    low, high = ends.model.box
    found, stretch = start.copy(), np.zeros(count)
    left, active, point, trial = ends, np.arange(count), start, start
    # The room for misfit, and five derivatives each of the misfit and the quantity.
    known = np.zeros((11, count))
    known[0] = -np.inf
    rows = [0, 1, 3, 6, 8] if dimensions == 1 else slice(None)
    radius, last_move = np.ones(count), np.zeros_like(start)
    for _ in range(_MOST_STEPS):
        probe = probes(known[3 : 3 + dimensions], np.minimum(trial - low, high - trial) / 20)
        points = stencil(trial, probe)
        misfit = left.misfit(points)
        room = left.ceiling - misfit[0]
        seen = np.vstack(
            [room, differences(misfit, probe), differences(left.scaled(points), probe)]
        )
        # Slopes from far outside the interval say little about its end.
        kept = np.isfinite(seen).all(axis=0) & (room > np.minimum(known[0], -2 * left.allowed))
        move = trial - point
        stride = np.abs(move).max(axis=0)
        turned = (move * last_move).sum(axis=0) < 0
        radius = np.where(turned, 0.7 * stride, np.maximum(radius, 2 * stride))
        radius = np.where(kept, radius, 0.4 * stride)
        point, last_move = np.where(kept, trial, point), np.where(kept, move, last_move)
        known[rows] = np.where(kept, seen, known[rows])

        slopes, side = Quadratic(*known[1:6]), left.side * left.counts_bugs
        outlook = Outlook(slopes, Quadratic(*known[6:]), known[0], left.allowed, side, radius)
        step = outlook.step(low - point, high - point, dimensions)
        trial = _within(point, step.move[:dimensions], low, high)
        found[:, active], stretch[active] = trial, step.stretch
        worth = np.abs(slopes.bend(step.move, step.move)) + np.square(slopes.slope(step.move)) / (
            left.allowed
        )
        is_last = worth < np.maximum(_LAST_STEP * left.allowed, _ROUNDING)
        is_last &= np.abs(step.move).max(axis=0) < np.where(
            turned, 0.02, np.minimum(0.5 * radius, 0.02)
        )
        if (on_edge := (point == EDGE).any(axis=0) & (known[0] > 0)).any():
            on_edge[on_edge] = _runs_off(left.take(on_edge), point.compress(on_edge, axis=1))
            found[:, active[on_edge]] = point[:, on_edge]
            is_last |= on_edge
        going = ~is_last & (radius > _SMALLEST_RADIUS)
        if not going.any():
            break
        left, active, radius = left.take(going), active[going], radius[going]
        point, trial, known, last_move = (
            part.compress(going, axis=1) for part in (point, trial, known, last_move)
        )
    values, scaled = ends.values(found, stretch), ends.scaled(found)
    is_open = _runs_off(ends, found) | np.isnan(values)
    return np.where(is_open, ends.side * np.inf, values), scaled + ends.side * stretch


def _within(point: Floats, move: Floats, low: Floats, high: Floats) -> Floats:
    """The move, cut short so that it lands exactly on the first bound that it meets."""
    bound = np.where(move < 0, low, high)
    shares = np.where(move == 0, np.inf, (bound - point) / move)
    share = np.minimum(shares.min(axis=0), 1.0)
    return np.where(shares <= share, bound, np.clip(point + share * move, low, high))


def _runs_off(ends: Ends, point: Floats) -> np.ndarray:
    """Whether the point is at an end of the range beyond which the quantity grows for ever."""
    low, high = ends.model.box
    at_edge = (point <= low) & (low == EDGE)
    # A parameter that stays finite in a limit is bounded there, and is told by its slowing down.
    runs_off = (((point <= low) | (point >= high)) & ~at_edge).any(axis=0) & ~ends.counts_bugs
    if at_edge.any():
        nearer = [np.where(at_edge, EDGE * step, point) for step in (1, 1e-2, 1e-4)]
        first, second = np.diff(ends.scaled(np.stack(nearer, axis=1)), axis=0)
        runs_off |= at_edge.any(axis=0) & (first > 1e-6) & ~(second < 0.2 * first)
    return runs_off
