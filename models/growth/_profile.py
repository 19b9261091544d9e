"""Ends of profile-likelihood intervals, for many series and quantities at once.

Most ends are found quickly by following the contour. The rest, near the edges of a range or on
a second ridge, are found by a slower and surer way.

A spring pulls a quantity toward a target while the likelihood holds it back. Wherever the two
balance is a point of the profile, so the search needs no change of parameters: the target is
moved until the likelihood has fallen by the allowed amount.
"""

import numpy as np

from models.growth._contour import follow_contour
from models.growth._ends import ACCURACY, Ends, runs_off
from models.growth._model import Floats, Indices
from models.growth._newton import expansions, minimise

_MOST_ROUNDS = 60
# The spring is this much stiffer than the profile, so that it can follow one that flattens out.
_STIFFNESS = 8.0


def find_ends(ends: Ends, best: Floats) -> Floats:
    """Each end's value, starting from the `best` points; NaN where the interval is open."""
    found, settled = follow_contour(ends, best)
    if (
        len(best) == 2
        and (rows := (settled & ends.counts_bugs & (ends.side > 0)).nonzero()[0]).size
    ):
        settled[rows] = ~_has_second_ridge(ends.take(rows), best.take(rows, axis=1), found[rows])
    if (rows := (~settled).nonzero()[0]).size:
        found[rows] = _by_spring(ends.take(rows), best.take(rows, axis=1))
    return found


def _has_second_ridge(ends: Ends, best: Floats, found: Floats) -> np.ndarray:
    """Whether a point of the grid fits nearly well enough, with more bugs than were found."""
    scaled = _Starts(ends, best).plausible
    return np.fmax.reduce(ends.periods.totals * np.exp(scaled)) > found


def _by_spring(ends: Ends, best: Floats) -> Floats:
    starts = _Starts(ends, best)
    centre = starts.scaled[0].copy()
    variance = _variance(ends, best, centre)
    softness = variance / _STIFFNESS + ends.counts_bugs
    exact_if_quadratic = np.sqrt(2 * ends.allowed / (variance + ends.counts_bugs))
    search = _Bracket(exact_if_quadratic * (variance + softness))
    found, active = np.full(centre.size, np.nan), np.arange(centre.size)
    for _ in range(_MOST_ROUNDS):
        left, soft = ends.take(active), softness[active]
        target = centre[active] + left.side * search.distance[active]
        point = _balance(left, starts.nearest(active, target, soft), target, soft)
        misfit, scaled = left.evaluate(point)
        # The expected number of bugs gives way to the same pull, by a closed form.
        pull = np.where(left.counts_bugs, (target - scaled) / soft, 0.0)
        stretch = np.log1p(np.maximum(pull, -1.0))
        reach = np.sqrt(np.maximum(misfit - left.floor + (pull - stretch), 0.0) / left.allowed)
        within = reach < 1
        starts.remember(active[within], point[:, within], misfit[within], scaled[within])
        endless = (misfit - left.floor <= left.allowed) & runs_off(left, point, scaled)
        settled = endless | (np.abs(reach - 1) < ACCURACY)
        has_room = search.advance(active, reach)
        # Should the profile jump across the limit, the nearest point beyond it is the end.
        values = np.where(settled | ~within, left.values(point, scaled + stretch), found[active])
        unbounded = endless | (~settled & np.isinf(search.outer[active]))
        found[active] = np.where(unbounded, np.nan, values)
        active = active[has_room & ~settled]
        if not active.size:
            break
    return found


class _Starts:
    """The last point inside each interval, and the model's grid, which finds a second ridge."""

    def __init__(self, ends: Ends, best: Floats) -> None:
        self._points = best[:, None]
        if ends.model.axes:
            grid = ends.model.grid[..., None].repeat(ends.side.size, axis=-1)
            self._points = np.concatenate([self._points, grid], axis=1)
        self._misfit, self.scaled = np.atleast_2d(*ends.evaluate(self._points))
        # A point far outside may lie near the target by chance, on no ridge at all.
        self._misfit[self._misfit - ends.floor > 2 * ends.allowed] = np.inf

    @property
    def plausible(self) -> Floats:
        return np.where(np.isfinite(self._misfit), self.scaled, np.nan)

    def nearest(self, rows: Indices, target: Floats, softness: Floats) -> Floats:
        energy = _energy(self._misfit[:, rows], self.scaled[:, rows], target, softness)
        choice = np.where(np.isnan(energy), np.inf, energy).argmin(axis=0)
        return np.ascontiguousarray(self._points[:, choice, rows])

    def remember(self, rows: Indices, point: Floats, misfit: Floats, scaled: Floats) -> None:
        self._points[:, 0, rows] = point
        self._misfit[0, rows], self.scaled[0, rows] = misfit, scaled


class _Bracket:
    """Secant searches for the distance at which `reach` is 1, kept inside what is known."""

    def __init__(self, distance: Floats) -> None:
        self.distance = distance
        self._inner, self.outer = np.zeros_like(distance), np.full_like(distance, np.inf)
        self._last, self._last_reach = np.zeros_like(distance), np.zeros_like(distance)

    def advance(self, rows: Indices, reach: Floats) -> np.ndarray:
        """Moves the distances on, and says which brackets still have room."""
        distance, within = self.distance[rows], reach < 1
        inner = np.where(within, distance, self._inner[rows])
        outer = np.where(within, self.outer[rows], distance)
        outer[outer <= inner] = np.inf
        slope = (reach - self._last_reach[rows]) / (distance - self._last[rows])
        secant = distance + (1 - reach) / slope
        trusted = (secant > inner) & (secant < np.minimum(outer, 4 * distance))
        # A long leap may have left the ridge, so its verdict is tried again from close by.
        doubted = within & (outer < 1.1 * inner)
        fallback = np.where(doubted, outer, np.minimum(0.5 * (inner + outer), 4 * distance))
        self.distance[rows] = np.where(trusted, secant, fallback)
        self._inner[rows], self.outer[rows] = inner, outer
        self._last[rows], self._last_reach[rows] = distance, reach
        return outer - inner > 0.1 * ACCURACY * inner


def _energy(misfit: Floats, scaled: Floats, target: Floats, softness: Floats) -> Floats:
    return misfit + np.square(scaled - target) / (2 * softness)


def _variance(ends: Ends, best: Floats, centre: Floats) -> Floats:
    """The quantity's variance for one bug by the delta method: only a first guess at the scale."""
    if not ends.model.axes:
        return np.zeros_like(centre)
    (_, curved), (_, sloped) = expansions(ends.evaluate, best)
    if len(best) == 1:
        variance = np.square(sloped[0]) / curved[1]
    else:
        (gx, gy), (hxx, hyy, hxy) = sloped[:2], curved[2:]
        variance = (gx * gx * hyy - 2 * gx * gy * hxy + gy * gy * hxx) / (hxx * hyy - hxy * hxy)
    widest = np.square(0.5 + 0.25 * np.abs(centre)) / (2 * ends.allowed)
    return np.where((variance >= 0) & (variance < widest), variance, widest)


def _balance(ends: Ends, start: Floats, target: Floats, softness: Floats) -> Floats:
    if not ends.model.axes:
        return start

    def objective(rows: Indices, points: Floats) -> Floats:
        return _energy(*ends.take(rows).evaluate(points), target[rows], softness[rows])

    low, high = ends.model.box.repeat(target.size, axis=-1)
    return minimise(objective, start, low, high, 0.01 * ACCURACY * ends.allowed).point
