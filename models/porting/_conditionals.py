"""How a kernel fault bears on the components' faults."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, xlogy

from models._arguments import Array, nonnegative_series, require_positive, require_probability
from models.status import Status

_MIN_DAYS = 5
_SIGNIFICANCE = 0.05


@dataclass(frozen=True, slots=True)
class Conditionals:
    """The chance of a fault in component X or Y, with and without a fault in the kernel.

    In the paper's symbols these are x, y, x' and y'.
    """

    x_with_kernel: float
    y_with_kernel: float
    x_without_kernel: float
    y_without_kernel: float

    def __post_init__(self) -> None:
        for field in fields(self):
            require_probability(field.name, getattr(self, field.name))


@dataclass(frozen=True, slots=True)
class ConditionalsFit:
    """Estimated conditionals; None with too little data.

    ``kernel_share``, the smoothed share of days with a kernel fault, is the natural prior.
    ``p_value`` is that of the G-test that neither component's faults depend on the kernel's.
    """

    status: Status
    reason: str
    conditionals: Conditionals | None = None
    kernel_share: float | None = None
    p_value: float | None = None


def estimate_conditionals(
    kernel: ArrayLike, x: ArrayLike, y: ArrayLike, *, smoothing: float = 1.0
) -> ConditionalsFit:
    """Estimate the conditionals from faults a day, by the days on which they coincide.

    ``smoothing`` is added to the days with and to the days without a fault, which keeps every
    estimate off 0 and 1. Coincidence is not cause: projects that are busy in the same years, or
    on weekdays, coincide too. Where it is within chance (p > 0.05) the result is not identified.
    """
    require_positive("smoothing", smoothing)
    in_kernel = nonnegative_series("kernel", kernel) > 0
    in_parts = [nonnegative_series("x", x) > 0, nonnegative_series("y", y) > 0]
    if any(part.size != in_kernel.size for part in in_parts):
        raise ValueError("kernel, x and y must cover the same days")
    faulty, days = int(in_kernel.sum()), in_kernel.size
    if min(faulty, days - faulty) < _MIN_DAYS:
        reason = (
            f"the kernel has faults on {faulty} of {days} days; "
            f"at least {_MIN_DAYS} days with and {_MIN_DAYS} without are needed"
        )
        return ConditionalsFit(Status.TOO_LITTLE_DATA, reason)

    # Rows: with and without a kernel fault. Columns: X and Y.
    sides = (in_kernel, ~in_kernel)
    hits = np.array([[(part & side).sum() for part in in_parts] for side in sides], dtype=float)
    trials = np.array([[faulty], [days - faulty]], dtype=float)
    chances = (hits + smoothing) / (trials + 2 * smoothing)
    gain = _log_likelihood(hits, trials) - _log_likelihood(hits.sum(axis=0), trials.sum(axis=0))
    p_value = float(chdtrc(2, max(2 * gain, 0)))
    status, reason = Status.OK, ""
    if p_value > _SIGNIFICANCE:
        status = Status.NOT_IDENTIFIED
        reason = (
            f"faults coincide with the kernel's only as chance would have it (p = {p_value:.2f}), "
            "so a curve built on these conditionals is uninformative"
        )
    kernel_share = (faulty + smoothing) / (days + 2 * smoothing)
    conditionals = Conditionals(*chances.ravel().tolist())
    return ConditionalsFit(status, reason, conditionals, kernel_share, p_value)


def _log_likelihood(hits: Array, trials: Array) -> float:
    return float((xlogy(hits, hits / trials) + xlogy(trials - hits, 1 - hits / trials)).sum())
