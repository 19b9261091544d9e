"""The share of time a stack is not under repair: by the paper's formula, and as observed."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models._arguments import Array, Curve, curve, floats, nonnegative_series, require_nonnegative
from models._verdict import verdict
from models.stack._process import StackModel
from models.status import Status


@dataclass(frozen=True, slots=True)
class Performability:
    """1 - MTTR E[N(t)] / t, and the same along one simulated path of N. None at t = 0."""

    status: Status
    reason: str
    mttr: float
    times: tuple[float, ...]
    ratio: Curve
    sample_path: Curve


def performability(
    model: StackModel, mttr: float, times: ArrayLike, *, seed: int = 0
) -> Performability:
    """The performability ratio, for an MTTR (1 / lambda) in the model's periods.

    It takes every fault to stop the stack and repairs never to overlap. Trackers hold many open
    bugs at once, which sends it far below 0. It is never clipped: a ratio outside 0 to 1 is
    reported as a broken assumption. The path is that of ``model.sample_paths`` for this seed.
    """
    require_nonnegative("mttr", mttr)
    t = nonnegative_series("times", times)

    def ratio_of(faults: Curve) -> Array:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return 1 - mttr * np.array(faults, dtype=float) / t

    ratio = ratio_of(model.expected(t))
    path = ratio_of(model.sample_paths(t, seed=seed)[0])
    reasons = []
    if (ratio < 0).any():
        reasons.append(
            f"the ratio falls to {np.nanmin(ratio):,.2f}, below 0: repairs overlap, "
            "so it is not a share of time"
        )
    elif (path < 0).any():
        reasons.append(f"the simulated path falls to {np.nanmin(path):,.2f}, below 0")
    if (ratio > 1).any():
        reasons.append("the ratio passes 1 where noise makes the expected count negative")
    status, reason = verdict((Status.ASSUMPTION_BROKEN, reason) for reason in reasons)
    return Performability(status, reason, mttr, floats(t), curve(ratio), curve(path))


def critical_free_share(opened: ArrayLike, closed: ArrayLike, start: float, end: float) -> float:
    """The share of the time from ``start`` to ``end`` in which none of these bugs was open.

    Give the opening and closing times of the critical bugs, on any one numeric clock, with None,
    NaN or infinity as the closing time of a bug still open. Bugs opened before ``start`` count.
    """
    if not -math.inf < start < end < math.inf:
        raise ValueError(f"start ({start}) must come before end ({end}), and both be finite")
    opens, closes = np.asarray(opened, dtype=float), np.asarray(closed, dtype=float)
    if opens.ndim != 1 or opens.shape != closes.shape:
        raise ValueError("opened and closed must each hold one time a bug")
    if not np.isfinite(opens).all():
        raise ValueError("every time in opened must be finite")
    if (early := closes < opens).any():
        raise ValueError(f"closed[{early.argmax()}] comes before its opening time")

    order = opens.argsort()
    busy_until = np.maximum.accumulate(np.fmin(closes[order], end))
    gap_starts = np.concatenate(([start], np.maximum(busy_until, start)))
    gap_ends = np.concatenate((np.minimum(opens[order], end), [end]))
    return float(np.maximum(gap_ends - gap_starts, 0).sum() / (end - start))
