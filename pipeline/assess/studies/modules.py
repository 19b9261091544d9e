"""s-metrics: how a component's bugs in all follow from its lines of code."""

import numpy as np

from models.campaign import Campaign, fit_modules
from models.campaign._modules import ModuleFit, ModuleRegression
from pipeline.assess.studies.findings import Findings, NoResultError
from pipeline.assess.studies.scope import DATA, Scope
from pipeline.assess.studies.weighing import components_of
from pipeline.assess.studies.wording import listing, rounded
from pipeline.config.studies import ModuleStudy

_REGRESSION = "regression on size"
_SIZE = "ln(thousands of lines)"
_SIGNIFICANCE = 0.05
_MOST_BARS = 20


def study_modules(study: ModuleStudy, scope: Scope, findings: Findings) -> None:
    bugs = scope.bugs()
    labels, lines, doubts = components_of(bugs, study.lines_of_code, scope)
    places = {name: place for place, name in enumerate(lines)}
    rows, periods = (
        np.array([places.get(label, -1) for label in labels], int),
        bugs["period"].to_numpy(),
    )
    held = scope.holds(periods)
    counted = held & (rows >= 0)
    counts = np.zeros((len(lines), scope.months))
    np.add.at(counts, (rows[counted], periods[counted]), 1)
    scope.describe(findings, doubts)
    left_out = {"left out, in components without lines of code": (held & ~counted).sum()}
    findings.values(DATA, {"bugs": counted.sum(), **left_out}, "bugs")

    result = fit_modules(
        dict(zip(lines, map(Campaign.of_counts, counts), strict=True)),
        {_SIZE: np.log(np.array(list(lines.values()), float) / 1000)},
        model=study.model,
        level=scope.level,
    )
    for module in result.modules:
        _record(module, lines[module.name], findings)
    _draw(result, findings)
    if result.p_value is None:
        raise NoResultError(result.reason or "", result.status)
    unexplained = result.p_value < _SIGNIFICANCE
    findings.doubts(_REGRESSION, ["size alone does not explain the components' bugs"] * unexplained)
    lower, upper = result.intervals[_SIZE]
    findings.values(
        _REGRESSION,
        {
            "intercept": result.coefficients["intercept"],
            "exponent of size": result.coefficients[_SIZE],
            "exponent, lower end": lower,
            "exponent, upper end": upper,
            "log-likelihood": result.log_likelihood,
            "AIC": result.aic,
            "p-value against a free total for each component": result.p_value,
        },
    )
    sentences = [_law(result, scope.level), _where_left(result, unexplained)]
    findings.conclude(sentences, rests_on=[DATA, _REGRESSION])


def _record(module: ModuleFit, lines: int, findings: Findings) -> None:
    part, own = f"component {module.name}", module.own
    findings.part(part, own.status, own.reason or "")
    findings.values(part, {"size": lines}, "lines")
    lower, upper = module.total_interval or (None, None)
    figures = {
        "seen": module.seen,
        "total by size": module.total,
        "total by size, lower end": lower,
        "total by size, upper end": upper,
        "left by size": module.remaining,
        "total by its own curve": own.total,
    }
    findings.values(part, figures, "bugs")


def _draw(result: ModuleRegression, findings: Findings) -> None:
    shown = sorted(result.modules, key=lambda module: -module.seen)[:_MOST_BARS]
    figure = findings.figure(
        "totals",
        "Bugs seen, and expected in all",
        "Component",
        "Bugs",
        "A total by size far above a component's own suggests code that is little tested or "
        "little used. A missing bar is a total that the data do not bound.",
    )
    names = [module.name for module in shown]
    figure.bars("seen", names, [module.seen for module in shown])
    figure.bars("in all, by size", names, [module.total for module in shown])
    figure.bars("in all, by its own curve", names, [module.own.total for module in shown])


def _law(result: ModuleRegression, level: float) -> str:
    lower, upper = (rounded(2 ** min(end or 0.0, 99)) for end in result.intervals[_SIZE])
    return (
        f"A component of twice the size holds {rounded(2 ** result.coefficients[_SIZE])} times "
        f"the bugs ({level:.0%} range {lower} to {upper})."
    )


def _where_left(result: ModuleRegression, unexplained: bool) -> str:
    if unexplained:
        return "Size alone does not explain them, so prefer each component's own curve."
    most = sorted(result.modules, key=lambda module: -(module.remaining or 0))[:3]
    parts = [f"{module.name} ({module.remaining or 0:,.0f})" for module in most]
    return f"By size, most bugs are left in {listing(parts)}."
