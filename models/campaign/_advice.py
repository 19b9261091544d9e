"""Ship or wait: one verdict from the models that the campaign leaves standing."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from models.campaign._data import Campaign
from models.campaign._doubt import refits, scatter
from models.campaign._fitting import fit_campaign
from models.campaign._gaps import LITTLEWOOD_VERRALL
from models.campaign._goals import Costs, Target
from models.campaign._prequential import Prequential, prequential
from models.campaign._result import named
from models.growth import GrowthFit, best_fit
from models.status import Status
from models.trend import trend_course

Verdict = Literal["ship", "wait", "never", "too-early"]
Growth = Literal["growing", "not-shown", "worsening", "too-little-data"]

# With fewer failures than this, a lack of growth is a lack of evidence.
_FEWEST_FOR_NEVER = 30
# A model is ruled out once its AIC is this far above the best, or once its predictions were 20
# times less likely. Both are widened for overdispersion.
_AIC_MARGIN, _PREDICTION_MARGIN = 10.0, math.log(20)


@dataclass(frozen=True, slots=True)
class Rival:
    fit: GrowthFit
    record: Prequential | None
    plausible: bool


@dataclass(frozen=True, slots=True)
class Answer:
    """One quantity: by the `best` model, and by each model with a curve, in `by_model`.

    `lowest` and `highest` are over the plausible models. `lower`, `median` and `upper` also allow
    for chance, and `share_zero` is how often the quantity is then 0. An infinite wait means never.
    """

    best: float
    lowest: float
    highest: float
    lower: float
    median: float
    upper: float
    share_zero: float
    by_model: Mapping[str, float]


@dataclass(frozen=True, slots=True, kw_only=True)
class Advice:
    """`rivals` come best first. The `verdict` is None with neither a target nor costs.

    It follows the target if there is one, else the costs. Answers are None with too little data.
    """

    verdict: Verdict | None
    growth: Growth
    growth_p_value: float | None
    rivals: tuple[Rival, ...]
    intensity: Answer | None = None
    reliability: Answer | None = None
    wait: Answer | None = None
    cheapest_wait: Answer | None = None


def ship_or_wait(
    campaign: Campaign,
    target: Target | None = None,
    costs: Costs | None = None,
    *,
    models: Sequence[str] | None = None,
    level: float = 0.9,
) -> Advice:
    """Whether testing can stop. "ship" needs the goal met with a confidence of `level`."""
    if costs:
        costs.require_time_after(campaign.end)
    fits = fit_campaign(campaign, models=models, intervals="none", level=level)
    growth, p_value = _growth(campaign)
    closest = best_fit(fit for fit in fits if _may_lead(fit)) or best_fit(fits)
    if closest is None or growth == "too-little-data":
        return Advice(
            verdict="too-early" if target or costs else None,
            growth=growth,
            growth_p_value=p_value,
            rivals=tuple(Rival(fit, None, plausible=False) for fit in fits),
        )
    dispersion = scatter(closest, campaign)
    rivals = _ranked(fits, prequential(campaign, models=models), closest, dispersion)
    standing = [rival.fit for rival in rivals if rival.plausible]
    if growth == "not-shown" and _all_fall(standing, fits, campaign.end):
        growth = "growing"
    draws = refits(standing, campaign, dispersion)

    def answer(measure: Callable[[GrowthFit], float]) -> Answer:
        by_model = {fit.model: measure(fit) for fit in fits if fit.usable}
        values = [by_model[fit.model] for fit in standing]
        drawn = np.array([*map(measure, draws), values[0]])
        shares = [(1 - level) / 2, 0.5, (1 + level) / 2]
        lower, median, upper = np.quantile(drawn, shares, method="closest_observation").tolist()
        return Answer(
            best=values[0],
            lowest=min(values),
            highest=max(values),
            lower=min(lower, values[0]),
            median=median,
            upper=max(upper, values[0]),
            share_zero=float((drawn == 0).mean()),
            by_model=named(by_model),
        )

    def wait_for(goal: Target, fit: GrowthFit) -> float:
        wait = goal.wait(fit)
        # A curve that rises by chance alone must not bar code that meets the target today.
        met = growth != "worsening" and (fit.intensity or 0.0) <= goal.rate
        return 0.0 if met and wait == math.inf else wait

    wait = answer(partial(wait_for, target)) if target else None
    cheapest = answer(costs.cheapest_wait) if costs else None
    deciding = wait or cheapest
    return Advice(
        verdict=_verdict(deciding, growth, campaign, level) if deciding else None,
        growth=growth,
        growth_p_value=p_value,
        rivals=rivals,
        intensity=answer(lambda fit: fit.intensity or 0.0),
        reliability=answer(target.reliability_now) if target and target.mission else None,
        wait=wait,
        cheapest_wait=cheapest,
    )


def _growth(campaign: Campaign) -> tuple[Growth, float | None]:
    periods = campaign.coarse()
    course = trend_course(periods.counts, periods.gaps)
    if course.laplace.status is not Status.OK:
        return "too-little-data", None
    words: dict[str, Growth] = {"falling": "growing", "steady": "not-shown", "rising": "worsening"}
    return words[course.direction], course.laplace.p_value


def _all_fall(standing: Sequence[GrowthFit], fits: Sequence[GrowthFit], end: float) -> bool:
    """Whether a constant rate was ruled out in favour of curves that all fall by now."""
    tried = any(fit.model == "constant" for fit in fits)
    return tried and all(
        fit.intensity_at(1.1 * end) < 0.999 * fit.intensity_at(end) for fit in standing
    )


def _may_lead(fit: GrowthFit) -> bool:
    """Littlewood-Verrall wins on bursty gaps by its heavy tail, and then its mean is unsound."""
    return fit.model != LITTLEWOOD_VERRALL.name


def _ranked(
    fits: Sequence[GrowthFit], records: Sequence[Prequential], closest: GrowthFit, dispersion: float
) -> tuple[Rival, ...]:
    """The plausible models by how they predicted, and then the others."""
    by_name = {record.model: record for record in records}
    ceiling = (closest.aic or 0.0) + _AIC_MARGIN * dispersion
    near = [fit for fit in fits if fit.usable and (fit.aic or 0.0) <= ceiling]

    def merit(fit: GrowthFit) -> tuple[float, float]:
        record = by_name.get(fit.model)
        score = (
            -math.inf if record is None or record.log_likelihood is None else record.log_likelihood
        )
        return round(score, 6), -(fit.aic if fit.aic is not None else math.inf)

    floor = (
        merit(max(near, key=lambda fit: (_may_lead(fit), merit(fit))))[0]
        - _PREDICTION_MARGIN * dispersion
    )
    # Models that have become the same simpler curve count once, as the one that predicted best.
    standing: dict[str, GrowthFit] = {}
    for fit in sorted(near, key=merit, reverse=True):
        if fit.model not in by_name or merit(fit)[0] >= floor:
            standing.setdefault(fit.limit or fit.model, fit)
    names = {fit.model for fit in standing.values()}
    order = sorted(
        fits,
        key=lambda fit: (fit.model in names, fit.usable, _may_lead(fit), merit(fit)),
        reverse=True,
    )
    return tuple(Rival(fit, by_name.get(fit.model), fit.model in names) for fit in order)


def _verdict(wait: Answer, growth: Growth, campaign: Campaign, level: float) -> Verdict:
    if wait.best == 0:
        return "ship" if wait.share_zero >= level else "too-early"
    if wait.best < math.inf:
        return "wait" if growth == "growing" else "too-early"
    hopeless = wait.lowest == math.inf or (growth != "growing" and wait.median > campaign.end)
    return "never" if hopeless and campaign.failures >= _FEWEST_FOR_NEVER else "too-early"
