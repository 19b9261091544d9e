"""From the optimiser's numbers to results: which curve won, its status, and what may be said."""

import math
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from models.growth._curve import Curve, log_slope
from models.growth._model import Floats, Model, log_share
from models.growth._newton import Minimum
from models.growth._periods import LOG_IMPOSSIBLE
from models.growth._result import GrowthFit, Named
from models.growth._scores import Scorer
from models.status import Status

# A total over this many times the bugs seen comes from the curve's tail, and not from the data.
LARGEST_MULTIPLE = 10
# Past this multiple, `a` is not even of use for drawing the curve.
_LARGEST_PARAMETER = 1000

UNBOUNDED_TOTAL = (
    "the data also agree with an unlimited number of bugs, so the total is not identified"
)
_BEFORE_PEAK = "the curve is still rising, so its total rests on the assumed shape alone"
NO_TOTAL = "this model has no total: it expects bugs for ever"
NO_FINITE_TOTAL = "the likelihood is highest with an unlimited number of bugs"
REMOTE_TOTAL = (
    f"the fitted total is over {LARGEST_MULTIPLE} times the bugs seen, so it is not identified"
)
LOOSE_TOTAL = (
    f"the data also agree with over {LARGEST_MULTIPLE} times the bugs seen, "
    "so the total is not identified"
)
ON_BOUND = "a parameter is at the end of its range"
NOT_CONVERGED = "the search for the highest likelihood did not settle"


class _Estimate(NamedTuple):
    """One curve on one series."""

    log_likelihood: float
    mse: float
    dispersion: float
    noise: float
    gof_p_value: float
    hazard: float
    intensity: float
    is_rising: float
    log_multiplier: float
    log_odds_left: float
    span: float
    bugs: float
    observations: float
    on_bound: float
    converged: float
    lead_over_no_total: float


@cache
def unfitted(model: Model, status: Status, reason: str) -> GrowthFit:
    params: Named = Named(model.parameter_names, (None,) * model.parameter_count)
    return GrowthFit(
        model=model.name, status=status, reason=reason, params=params, remaining_reason=reason
    )


def allowed_drop(level_drop: float, dispersion: float | None) -> float:
    """How far the log-likelihood may fall inside an interval; further for overdispersed counts."""
    return level_drop * max(dispersion or 1.0, 1.0)


def judge(
    model: Model, found: Mapping[Model, Minimum], scorer: Scorer, level_drop: float
) -> list[GrowthFit]:
    """The model's result, without intervals, for each series of the scorer's batch."""
    periods = scorer.periods
    curves = model.with_limits()
    misfits = np.array([found[curve].value for curve in curves])
    # The simplest curve that is as good as any, to within the search's accuracy.
    winners = (misfits <= misfits.min(axis=0) + 1e-6 / periods.totals + 1e-11).argmax(axis=0)
    endless = misfits[[not curve.has_total for curve in curves]].min(axis=0, initial=np.inf)
    lead = (endless - misfits.min(axis=0)) * periods.totals
    names = model.parameter_names
    fits: dict[int, GrowthFit] = {}
    for winner in set(winners.tolist()):
        curve, rows = curves[winner], (winners == winner).nonzero()[0]
        part = scorer.take(rows)
        point = found[curve].point.take(rows, axis=1)
        constants = curve.unpack(*point)
        numbers, params = _measure(curve, constants, part, model.parameter_count)
        on_bound = np.zeros(rows.size, dtype=bool)
        for axis, coordinate in zip(curve.axes, point, strict=True):
            on_bound |= (coordinate <= axis.low) | (coordinate >= axis.high)
        numbers += [on_bound, found[curve].converged[rows], lead[rows]]
        absent = np.full(rows.size, np.nan)
        columns = [*numbers, *(params.get(name, absent) for name in names), *constants]
        split, end = len(numbers), len(numbers) + len(names)
        for row, cells in zip(rows.tolist(), np.array(columns).T.tolist(), strict=True):
            estimate = _Estimate(*cells[:split])
            fitted = Curve(curve.name, tuple(cells[end:]), estimate.log_multiplier, estimate.span)
            fits[row] = _result(model, curve, estimate, cells[split:end], fitted, level_drop)
    return [fits[row] for row in range(periods.sizes.size)]


