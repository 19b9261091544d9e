"""Everything that `bugtide ship` answers about one test campaign."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field

from models.campaign import (
    Costs,
    Target,
    allocate_effort,
    bugs_to_come,
    demonstrate,
    least_effort,
    ship_or_wait,
)
from models.campaign._advice import Advice, Answer
from models.campaign._demonstration import Demonstration
from models.campaign._effort import Allocation, CovariateFit
from models.campaign._to_come import CALIBRATED_ON, BugsToCome
from models.growth import best_fit
from pipeline.assess.campaign_fits import Choice, describe, record_columns
from pipeline.assess.growth_columns import Row
from pipeline.formats.campaigns import NamedCampaign

_USUAL_HORIZON = 0.25  # of the testing so far
# A model of effort is not believed if the next period is to bring under this share of the
# last third's mean.
_CRASH = 0.02
_BY_DEMONSTRATION = {"accept": "ship", "reject": "wait", "continue": "too-early"}


@dataclass(frozen=True, kw_only=True)
class Questions:
    """`trial` holds the demonstration test's ratio and risks. `planned` is effort in each coming
    period, and `prices` the cost of a unit of each kind."""

    target: Target | None = None
    costs: Costs | None = None
    horizon: float | None = None
    frozen_at: float | None = None
    trial: Mapping[str, float] = field(default_factory=dict)
    planned: Mapping[str, float] = field(default_factory=dict)
    prices: Mapping[str, float] = field(default_factory=dict)
    budget: float | None = None
    find: float | None = None
    choice: Choice = field(default_factory=Choice)
    level: float = 0.9


@dataclass(frozen=True)
class Effort:
    """The best model with covariates, at the planned effort. `gain` is its lead in AIC."""

    fit: CovariateFit
    gain: float
    expected: float
    wait: float | None
    allocation: Allocation | None
    least: Allocation | None


@dataclass(frozen=True)
class Decision:
    source: NamedCampaign
    asked: Questions
    verdict: str | None
    by_demonstration: bool
    advice: Advice
    horizon: float
    to_come: BugsToCome
    demonstration: Demonstration | None
    effort: Effort | None


def decide(source: NamedCampaign, asked: Questions) -> Decision:
    """Raises ValueError for a question that does not suit the campaign."""
    campaign, target = source.campaign, asked.target
    horizon = asked.horizon or _USUAL_HORIZON * campaign.end
    since = asked.frozen_at or 0.0
    trial = demonstrate(campaign, target.rate, since=since, **asked.trial) if target else None
    advice = ship_or_wait(
        campaign, target, asked.costs, models=asked.choice.others or None, level=asked.level
    )
    verdict: str | None = advice.verdict
    by_demonstration = False
    if target and trial:
        # Too few failures for any curve can be the best of news, unless they came after a lull.
        quiet = trial.verdict == "accept" and campaign.failures <= target.rate * campaign.end
        if by_demonstration := asked.frozen_at is not None or (advice.wait is None and quiet):
            verdict = _BY_DEMONSTRATION[trial.verdict]
    periods = campaign.coarse()
    to_come = bugs_to_come(periods.counts, horizon, asked.level, lengths=periods.gaps)
    effort = _effort(source, asked, advice, horizon)
    return Decision(
        source, asked, verdict, by_demonstration, advice, horizon, to_come, trial, effort
    )


def _effort(
    source: NamedCampaign, asked: Questions, advice: Advice, horizon: float
) -> Effort | None:
    if not source.covariates:
        if asked.planned or asked.prices or asked.budget or asked.find:
            raise ValueError("questions of effort need columns of effort beside the counts")
        return None
    for name in (*asked.planned, *asked.prices):
        if name not in source.covariates:
            raise ValueError(
                f"there is no covariate {name!r}: choose from {', '.join(source.covariates)}"
            )
    fits = Choice(tuple(asked.choice.hazards)).covariate_fits(source, asked.level, every=True)
    counts = source.campaign.counts
    end, lately = source.campaign.end, counts[2 * counts.size // 3 :].mean()

    def suits(fit: CovariateFit) -> bool:
        # A steep hazard can gain a little likelihood by claiming that the last bug was just found.
        is_credible = (fit.intensity or 0.0) * end / counts.size >= _CRASH * lately
        return is_credible and bool(fit.covariates) and set(asked.planned) <= set(fit.covariates)

    fit = best_fit(fit for fit in fits if suits(fit))
    if not isinstance(fit, CovariateFit):
        return None
    plain = best_fit(
        [*(rival.fit for rival in advice.rivals), *(f for f in fits if not f.covariates)]
    )
    gain = (plain.aic or 0.0) - (fit.aic or 0.0) if plain else 0.0
    fit = fit.at_effort(asked.planned)
    prices = {name: price for name, price in asked.prices.items() if name in fit.covariates}
    return Effort(
        fit,
        gain,
        expected=fit.cumulative(end + horizon) - fit.cumulative(end),
        wait=asked.target.wait(fit) if asked.target else None,
        allocation=allocate_effort(fit, asked.budget, costs=prices) if asked.budget else None,
        least=least_effort(fit, asked.find, costs=prices) if asked.find else None,
    )


def as_row(decision: Decision) -> Row:
    """For JSON, where an infinite wait becomes null beside `never`."""
    advice, effort, asked = decision.advice, decision.effort, decision.asked
    answers = {
        name: getattr(advice, name)
        for name in ("intensity", "reliability", "wait", "cheapest_wait")
    }
    models = [
        {
            "model": rival.fit.model,
            "status": rival.fit.status,
            "plausible": rival.plausible,
            "log_likelihood": rival.fit.log_likelihood,
            "aic": rival.fit.aic,
            "params": rival.fit.params,
            **record_columns(rival.record),
            **{
                name: answer and answer.by_model.get(rival.fit.model)
                for name, answer in answers.items()
            },
        }
        for rival in advice.rivals
    ]
    return {
        **describe(decision.source),
        "verdict": decision.verdict,
        "growth": advice.growth,
        "growth_p_value": advice.growth_p_value,
        "target": asked.target and asdict(asked.target),
        "costs": asked.costs and asdict(asked.costs),
        "level": asked.level,
        **{
            name: answer and _answer(answer, is_wait=name.endswith("wait"))
            for name, answer in answers.items()
        },
        "bugs_to_come": {
            "horizon": decision.horizon,
            **asdict(decision.to_come),
            "calibrated_on": CALIBRATED_ON,
        },
        "demonstration": decision.demonstration and asdict(decision.demonstration),
        "effort": effort and _effort_row(effort),
        "models": models,
    }


def _answer(answer: Answer, *, is_wait: bool) -> Row:
    row = {name: getattr(answer, name) for name in ("best", "lowest", "highest", "lower", "upper")}
    return (
        row | {"never": answer.best == math.inf, "chance_of_none": answer.share_zero}
        if is_wait
        else row
    )


def _effort_row(effort: Effort) -> Row:
    plans = {"allocation": effort.allocation, "least_effort": effort.least}
    return {
        "model": effort.fit.model,
        "params": effort.fit.params,
        "intervals": effort.fit.intervals,
        "aic_gain": effort.gain,
        "planned": effort.fit.effort,
        "expected": effort.expected,
        "wait": effort.wait,
        **{
            name: plan and {"amounts": plan.amounts, "cost": plan.cost, "expected": plan.expected}
            for name, plan in plans.items()
        },
    }
