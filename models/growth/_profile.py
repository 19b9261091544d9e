"""Ends of profile-likelihood intervals, for many series and quantities at once.

An end is the furthest that a quantity gets while the likelihood stays within the allowed fall.
It is sought in the model's own search coordinates, so no change of parameters is needed.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.growth._ends import Ends
from models.growth._model import EDGE, Floats, Indices
from models.growth._newton import Minimum, differences, minimise, probes, stencil
from models.growth._ridge import Outlook, Quadratic, stretch_for

_MOST_STEPS = 80
# A step that is worth less than this share of the allowed misfit is the last, and is not checked.
_LAST_STEP = 1e-4
_LONGEST_LAST_STEP = (1e-5, 0.02)
_SLACK = 0.01
_ROUNDING = 1e-14
_SMALLEST_RADIUS = 1e-9
# Where two edges meet, the parameters tend to whatever the path there makes them.
_CLEAR_OF_CORNER = 5 * EDGE


class _Reached(NamedTuple):
    """`values` are infinite where the end is open. `scaled` is as for `Ends.scaled`."""

    points: Floats
    values: Floats
    scaled: Floats


def find_ends(ends: Ends, best: Minimum, meets_limit: np.ndarray) -> Floats:
    """Each end's value, infinite where it is open. `meets_limit` says if a limit fits too."""
    model = ends.model
    if not model.axes:
        return ends.values(best.point, stretch_for(ends.ceiling - best.value, 0.0, ends.side))
    points, values, furthest = _climb(ends, best.point)
    # Any other point that fits well enough, and lies further, is on a second ridge.
    grid = model.grid[..., None].repeat(values.size, axis=-1)
    others = np.hstack([grid, _of_siblings(ends, points), *_on_edges(ends, best, meets_limit)])
    scaled = ends.scaled(others)
    fits = ends.misfit(others) < ends.ceiling + _SLACK * ends.allowed
    scaled[~fits | np.isnan(scaled)] = -np.inf
    # A high total may come of more bugs or of a longer tail, and each can have its own summit.
    hope = np.where(
        (ends.quantity == 0) & (ends.side > 0), 0.5 * np.sqrt(2 * ends.allowed), -_SLACK
    )
    again = ((scaled.max(axis=0) + hope > furthest) & np.isfinite(values)).nonzero()[0]
    if again.size:
        left, start = ends.take(again), others[:, scaled.argmax(axis=0)[again], again]
        further = _climb(left, np.ascontiguousarray(start)).values
        values[again] = left.side * np.maximum(left.side * further, left.side * values[again])
    return values


def _of_siblings(ends: Ends, points: Floats) -> Floats:
    """For each end, the points of all the ends of its series."""
    slots = np.empty((len(points), 2 * ends.model.parameter_count + 2, ends.periods.sizes.size))
    slots[:, :, ends.series] = points[:, None]
    slots[:, 2 * ends.quantity + (ends.side > 0), ends.series] = points
    return slots.take(ends.series, axis=-1)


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


def _climb(ends: Ends, start: Floats) -> _Reached:
    """Steps along the ridge from `start`, within a radius that shrinks when they go astray."""
    dimensions, count = start.shape
    low, high = ends.model.box
    found, stretch = start.copy(), np.zeros(count)
    left, active, point, trial = ends, np.arange(count), start, start
    known = np.zeros((11, count))
    known[0] = -np.inf
    radius, last_move = np.ones(count), np.zeros_like(start)
    for _ in range(_MOST_STEPS):
        clearance = np.minimum(trial - low, high - trial) / 20
        seen = _survey(left, trial, probes(known[3 : 3 + dimensions], clearance))
        # Slopes from far outside the interval say little about its end.
        kept = np.isfinite(seen).all(axis=0) & (seen[0] > np.minimum(known[0], -2 * left.allowed))
        move = trial - point
        stride, turned = np.abs(move).max(axis=0), (move * last_move).sum(axis=0) < 0
        shrunk = np.maximum(0.3 * radius, 0.7 * stride)
        radius = np.where(turned, shrunk, np.maximum(radius, 2 * stride))
        radius = np.where(kept, radius, 0.4 * stride)
        point, last_move = np.where(kept, trial, point), np.where(kept, move, last_move)
        known = np.where(kept, seen, known)

        slopes, side = Quadratic(*known[1:6]), left.side * left.counts_bugs
        outlook = Outlook(slopes, Quadratic(*known[6:]), known[0], left.allowed, side, radius)
        move, stretch[active] = outlook.step(low - point, high - point, dimensions)
        found[:, active] = trial = _within(point, move[:dimensions], low, high)
        worth = np.abs(slopes.bend(move, move)) + np.square(slopes.slope(move)) / left.allowed
        # A step that the radius cut short is small for no good reason.
        longest = np.clip(radius / 8, *_LONGEST_LAST_STEP)
        is_last = worth < np.maximum(_LAST_STEP * left.allowed, _ROUNDING)
        is_last &= np.abs(move).max(axis=0) < longest
        if (is_open := (point == EDGE).any(axis=0) & (known[0] > 0)).any():
            is_open[is_open] = left.take(is_open).runs_off(point.compress(is_open, axis=1))
            found[:, active[is_open]] = point[:, is_open]
        going = ~is_last & ~is_open & (radius > _SMALLEST_RADIUS)
        if not going.any():
            break
        left, active, radius = left.take(going), active[going], radius[going]
        point, trial, known, last_move = (
            part.compress(going, axis=1) for part in (point, trial, known, last_move)
        )
    values = ends.values(found, stretch)
    values = np.where(ends.runs_off(found) | np.isnan(values), ends.side * np.inf, values)
    return _Reached(found, values, ends.scaled(found) + ends.side * stretch)


def _survey(ends: Ends, point: Floats, probe: Floats) -> Floats:
    """Rows of the room for misfit, and of a `Quadratic` each for the misfit and the quantity."""
    points = stencil(point, probe)
    misfit, seen = ends.misfit(points), np.zeros((11, ends.side.size))
    rows = [0, 1, 3, 6, 8] if len(point) == 1 else slice(None)
    slopes = (differences(values, probe) for values in (misfit, ends.scaled(points)))
    seen[rows] = np.vstack([ends.ceiling - misfit[0], *slopes])
    return seen


def _within(point: Floats, move: Floats, low: Floats, high: Floats) -> Floats:
    """The move, cut short so that it lands exactly on the first bound that it meets."""
    bound = np.where(move < 0, low, high)
    shares = np.where(move == 0, np.inf, (bound - point) / move)
    share = np.minimum(shares.min(axis=0), 1.0)
    return np.where(shares <= share, bound, np.clip(point + share * move, low, high))
