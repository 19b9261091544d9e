"""The quick way to an interval's end: Newton's method on the conditions that hold there.

At an end the misfit has risen by the allowed amount, and the quantity's gradient is parallel to
the misfit's. Each step solves that for the local quadratic. It settles most ends in a few steps,
and says which it could not.
"""

import numpy as np

from models.growth._ends import ACCURACY, Ends, runs_off
from models.growth._model import Floats
from models.growth._newton import expansions

_MOST_STEPS = 25
_LONGEST_STEP = 0.7


def follow_contour(ends: Ends, best: Floats) -> tuple[Floats, np.ndarray]:
    """Each end's value, NaN if it is open, and whether that is settled."""
    count = ends.side.size
    found, settled = np.full(count, np.nan), np.zeros(count, dtype=bool)
    if not ends.model.axes:
        return found, settled
    low, high = ends.model.box
    active, point = np.arange(count), best
    # `stretch` is ln of the expected bugs over those seen, and `pull` is Lagrange's multiplier.
    stretch, pull = np.zeros(count), np.zeros(count)
    for _ in range(_MOST_STEPS):
        left = ends.take(active)
        (misfit, rising), (scaled, sloping) = expansions(left.evaluate, point)
        slack = left.floor + left.allowed - misfit - (np.expm1(stretch) - stretch)
        local = (rising, left.side * sloping, slack, stretch, left.side * left.counts_bugs, pull)
        step = _step(*local, np.zeros(point.shape, dtype=bool))[0]
        held = ((point <= low) & (step < 0)) | ((point >= high) & (step > 0))
        step, more, pull, gain = _step(*local, held)
        endless = held.any(axis=0) & (slack > -2 * ACCURACY * left.allowed)
        if endless.any():
            rows = endless.nonzero()[0]
            endless[rows] = runs_off(left.take(rows), point[:, rows], scaled[rows])
        close = (np.abs(slack) < 2 * ACCURACY * left.allowed) & (gain < ACCURACY * left.allowed)
        close &= ~endless
        found[active[close]] = left.values(point, scaled + stretch)[close]
        settled[active] = close | endless
        # The quadratic is believed only so far.
        shrink = np.minimum(
            _LONGEST_STEP / np.abs(step / (1 + 0.3 * np.abs(point))).max(axis=0), 1.0
        )
        point = np.minimum(np.maximum(point + shrink * step, low), high)
        stretch = stretch + shrink * more
        going = ~settled[active] & np.isfinite(point.sum(axis=0) + stretch + pull)
        active, point, stretch, pull = active[going], point[:, going], stretch[going], pull[going]
        if not active.size:
            break
    return found, settled


def _step(
    rising: Floats,
    sloping: Floats,
    slack: Floats,
    stretch: Floats,
    in_stretch: Floats,
    pull: Floats,
    held: np.ndarray,
) -> tuple[Floats, Floats, Floats, Floats]:
    """The step of the point and of the stretch, the new pull, and the step's size as a misfit."""
    size = len(held)
    slope, direction = rising[:size] * ~held, sloping[:size] * ~held
    bends = _positive(rising[size:] - pull * sloping[size:], rising[size:], held)
    back, out = _solve(bends, slope), _solve(bends, direction)
    unstretch, restretch = -np.expm1(-stretch), in_stretch * np.exp(-stretch)
    room = 2 * slack + (slope * back).sum(axis=0) + np.expm1(stretch) * unstretch
    # From far outside, where the quadratic's own floor is too high, the step is straight back.
    pull = np.sqrt(np.maximum(room, 0.0) / ((direction * out).sum(axis=0) + in_stretch * restretch))
    step, more = pull * out - back, pull * restretch - unstretch
    return step, more, pull, (step * (pull * direction - slope)).sum(axis=0) + more * more


def _positive(wanted: Floats, plain: Floats, held: np.ndarray) -> Floats:
    """The wanted second derivatives if they curve upward, else the plain ones made to."""
    if len(held) == 1:
        return np.abs(plain)
    wanted, plain = (
        np.vstack([np.where(held, 1.0, rows[:2]), rows[2] * ~held.any(axis=0)])
        for rows in (wanted, plain)
    )
    xx, yy = np.abs(plain[:2])
    most = 0.995 * np.sqrt(xx * yy)
    is_bowl = (wanted[0] > 0) & (wanted[0] * wanted[1] > wanted[2] * wanted[2])
    return np.where(is_bowl, wanted, [xx, yy, np.minimum(np.maximum(plain[2], -most), most)])


def _solve(bends: Floats, vector: Floats) -> Floats:
    if len(vector) == 1:
        return vector / bends
    xx, yy, xy = bends
    return (vector * bends[1::-1] - xy * vector[::-1]) / (xx * yy - xy * xy)
