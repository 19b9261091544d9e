"""The Bayesian network's step, and its curve over days."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from models._arguments import (
    Array,
    Curve,
    curve,
    floats,
    nonnegative_series,
    require_open_fraction,
    require_positive,
    require_probability,
    require_whole,
)
from models._verdict import Finding, verdict
from models.porting._conditionals import Conditionals, ConditionalsFit
from models.status import Status

_DAYS_PER_MONTH = 365.25 / 12
_NEGLIGIBLE = 1e-3
_NEAR_CERTAIN = 0.99


class FaultModel(Protocol):
    def expected(self, times: ArrayLike) -> Curve: ...


@dataclass(frozen=True, slots=True)
class Portability:
    """The chance of a kernel fault after each day; the lower, the more portable.

    ``x_chances`` and ``y_chances`` are the components' chances of a fault on each day. A curve
    that stays within 0.001 of its prior is reported as not identified, and one that ends, or
    spends most days, within 0.001 of 0 or 1 as on its bound.
    """

    status: Status
    reason: str
    prior: float
    kernel_chances: tuple[float, ...] = ()
    x_chances: tuple[float, ...] = ()
    y_chances: tuple[float, ...] = ()


def daily_faults(
    model: FaultModel, days: int, *, days_per_period: float = _DAYS_PER_MONTH
) -> Curve:
    """The expected faults on each day from the model's start.

    The model is a ``GrowthChoice``, ``StackModel`` or ``ComponentModel``, fitted to months unless
    ``days_per_period`` says otherwise. A day on which a noisy model's mean falls counts as 0.
    """
    require_whole("days", days, 0)
    require_positive("days_per_period", days_per_period)
    cumulative = np.array(model.expected(np.arange(days + 1) / days_per_period), dtype=float)
    return curve(np.maximum(np.diff(cumulative), 0))


def network_step(
    prior: float, conditionals: Conditionals, x_chance: float, y_chance: float
) -> float:
    """The chance of a kernel fault: its posterior, averaged over the four states of X and Y.

    A state that the conditionals rule out tells nothing, and leaves the prior as it is.
    """
    for name, chance in [("prior", prior), ("x_chance", x_chance), ("y_chance", y_chance)]:
        require_probability(name, chance)
    return float(_run(prior, conditionals, np.array([x_chance]), np.array([y_chance]))[0])


def portability(
    conditionals: Conditionals | ConditionalsFit,
    x_faults: Curve | Array,
    y_faults: Curve | Array,
    *,
    prior: float | None = None,
) -> Portability:
    """Step the network through the components' expected faults a day, from ``daily_faults``.

    A None among them, as from a component that could not be fitted, gives too little data.
    Estimated conditionals pass their doubts on to the curve. The default prior is their share of
    days with a kernel fault, or one half for given conditionals.
    """
    fit = conditionals
    if isinstance(fit, Conditionals):
        fit = ConditionalsFit(Status.OK, "", fit)
    if prior is None:
        prior = fit.kernel_share or 0.5
    require_open_fraction("prior", prior)
    if len(x_faults) != len(y_faults):
        raise ValueError("x_faults and y_faults must cover the same days")
    if fit.conditionals is None:
        return Portability(fit.status, fit.reason, prior)
    if not len(x_faults):
        return Portability(Status.TOO_LITTLE_DATA, "there are no days to step through", prior)
    if any(faults is None for faults in (*x_faults, *y_faults)):
        reason = "a component has no fitted curve to give its expected faults"
        return Portability(Status.TOO_LITTLE_DATA, reason, prior)

    x_chances = -np.expm1(-nonnegative_series("x_faults", np.asarray(x_faults)))
    y_chances = -np.expm1(-nonnegative_series("y_faults", np.asarray(y_faults)))
    kernel = _run(prior, fit.conditionals, x_chances, y_chances)
    doubts = [] if fit.status is Status.OK else [(fit.status, fit.reason)]
    status, reason = verdict([*doubts, *_findings(prior, kernel, np.minimum(x_chances, y_chances))])
    return Portability(status, reason, prior, floats(kernel), floats(x_chances), floats(y_chances))


def _states(x: Array | float, y: Array | float) -> Array:
    """The chances of both, only Y, only X and neither."""
    return np.array([x * y, (1 - x) * y, x * (1 - y), (1 - x) * (1 - y)]).T


def _run(prior: float, given: Conditionals, x_chances: Array, y_chances: Array) -> Array:
    likelihoods = np.array(
        [
            _states(given.x_with_kernel, given.y_with_kernel),
            _states(given.x_without_kernel, given.y_without_kernel),
        ]
    )
    # Both p and 1 - p are carried: a p that rounded to 1 could never come down again.
    belief = np.array([[prior], [1 - prior]], dtype=float)
    kernel = np.empty(x_chances.size)
    for day, states in enumerate(_states(x_chances, y_chances)):
        joint = belief * likelihoods
        joint = np.where(joint.any(axis=0), joint, belief)
        belief = joint / joint.sum(axis=0) @ states[:, None]
        belief /= belief.sum()
        kernel[day] = belief[0, 0]
    return kernel


def _findings(prior: float, kernel: Array, lesser_chances: Array) -> Iterator[Finding]:
    extreme = np.minimum(kernel, 1 - kernel) < _NEGLIGIBLE
    if np.abs(kernel - prior).max() < _NEGLIGIBLE:
        reason = "the curve never leaves its prior: these faults say nothing about the kernel"
        yield Status.NOT_IDENTIFIED, reason
    elif extreme[-1] or extreme.mean() > 0.5:
        reason = (
            f"the curve is degenerate: it sits at 0 or 1 on {extreme.sum()} of {kernel.size} days, "
            "so only its direction and speed say anything"
        )
        yield Status.ON_BOUND, reason
    if np.median(lesser_chances) > _NEAR_CERTAIN:
        reason = (
            "both components are all but sure to have a fault on most days: the step is too long"
        )
        yield Status.ASSUMPTION_BROKEN, reason
