"""Many small minimisations at once: Newton's method in a box, with a trust region.

Problems have one or two coordinates, and run along the last axis of every array. Each takes its
own steps and stops by itself.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from models.growth._model import EDGE, Floats, Indices

# Takes the rising numbers of some problems, and points[coordinate, point, problem].
Objective = Callable[[Indices, Floats], Floats]

_STENCILS = {
    1: np.array([[0.0, 1, -1]])[..., None],
    2: np.array([[0.0, 1, -1, 0, 0, 1, -1], [0, 0, 0, 1, -1, 1, -1]])[..., None],
}
_MOST_STEPS = 150
_PROBE = 4e-4
_SMALLEST_RADIUS = 1e-9
_SAFE_STRIDE = 1e-3
# Rounding hides smaller gains than this in an objective of about 1.
_ROUNDING = 1e-14


class Minimum(NamedTuple):
    point: Floats
    value: Floats
    converged: np.ndarray

    def take(self, rows: Indices) -> "Minimum":
        return Minimum(*(field.take(rows, axis=-1) for field in self))


def minimise(
    objective: Objective, start: Floats, low: Floats, high: Floats, tolerance: Floats
) -> Minimum:
    """Stops each problem once a step promises less than its `tolerance`.

    The objective must be defined up to half an EDGE outside the box.
    """
    dimensions, count = start.shape
    found = Minimum(start.copy(), np.full(count, np.inf), np.zeros(count, dtype=bool))
    active = np.arange(count)
    point = trial = start
    value = found.value.copy()
    slopes = np.zeros((2 if dimensions == 1 else 5, count))
    radius, promised, stride = np.ones(count), np.zeros(count), np.full(count, 0.5)
    tolerance = np.maximum(tolerance, _ROUNDING)
    for _ in range(_MOST_STEPS):
        probe = probes(slopes[dimensions : 2 * dimensions], np.minimum(trial - low, high - trial))
        values = objective(active, stencil(trial, probe))
        trial_slopes = differences(values, probe)
        gained = value - values[0]
        better = (gained > 0) & np.isfinite(trial_slopes).all(axis=0)
        point = np.where(better, trial, point)
        value = np.where(better, values[0], value)
        slopes = np.where(better, trial_slopes, slopes)
        trusted = np.where(gained > 0.5 * promised, np.maximum(radius, 2.5 * stride), stride)
        radius = np.where(better, trusted, 0.25 * stride)

        propose = _line_step if dimensions == 1 else _plane_step
        down, up = low - point, high - point
        step, promised = propose(slopes, radius, down, up)
        # Adding the step could miss a bound by a rounding error.
        trial = np.where(step <= down, low, np.where(step >= up, high, point + step))
        stride = np.abs(step).max(axis=0)
        settled = np.abs(promised) < tolerance
        # The last step is too small to show in the value, but still sharpens the point.
        found.point[:, active] = np.where(settled & (stride < _SAFE_STRIDE), trial, point)
        found.value[active] = value
        found.converged[active] = settled & np.isfinite(value)
        going = ~settled & (radius > _SMALLEST_RADIUS)
        if not going.all():
            if not going.any():
                break
            active, value, tolerance = active[going], value[going], tolerance[going]
            radius, promised, stride = radius[going], promised[going], stride[going]
            point, trial, slopes = point[:, going], trial[:, going], slopes[:, going]
            low, high = low[:, going], high[:, going]
    return found


def expansions(
    functions: Callable[[Floats], Iterable[Floats]], point: Floats
) -> list[tuple[Floats, Floats]]:
    """For each function of points: its value, and rows of first, second and mixed derivatives."""
    probe = np.full_like(point, EDGE / 2)
    return [(values[0], differences(values, probe)) for values in functions(stencil(point, probe))]


def probes(curvature: Floats, clearance: Floats) -> Floats:
    """Probes shrink where the objective curves sharply, and stay in reach of the box."""
    return np.minimum(_PROBE / np.sqrt(np.maximum(np.abs(curvature), 1.0)), clearance + EDGE / 2)


def stencil(point: Floats, probe: Floats) -> Floats:
    """The points whose values `differences` takes, along a new second axis."""
    offsets = _STENCILS[len(point)][(..., *[None] * (point.ndim - 2))]
    return point[:, None] + offsets * probe[:, None]


def differences(values: Floats, probe: Floats) -> Floats:
    """The gradient, the second derivatives and, in a plane, the mixed derivative."""
    dimensions = len(probe)
    ahead, behind = values[1::2], values[2::2]
    bends = (ahead - values[0]) + (behind - values[0])
    rows = [(ahead - behind)[:dimensions] / (2 * probe), bends[:dimensions] / (probe * probe)]
    if dimensions == 2:
        rows.append((bends[2:] - bends[0] - bends[1]) / (2 * probe[0] * probe[1]))
    return np.concatenate(rows)


def _descent(slope: Floats, curvature: Floats, radius: Floats) -> Floats:
    """Newton's step, or the full radius downhill where that is shorter or there is no minimum."""
    return -slope / np.maximum(curvature, np.abs(slope) / radius + 1e-300)


def _line_step(slopes: Floats, radius: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    slope, curvature = slopes
    step = np.minimum(np.maximum(_descent(slope, curvature, radius), low), high)
    return step, -step[0] * (slope + 0.5 * curvature * step[0])


def _plane_step(slopes: Floats, radius: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    gradient, curvature, (gx, gy, hxx, hyy, hxy) = slopes[:2], slopes[2:4], slopes

    def gain(dx: Floats, dy: Floats) -> Floats:
        return -dx * (gx + 0.5 * hxx * dx + hxy * dy) - dy * (gy + 0.5 * hyy * dy)

    # The Hessian's axes are limited separately, so a short step along a valley still reaches
    # the valley's floor.
    angle = 0.5 * np.arctan2(2 * hxy, hxx - hyy)
    cos, sin = np.cos(angle), np.sin(angle)
    middle, half_gap = 0.5 * (hxx + hyy), np.hypot(0.5 * (hxx - hyy), hxy)
    across = _descent(cos * gx + sin * gy, middle + half_gap, radius)
    along = _descent(cos * gy - sin * gx, middle - half_gap, radius)
    free = np.array([cos * across - sin * along, sin * across + cos * along])
    step = np.minimum(np.maximum(free, low), high)
    blocked = (step != free).any(axis=0)
    if blocked.any():
        # Hold one coordinate where the box stopped it and solve for the other, both ways round.
        other = _descent(gradient + hxy * step[::-1], curvature, radius)
        other = np.minimum(np.maximum(other, low), high)
        hold_x = gain(step[0], other[1]) >= gain(other[0], step[1])
        step = np.where(blocked & np.array([~hold_x, hold_x]), other, step)
    return step, gain(*step)
