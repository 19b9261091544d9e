"""Choosing the maximum of the collision likelihood, and judging it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from models._arguments import Array, Curve, nonnegative_series, require_nonnegative
from models._diffusion import correlated_noise, rmse
from models._forms import Form, checked_form
from models._verdict import Finding, verdict
from models.stack._likelihood import MAX_FADE, Likelihood, Optimum
from models.stack._process import StackModel
from models.status import Status

# With five periods or fewer, a and b can cancel the last residuals and omega runs away.
_MIN_PERIODS = 6
_MIN_ACTIVE_PERIODS = 3
_MIN_FAULTS = 10
_FEWEST_REMAINING = 0.01
_LOG_GAPS_ABOVE_ONE = (0.5, 1.2, 2.0, 3.0, 5.0, 8.0, 12.0)
# Half the 90% point of chi-squared with one degree of freedom.
_PROFILE_DROP = 1.353
_FLAT = 1e-4


@dataclass(frozen=True, slots=True)
class StackFit:
    """A fitted collision process.

    ``total`` is the stock of faults, a, and is None where the data do not determine it. The model
    still describes the observed periods then, but its ``a`` is only where the search stopped:
    publish ``total`` and this class's ``remaining``, not the model's. The likelihood is a density
    of continuous counts, so its AIC compares the two forms but not the Poisson growth models.
    ``rmse`` is that of the expected against the observed cumulative count.
    """

    status: Status
    reason: str
    form: Form
    model: StackModel | None = None
    total: float | None = None
    log_likelihood: float | None = None
    aic: float | None = None
    rmse: float | None = None

    def remaining(self, times: ArrayLike) -> Curve:
        """The expected faults not yet found; all None where the total is not determined."""
        if self.model is None or self.total is None:
            return (None,) * nonnegative_series("times", times).size
        return self.model.remaining(times)


def fit_stack(
    counts: ArrayLike, form: Form | str = Form.EXPONENTIAL, *, omega: float | None = None
) -> StackFit:
    """Fit the collision process to faults a period by maximum likelihood.

    ``omega`` is estimated, from 0 up, unless it is given. The likelihood is profiled over the
    total and its best interior peak is taken. Failing one, the fit has no finite total or is on
    the bound where no fault remains. A peak that an endless total rivals at the 90% level is not
    identified, and correlation between successive residuals is a broken assumption.
    """
    faults = nonnegative_series("counts", counts)
    form = checked_form(form)
    if omega is not None:
        require_nonnegative("omega", omega)
    if obstacle := _obstacle(faults, omega):
        return StackFit(*obstacle, form)

    likelihood = Likelihood(faults, form, None if omega is None else omega * faults.size)
    best, doubt = _search(likelihood, float(faults.sum()))
    model = likelihood.model(best.point)
    if omega is not None:
        model = replace(model, omega=float(omega))
    findings = [] if best.converged else [(Status.NOT_CONVERGED, "the search did not settle")]
    findings += [doubt] if doubt else []
    total = None if findings else model.a
    findings += correlated_noise(likelihood.increments(best.point))
    findings += _fade_bounds(best.point[2]) if omega is None else []
    aic = 2 * (4 if omega is None else 3) - 2 * best.log_likelihood
    return StackFit(
        *verdict(findings),
        form,
        model,
        total,
        best.log_likelihood,
        aic,
        rmse(model, faults.cumsum()),
    )


def _obstacle(faults: Array, omega: float | None) -> Finding | None:
    active = np.count_nonzero(faults)
    if faults.size < _MIN_PERIODS or active < _MIN_ACTIVE_PERIODS or faults.sum() < _MIN_FAULTS:
        return Status.TOO_LITTLE_DATA, (
            f"{faults.sum():.0f} faults in {active} of {faults.size} periods; at least "
            f"{_MIN_FAULTS} in {_MIN_ACTIVE_PERIODS} of {_MIN_PERIODS} periods are needed"
        )
    if omega is not None and omega * faults.size > MAX_FADE:
        return Status.ASSUMPTION_BROKEN, (
            f"omega = {omega:g} leaves no noise to explain the later periods; "
            f"for this series it can be {MAX_FADE / faults.size:.3g} at most"
        )
    return None


def _search(likelihood: Likelihood, found: float) -> tuple[Optimum, Finding | None]:
    """The maximum, and what keeps its total from being believed, if anything does."""
    smallest = math.log(max(_FEWEST_REMAINING / found, 1e-12))
    # Peaks crowd towards a gap of 1, so the grid does too.
    grid: list[float] = [*(smallest * np.linspace(1, 0, 16) ** 1.5), *_LOG_GAPS_ABOVE_ONE]
    profile = [likelihood.best_at(log_gap) for log_gap in grid]
    heights = [optimum.log_likelihood for optimum in profile]
    peaks = [
        likelihood.climb(profile[i].point, grid[i - 1], grid[i + 1])
        for i in range(1, len(grid) - 1)
        if heights[i - 1] < heights[i] >= heights[i + 1]
    ]
    endless = profile[-1]
    if heights[-1] > heights[-2] - _FLAT and all(
        peak.log_likelihood < heights[-1] + _FLAT for peak in peaks
    ):
        reason = "faults are not slowing as this form needs, so it finds no finite total"
        return endless, (Status.NO_FINITE_TOTAL, reason)
    if not peaks:
        reason = "the likelihood has no interior peak: the total falls to the faults found so far"
        return profile[0], (Status.ON_BOUND, reason)
    best = max(peaks, key=lambda peak: peak.log_likelihood)
    if best.log_likelihood - endless.log_likelihood < _PROFILE_DROP:
        return best, (Status.NOT_IDENTIFIED, "an endless stock of faults fits nearly as well")
    return best, None


def _fade_bounds(fade: float) -> Iterator[Finding]:
    if fade < 1e-6:
        yield Status.ON_BOUND, "omega is on its bound of 0: the noise shows no sign of dying down"
    elif fade > MAX_FADE - 1e-6:
        yield Status.ON_BOUND, "omega is on its upper limit: the later periods show no noise"
