"""Many small minimisations at once, in any number of coordinates, from exact derivatives."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.growth._model import Floats, Indices

# Takes the rising numbers of some problems and points[problem, coordinate]; gives the values,
# gradients and Hessians.
Expansion = Callable[[Indices, Floats], tuple[Floats, Floats, Floats]]

_SMALLEST_RADIUS = 1e-8


class Lowest(NamedTuple):
    point: Floats
    value: Floats
    hessian: Floats
    converged: np.ndarray


def descend(
    expand: Expansion, start: Floats, free: np.ndarray, tolerance: float, most_steps: int = 300
) -> Lowest:
    """Newton's method in a trust region, moving only the `free` coordinates of each problem.

    A problem stops once a step promises less than the tolerance.
    """
    count, size = start.shape
    both_free = free[:, :, None] & free[:, None, :]
    held = np.eye(size) * ~free[:, None, :]
    found = Lowest(start.copy(), np.full(count, np.inf), held + np.eye(size), np.zeros(count, bool))
    gradient = np.zeros((count, size))
    active, trial = np.arange(count), start
    promised, stride, radius = np.zeros(count), np.full(count, 0.4), np.ones(count)
    for _ in range(most_steps):
        value, slope, hessian = expand(active, trial)
        gained = found.value[active] - value
        better = (gained > 0) & np.isfinite(hessian.sum(axis=(1, 2)))
        moved = active[better]
        found.point[moved], found.value[moved] = trial[better], value[better]
        gradient[moved] = slope[better] * free[moved]
        found.hessian[moved] = np.where(both_free[moved], hessian[better], held[moved])
        trusted = np.where(gained > 0.5 * promised, np.maximum(radius, 2.5 * stride), 0.7 * stride)
        radius = np.where(better, trusted, 0.25 * stride)

        # Each of the Hessian's axes is limited by itself, so that a step follows a valley's floor.
        bends, axes = np.linalg.eigh(found.hessian[active])
        slopes = (gradient[active, None] @ axes)[:, 0]
        steps = -slopes / np.maximum(bends, np.abs(slopes) / radius[:, None] + 1e-9)
        promised = -(steps * (slopes + 0.5 * bends * steps)).sum(axis=1)
        stride = np.abs(steps).max(axis=1)
        trial = found.point[active] + (axes @ steps[..., None])[..., 0] * free[active]
        settled = promised < tolerance
        going = ~settled & (radius > _SMALLEST_RADIUS)
        if not going.all():
            found.converged[active[settled]] = True
            active, trial, promised = active[going], trial[going], promised[going]
            stride, radius = stride[going], radius[going]
            if not active.size:
                break
    return found._replace(converged=found.converged & np.isfinite(found.value))