def _measure(
    curve: Model, constants: tuple[Floats, ...], scorer: Scorer, parameter_count: int
) -> tuple[list[np.ndarray], dict[str, Floats]]:
    """The leading fields of `_Estimate` as columns, and the curve's parameters."""
    periods = scorer.periods
    spans = periods.spans
    tails = periods.tails(curve, constants)
    lower, upper = tails[0][periods.lasts], tails[1][periods.lasts]
    log_multiplier = np.log(periods.totals) - lower
    last, just_before = (log_slope(curve, np.full_like(spans, t), constants) for t in (1, 0.999))
    intensity = np.exp(log_multiplier + last) / spans
    params = {name: value(spans, *constants) for name, value in curve.parameters.items()}
    params[curve.multiplier] = periods.totals * np.exp(curve.log_unit(spans, *constants) - lower)
    scores = scorer.score(tails, parameter_count)
    coming = log_share((lower, upper), curve.curve(1 + 1 / periods.sizes, *constants))
    hazard = scorer.hazard(np.exp(log_multiplier + np.fmax(coming, -np.inf)))
    sizes = [spans, periods.totals, scorer.observations]
    present = [hazard, intensity, last > just_before]
    return [*scores, *present, log_multiplier, upper - lower, *sizes], params


def _status(model: Model, curve: Model, estimate: _Estimate) -> tuple[Status, str | None]:
    if not (estimate.converged and estimate.log_likelihood > LOG_IMPOSSIBLE / 2):
        return Status.NOT_CONVERGED, NOT_CONVERGED
    if model.has_total and not curve.has_total:
        return Status.NO_FINITE_TOTAL, _becomes(NO_FINITE_TOTAL, curve.name)
    if model.has_total and estimate.log_odds_left > math.log(LARGEST_MULTIPLE - 1):
        return Status.NOT_IDENTIFIED, REMOTE_TOTAL
    if curve is not model:
        return Status.ON_BOUND, _becomes(ON_BOUND, curve.name)
    if estimate.on_bound:
        return Status.ON_BOUND, ON_BOUND
    return Status.OK, None


@cache
def _becomes(cause: str, limit: str) -> str:
    return f"{cause}, where the model becomes the {limit} curve"


def _result(
    model: Model,
    curve: Model,
    estimate: _Estimate,
    params: list[float],
    fitted: Curve,
    level_drop: float,
) -> GrowthFit:
    status, reason = _status(model, curve, estimate)
    if status is Status.NOT_CONVERGED:
        return unfitted(model, status, reason)
    dispersion = finite(estimate.dispersion)
    values = [finite(value) for value in params]
    withheld: str | None = None
    if not model.has_total:
        withheld = NO_TOTAL
    elif status in (Status.NO_FINITE_TOTAL, Status.NOT_IDENTIFIED):
        withheld = reason
        if not curve.has_total or estimate.log_odds_left > math.log(_LARGEST_PARAMETER - 1):
            values[0] = None
    elif estimate.lead_over_no_total <= allowed_drop(level_drop, dispersion):
        withheld = UNBOUNDED_TOTAL
    elif estimate.is_rising:
        withheld = _BEFORE_PEAK
    count = model.parameter_count
    return GrowthFit(
        model=model.name,
        status=status,
        reason=reason,
        params=Named(model.parameter_names, tuple(values)),
        limit=None if curve is model else curve.name,
        log_likelihood=estimate.log_likelihood,
        aic=2 * count - 2 * estimate.log_likelihood,
        bic=count * math.log(estimate.observations) - 2 * estimate.log_likelihood,
        mse=estimate.mse,
        dispersion=dispersion,
        noise=finite(estimate.noise),
        gof_p_value=finite(estimate.gof_p_value),
        total=None if withheld else values[0],
        remaining=None if withheld else estimate.bugs * math.exp(estimate.log_odds_left),
        remaining_reason=withheld,
        intensity=finite(estimate.intensity),
        mtbf=finite(1 / estimate.intensity) if estimate.intensity > 0 else None,
        _curve=fitted,
        _hazard=finite(estimate.hazard),
    )


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
