"""From the optimiser's numbers to results: which curve won, its status, and what may be said."""

import math
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from models.growth._curve import Curve, log_slope
from models.growth._model import Floats, Model, log_share
from models.growth._newton import Minimum
from models.growth._periods import LOG_IMPOSSIBLE
from models.growth._result import GrowthFit, Named
from models.growth._scores import Scorer, Scores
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

# The status with its reason, and why the total is withheld.
_Verdict = tuple[tuple[Status, str | None], str | None]


class _Estimates(NamedTuple):
    """One curve on some series, an entry each."""

    scores: Scores
    params: dict[str, Floats]
    hazard: Floats
    intensity: Floats
    is_rising: np.ndarray
    log_multiplier: Floats
    log_odds_left: Floats


@cache
def unfitted(model: Model, status: Status, reason: str) -> GrowthFit:
    params: Named = Named(model.parameter_names, (None,) * model.parameter_count)
    return GrowthFit(
        model=model.name, status=status, reason=reason, params=params, remaining_reason=reason
    )


def allowed_drop(level_drop: float, dispersion: Floats) -> Floats:
    """How far the log-likelihood may fall inside an interval; further for overdispersed counts."""
    return level_drop * np.where(np.isfinite(dispersion), np.maximum(dispersion, 1.0), 1.0)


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
    fits: dict[int, GrowthFit] = {}
    for winner in set(winners.tolist()):
        curve, rows = curves[winner], (winners == winner).nonzero()[0]
        part, best = scorer.take(rows), found[curve].take(rows)
        estimates = _measure(curve, curve.unpack(*best.point), part, model.parameter_count)
        is_bounded = lead[rows] > allowed_drop(level_drop, estimates.scores.dispersion)
        verdicts = _verdicts(model, curve, best, estimates, is_bounded)
        results = _results(model, curve, best, estimates, verdicts, part)
        fits.update(zip(rows.tolist(), results, strict=True))
    return [fits[row] for row in range(periods.sizes.size)]


def _measure(curve: Model, constants: tuple[Floats, ...], scorer: Scorer, count: int) -> _Estimates:
    periods = scorer.periods
    spans = periods.spans
    tails = periods.tails(curve, constants)
    lower, upper = tails[0][periods.lasts], tails[1][periods.lasts]
    log_multiplier = np.log(periods.totals) - lower
    last, just_before = log_slope(curve, np.outer((1, 0.999), np.ones(spans.size)), constants)
    params = {name: value(spans, *constants) for name, value in curve.parameters.items()}
    params[curve.multiplier] = periods.totals * np.exp(curve.log_unit(spans, *constants) - lower)
    coming = log_share((lower, upper), curve.curve(1 + 1 / periods.sizes, *constants))
    return _Estimates(
        scores=scorer.score(tails, count),
        params=params,
        hazard=scorer.hazard(np.exp(log_multiplier + np.fmax(coming, -np.inf))),
        intensity=np.exp(log_multiplier + last) / spans,
        is_rising=last > just_before,
        log_multiplier=log_multiplier,
        log_odds_left=upper - lower,
    )


def _verdicts(
    model: Model, curve: Model, best: Minimum, estimates: _Estimates, is_bounded: np.ndarray
) -> list[_Verdict]:
    def becomes(cause: str) -> str:
        return f"{cause}, where the model becomes the {curve.name} curve"

    def first(cases: Mapping[Any, Any], otherwise: Any) -> list[Any]:
        holds = np.array(np.broadcast_arrays(*cases.values(), np.ones_like(is_bounded)))
        outcomes = [*cases, otherwise]
        return [outcomes[case] for case in holds.argmax(axis=0).tolist()]

    low, high = curve.box if curve.axes else (0.0, 0.0)
    is_possible = estimates.scores.log_likelihood > LOG_IMPOSSIBLE / 2
    is_endless = model.has_total and not curve.has_total
    is_remote = model.has_total & (estimates.log_odds_left > math.log(LARGEST_MULTIPLE - 1))
    statuses = {
        (Status.NOT_CONVERGED, NOT_CONVERGED): ~(best.converged & is_possible),
        (Status.NO_FINITE_TOTAL, becomes(NO_FINITE_TOTAL)): is_endless,
        (Status.NOT_IDENTIFIED, REMOTE_TOTAL): is_remote,
        (Status.ON_BOUND, becomes(ON_BOUND)): curve is not model,
        (Status.ON_BOUND, ON_BOUND): ((best.point <= low) | (best.point >= high)).any(axis=0),
    }
    withheld = {
        NO_TOTAL: not model.has_total,
        becomes(NO_FINITE_TOTAL): is_endless,
        REMOTE_TOTAL: is_remote,
        UNBOUNDED_TOTAL: ~is_bounded,
        _BEFORE_PEAK: estimates.is_rising,
    }
    return list(zip(first(statuses, (Status.OK, None)), first(withheld, None), strict=True))


def _results(
    model: Model,
    curve: Model,
    best: Minimum,
    estimates: _Estimates,
    verdicts: list[_Verdict],
    scorer: Scorer,
) -> Iterator[GrowthFit]:
    periods, scores, names = scorer.periods, estimates.scores, model.parameter_names
    absent = np.full(len(verdicts), np.nan)
    params = [estimates.params.get(name, absent) for name in names]
    if model.has_total:
        is_of_use = estimates.log_odds_left <= math.log(_LARGEST_PARAMETER - 1)
        params[0] = np.where(is_of_use, params[0], np.nan)
    figures = [
        *scores,
        2 * len(names) - 2 * scores.log_likelihood,
        len(names) * np.log(scorer.observations) - 2 * scores.log_likelihood,
        periods.totals * np.exp(estimates.log_odds_left),
        *(estimates.intensity, 1 / estimates.intensity, estimates.hazard),
        *params,
    ]
    drawing = np.array([estimates.log_multiplier, periods.spans, *curve.unpack(*best.point)])
    cells = np.where(np.isfinite(figures), figures, None).T.tolist()  # type: ignore[call-overload]
    limit = None if curve is model else curve.name
    for ((status, reason), withheld), row, (log_multiplier, span, *constants) in zip(
        verdicts, cells, drawing.T.tolist(), strict=True
    ):
        if status is Status.NOT_CONVERGED:
            yield unfitted(model, status, reason)
            continue
        likelihood, mse, dispersion, noise, p_value, aic, bic, left, rate, mtbf, hazard, *own = row
        yield GrowthFit(
            model=model.name,
            status=status,
            reason=reason,
            params=Named(names, tuple(own)),
            limit=limit,
            log_likelihood=likelihood,
            aic=aic,
            bic=bic,
            mse=mse,
            dispersion=dispersion,
            noise=noise,
            gof_p_value=p_value,
            total=None if withheld else own[0],
            remaining=None if withheld else left,
            remaining_reason=withheld,
            intensity=rate,
            mtbf=mtbf,
            _curve=Curve(curve.name, tuple(constants), log_multiplier, span),
            _hazard=hazard,
        )


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
