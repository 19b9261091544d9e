"""Fitting the component process, judging the fit, and scoring its predictions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models._arguments import Array, Curve, nonnegative_series, require_nonnegative, require_whole
from models._diffusion import correlated_noise, rmse
from models._forms import Form, checked_form
from models._verdict import Finding, verdict
from models.components._least_squares import Problem, Solution
from models.components._process import ComponentModel, checked_weights
from models.status import Status

Objective = Literal["mean", "increments"]

_MIN_FAULTS = 5
_SPARE_PERIODS = 2
# An alpha is identified when its logarithm is known to within this.
_LOG_ALPHA_TOLERANCE = 0.5
# The 90% point of chi-squared with one degree of freedom.
_RIVAL_DEVIANCE = 2.706
_SIGMA_TOLERANCE = 3.0
_MOST_CUT_OFFS = 20


@dataclass(frozen=True, slots=True)
class ComponentFit:
    """A fitted component process.

    ``scaled`` marks the extension that fits a scale on L, and ``outgrown`` data that pass e times
    v and so need it. ``unidentified`` indexes the components whose alpha the data do not
    determine; the curves can be good all the same. ``rmse`` is that of the expected against the
    observed count. ``observed_sigma`` is the noise seen in the increments of ln S: the model's
    variance, bands and transition probability are credible only if its sigma is near this, and a
    gap of more than a factor of 3 is reported as a broken assumption.
    """

    status: Status
    reason: str
    form: Form
    scaled: bool
    outgrown: bool
    model: ComponentModel | None = None
    rmse: float | None = None
    observed_sigma: float | None = None
    unidentified: tuple[int, ...] = ()

    @property
    def sigma_is_credible(self) -> bool:
        """Whether sigma is near the data's noise, so that the variance and bands mean something."""
        if self.model is None or self.observed_sigma is None:
            return False
        return not any(_sigma_findings(self.model.sigma, self.observed_sigma))


@dataclass(frozen=True, slots=True)
class PredictedError:
    """The final count, v included, as predicted from the first ``cut_offs[i]`` periods.

    ``errors`` are (predicted - actual) / actual, and ``statuses`` those of the fits behind them.
    """

    status: Status
    reason: str
    actual: float
    cut_offs: tuple[int, ...]
    predicted: Curve
    errors: Curve
    statuses: tuple[Status, ...]


def fit_components(
    counts: ArrayLike,
    weights: ArrayLike,
    initial_faults: float,
    form: Form | str = Form.EXPONENTIAL,
    *,
    scaled: bool = False,
    objective: Objective = "mean",
) -> ComponentFit:
    """Fit the alpha_i and sigma to the system's new faults a period, by Levenberg-Marquardt.

    The objective "mean" is the paper's: squared error of E[S] against v plus the cumulative
    count. There sigma acts only through the growth it adds to the mean. "increments" fits the
    steps of ln S, which is the process's maximum likelihood, and takes sigma from what is left.
    ``scaled`` fits a scale on L as well. Both of these are extensions.

    An alpha is not identified if its standard error passes a factor of 1.65, if another start
    ends that far from it and fits as well, or if it can change places with that of a component of
    equal weight. One total rarely identifies more than two.
    """
    faults, shares, form = _checked(counts, weights, initial_faults, form, objective)
    final = initial_faults + float(faults.sum())
    outgrown = final > math.e * initial_faults
    if shortage := _shortage(faults, _periods_needed(shares.size, scaled), initial_faults):
        return ComponentFit(Status.TOO_LITTLE_DATA, shortage, form, scaled, outgrown)

    problem = Problem(
        faults, shares, initial_faults, form, scaled=scaled, on_increments=objective != "mean"
    )
    best, *rivals = problem.solve()
    model = problem.model(best.point)
    unidentified = _unidentified(problem, best, rivals, shares, faults.size)
    observed_sigma = problem.observed_sigma(best.point)
    findings = [
        *([_outgrown(final / initial_faults)] if outgrown and not scaled else ()),
        *_search_findings(best, unidentified),
        *_sigma_findings(model.sigma, observed_sigma),
        *(correlated_noise(problem.noise(best.point)) if objective == "increments" else ()),
    ]
    error = rmse(model, initial_faults + faults.cumsum())
    return ComponentFit(
        *verdict(findings), form, scaled, outgrown, model, error, observed_sigma, unidentified
    )


