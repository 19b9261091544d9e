"""One step toward the end of an interval, from local quadratics of the misfit and the quantity.

The ridge joins the points that fit best for each value of the quantity. A step returns to the
ridge and follows it until the misfit has risen as far as is allowed. Only the quantity's contours
matter to that, so it may grow as steeply as it likes.
"""

from typing import NamedTuple

import numpy as np

from models.growth._model import Floats

_TINY = 1e-300
_STRETCH_ROUNDS = 5


class Quadratic(NamedTuple):
    """Derivatives in a plane, as `_newton.differences` gives them."""

    x: Floats
    y: Floats
    xx: Floats
    yy: Floats
    xy: Floats

    def slope(self, way: Floats) -> Floats:
        return self.x * way[0] + self.y * way[1]

    def bend(self, one: Floats, other: Floats) -> Floats:
        mixed = one[0] * other[1] + one[1] * other[0]
        return self.xx * one[0] * other[0] + self.yy * one[1] * other[1] + self.xy * mixed


class Step(NamedTuple):
    """`stretch` is ln of the factor by which the expected bugs leave their best value."""

    move: Floats
    stretch: Floats


class Outlook(NamedTuple):
    """What is known at one point of each search. The quantity is signed so that more is further.

    `room` is how far the misfit may still rise, of the `allowed` rise in all. `side` is 0 unless
    the quantity is proportional to the expected bugs.
    """

    misfit: Quadratic
    quantity: Quadratic
    room: Floats
    allowed: Floats
    side: Floats
    radius: Floats

    def step(self, down: Floats, up: Floats, dimensions: int) -> Step:
        """A coordinate on a bound, where `down` or `up` is 0, is held if it would leave the box."""
        on_bound = (down == 0) | (up == 0)

        def leaves(move: Floats) -> np.ndarray:
            move = move[:dimensions]
            return np.asarray((((down == 0) & (move < 0)) | ((up == 0) & (move > 0))).any(axis=0))

        move, stretch = self._in_plane() if dimensions == 2 else self._on_axis(0)
        blocked = leaves(move)
        for axis in (1, 0) if dimensions == 2 and blocked.any() else ():
            held = self._on_axis(axis)
            serves = blocked & on_bound[1 - axis] & ~leaves(held.move)
            move = np.where(serves, held.move, move)
            stretch = np.where(serves, held.stretch, stretch)
            blocked &= ~serves
        if blocked.any():
            move = np.where(blocked, 0.0, move)
            stretch = np.where(blocked, stretch_for(self.room, 0.0, self.side), stretch)
        return Step(move, stretch)

    def _on_axis(self, axis: int) -> Step:
        way = np.zeros((2, self.room.size))
        way[axis] = np.copysign(1.0, self.quantity[axis])
        return self._follow(np.zeros_like(way), way)

    def _in_plane(self) -> Step:
        misfit, quantity = self.misfit, self.quantity
        angle = np.arctan2(quantity.y, quantity.x)
        cos, sin = np.cos(angle), np.sin(angle)
        uphill, contour = np.array([cos, sin]), np.array([-sin, cos])
        slope, bend = misfit.slope(contour), misfit.bend(contour, contour)
        twist, least = misfit.bend(contour, uphill), np.abs(bend) + _TINY
        # What more of the quantity costs in misfit, which weighs the bend of its contours.
        rise = np.maximum(misfit.slope(uphill) - twist / least * slope, 0.0)
        rise = np.minimum(rise, 2 * np.hypot(misfit.x, misfit.y))
        price = rise / (quantity.slope(uphill) + _TINY)
        bend = np.maximum(bend - price * quantity.bend(contour, contour), 0.2 * least)
        twist = twist - price * quantity.bend(contour, uphill)
        bend = np.maximum(bend, 2 * np.abs(slope) / self.radius)
        way = bend * uphill - twist * contour
        return self._follow(-slope / bend * contour, way / np.hypot(*way))

    def _follow(self, back: Floats, way: Floats) -> Step:
        """Moves `back` to the ridge, and then along `way` until no room is left."""
        misfit = self.misfit
        slope = misfit.slope(way) + misfit.bend(back, way)
        gain = self.quantity.slope(way)
        bend = np.maximum(misfit.bend(way, way), 1e-4 * (np.abs(slope) + self.allowed))
        # Against the expected bugs, a quantity that levels off is worth less and less.
        levelling = np.maximum(slope, 0.0) / (gain + _TINY) * self.quantity.bend(way, way)
        bend -= np.minimum(levelling, 0.0) * np.abs(self.side)
        room = self.room - misfit.slope(back) - misfit.bend(back, back) / 2
        depth = np.maximum(room + slope * slope / (2 * bend), 0.0)
        stretch = stretch_for(depth, gain * gain / bend, self.side)
        last_slope = np.where(
            self.side == 0, np.sqrt(2 * bend * depth), gain * np.abs(np.expm1(stretch))
        )
        length = np.clip((last_slope - slope) / bend, -self.radius, self.radius)
        return Step(back + length * way, stretch)


def stretch_for(depth: Floats, variance: Floats | float, side: Floats) -> Floats:
    """Shares the `depth` of misfit between the expected bugs and the curve's shape.

    Bugs e^s times their best value cost e^s - 1 - s. At the same price, a shape that gives the
    quantity this `variance` costs variance (e^s - 1)^2 / 2. Solves for s, on the given side of 0.
    """
    goal = np.sqrt(2 * np.maximum(depth, 0.0))
    stretch = np.log1p(np.maximum(side * goal / np.sqrt(variance + 1), -0.99))
    for _ in range(_STRETCH_ROUNDS):
        more = np.expm1(stretch)
        reach = np.sqrt(variance * more * more + 2 * (more - stretch))
        factor = 1 + (goal - reach) * reach / (stretch * more * (variance * (1 + more) + 1))
        stretch = stretch * np.fmax(factor, 0.25)
    return stretch