def predicted_relative_error(
    counts: ArrayLike,
    weights: ArrayLike,
    initial_faults: float,
    form: Form | str = Form.EXPONENTIAL,
    *,
    scaled: bool = False,
    objective: Objective = "mean",
    cut_offs: Sequence[int] | None = None,
) -> PredictedError:
    """Refit on the periods up to each cut-off alone, and predict the final count.

    By default the cut-offs are all the earlier periods long enough to fit, thinned evenly to 20.
    The weights are taken as given: those made from the whole series' faults know its future.
    """
    faults, shares, form = _checked(counts, weights, initial_faults, form, objective)
    if cut_offs is None:
        possible = np.arange(_periods_needed(shares.size, scaled), faults.size)
        spaced = np.linspace(0, possible.size - 1, min(possible.size, _MOST_CUT_OFFS))
        cut_offs = possible[spaced.round().astype(int)].tolist()
    for cut_off in cut_offs:
        require_whole("a cut-off", cut_off, 1)
        if cut_off > faults.size:
            raise ValueError(f"cut-off {cut_off} lies past the last period, {faults.size}")

    fits = [
        fit_components(
            faults[:cut_off], weights, initial_faults, form, scaled=scaled, objective=objective
        )
        for cut_off in cut_offs
    ]
    actual = initial_faults + float(faults.sum())
    predicted = tuple(fit.model.expected(faults.size)[0] if fit.model else None for fit in fits)
    fitted = any(fit.model for fit in fits)
    return PredictedError(
        Status.OK if fitted else Status.TOO_LITTLE_DATA,
        "" if fitted else "no cut-off leaves enough data to fit",
        actual,
        tuple(map(int, cut_offs)),
        predicted,
        tuple(None if count is None else count / actual - 1 for count in predicted),
        tuple(fit.status for fit in fits),
    )


def _checked(
    counts: ArrayLike, weights: ArrayLike, initial_faults: float, form: Form | str, objective: str
) -> tuple[Array, Array, Form]:
    require_nonnegative("initial_faults", initial_faults)
    if objective not in get_args(Objective):
        raise ValueError(f"objective must be 'mean' or 'increments', not {objective!r}")
    return nonnegative_series("counts", counts), checked_weights(weights), checked_form(form)


def _periods_needed(components: int, scaled: bool) -> int:
    return components + 1 + scaled + _SPARE_PERIODS


def _shortage(faults: Array, periods_needed: int, initial_faults: float) -> str | None:
    if not initial_faults:
        return "no faults were known at the start, and the process cannot grow from 0"
    if faults.size < periods_needed:
        return f"{faults.size} periods; this many components need at least {periods_needed}"
    if faults.sum() < _MIN_FAULTS:
        return f"{faults.sum():.0f} new faults; at least {_MIN_FAULTS} are needed"
    return None


def _unidentified(
    problem: Problem, best: Solution, rivals: list[Solution], weights: Array, periods: int
) -> tuple[int, ...]:
    def differs(log_reaches: Array) -> NDArray[np.bool_]:
        return np.abs(log_reaches - best.log_reaches) > _LOG_ALPHA_TOLERANCE

    doubtful = problem.log_alpha_errors(best.point) > _LOG_ALPHA_TOLERANCE
    as_good = problem.observed_sigma(best.point) * math.exp(_RIVAL_DEVIANCE / (2 * periods))
    for rival in rivals:
        if problem.observed_sigma(rival.point) <= as_good:
            doubtful |= differs(rival.log_reaches)
    twins = np.isclose(weights[:, None], weights, rtol=0.01)
    doubtful |= np.logical_and(twins, differs(best.log_reaches[:, None])).any(axis=0)
    return tuple(np.flatnonzero(doubtful).tolist())


def _outgrown(growth: float) -> Finding:
    return Status.ASSUMPTION_BROKEN, (
        f"the count grows to {growth:.3g} times its start, but the model's median cannot pass "
        "e times; a fitted scale on L lifts that limit"
    )


def _search_findings(best: Solution, unidentified: tuple[int, ...]) -> Iterator[Finding]:
    if not best.converged:
        yield Status.NOT_CONVERGED, "the least-squares search did not settle"
    if unidentified:
        share = f"{len(unidentified)} of {best.log_reaches.size}"
        yield Status.NOT_IDENTIFIED, f"the total does not determine {share} alphas"


def _sigma_findings(sigma: float, observed: float) -> Iterator[Finding]:
    if not sigma:
        yield Status.ON_BOUND, "sigma is on its bound of 0, so the variance and bands are empty"
    elif not observed / _SIGMA_TOLERANCE <= sigma <= observed * _SIGMA_TOLERANCE:
        reason = (
            f"sigma is {sigma:.2g} to suit the trend, but the data's noise is {observed:.2g}, "
            f"so the variance and bands are too {'wide' if sigma > observed else 'narrow'}"
        )
        yield Status.ASSUMPTION_BROKEN, reason
