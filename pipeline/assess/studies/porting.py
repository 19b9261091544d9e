"""Two components on a kernel, through the Bayesian network."""

from dataclasses import asdict

import numpy as np

from models.porting import (
    Conditionals,
    ConditionalsFit,
    Portability,
    daily_faults,
    estimate_conditionals,
    portability,
)
from models.status import Status
from pipeline.assess.catalogue import Project
from pipeline.assess.studies.findings import MOST_POINTS, Findings, NoResultError
from pipeline.assess.studies.intensities import Intensity, growth_curves, sde_curves
from pipeline.assess.studies.scope import DATA, Scope
from pipeline.assess.studies.wording import month_name, percent
from pipeline.config.studies import PortingStudy
from pipeline.errors import InputError

_CONDITIONALS = "conditionals"
_PORTABILITY = "portability"


def study_porting(study: PortingStudy, scope: Scope, findings: Findings) -> None:
    kernel, *components = projects = _three_projects(scope)
    names = [scope.name_of(project) for project in projects]
    findings.subject = f"{names[1]} and {names[2]} on {names[0]}, {scope.span}"
    late = [scope.late_start(name, [one]) for name, one in zip(names, projects, strict=True)]
    scope.describe(findings, [doubt for doubts in late for doubt in doubts])

    growth_curves(kernel, "kernel", scope, findings)
    fit_curves = sde_curves if study.intensities == "sde" else growth_curves
    x, y = (
        fit_curves(project, f"component-{number}", scope, findings)
        for number, project in enumerate(components, 1)
    )
    daily = [_faults_by_day(project, scope) for project in projects]
    conditionals = _conditionals(study, daily, names, findings)
    if x.model is None or y.model is None:
        unfitted = y if x.model else x
        raise NoResultError(f"{unfitted.project} has no fitted curve: {unfitted.reason}")

    days = len(daily[0])
    x_faults, y_faults = (
        daily_faults(model, days, days_per_period=days / scope.months)
        for model in (x.model, y.model)
    )
    result = portability(conditionals, x_faults, y_faults, prior=study.prior)
    findings.part(_PORTABILITY, result.status, result.reason)
    if not result.kernel_chances:
        raise NoResultError(result.reason, result.status)
    _record_curve(result, names, scope, findings)
    sentences = [_course(result, names), _feeds(x, y), _trust(study, conditionals, result)]
    findings.conclude(sentences, rests_on=[DATA, _PORTABILITY])


def _three_projects(scope: Scope) -> list[Project]:
    for reference, found in scope.matches.items():
        if len(found) > 1:
            raise InputError(
                f"{reference!r} stands for {len(found)} projects; name one as source/project, "
                "or join them under `projects`"
            )
    if len(scope.projects) < 3:
        raise InputError("the kernel and the two components must be three different projects")
    return scope.projects


def _faults_by_day(project: Project, scope: Scope) -> np.ndarray:
    start, end = scope.edges
    filed = project.source_bugs.opened_at[project.counted_rows][scope.holds(scope.periods(project))]
    days = (filed.astype("datetime64[D]") - start).astype(int)
    return np.bincount(days, minlength=(end - start).astype(int))


def _conditionals(
    study: PortingStudy, daily: list[np.ndarray], names: list[str], findings: Findings
) -> ConditionalsFit:
    if study.conditionals:
        x, y = (study.conditionals[reference] for reference in study.components)
        given = Conditionals(x.with_kernel, y.with_kernel, x.without_kernel, y.without_kernel)
        fit = ConditionalsFit(Status.OK, "", given)
    else:
        fit = estimate_conditionals(*daily)
    findings.part(_CONDITIONALS, fit.status, fit.reason)
    if fit.conditionals:
        for field, chance in asdict(fit.conditionals).items():
            role, relation, _ = field.split("_")
            component = names[1] if role == "x" else names[2]
            quantity = f"chance of a fault in {component} {relation} one in {names[0]}"
            findings.values(_CONDITIONALS, {quantity: chance}, "a day")
    if fit.p_value is not None:
        evidence = {
            "share of days with a kernel fault": fit.kernel_share,
            "p-value of independence": fit.p_value,
        }
        findings.values(_CONDITIONALS, evidence)
    return fit


def _record_curve(result: Portability, names: list[str], scope: Scope, findings: Findings) -> None:
    curve = np.array([result.prior, *result.kernel_chances])
    measures = {"prior": curve[0], "at the end": curve[-1], "mean": curve[1:].mean()}
    findings.values(
        _PORTABILITY, {f"chance of a kernel fault, {k}": v for k, v in measures.items()}
    )
    # The curve often does all its moving in the first weeks, so those get more of the points.
    last, half = len(curve) - 1, MOST_POINTS // 2
    spread = np.append(np.geomspace(1, last, half), np.linspace(0, last, half))
    days = np.unique(spread.round().astype(int))
    axis = f"Days from the start of {month_name(scope.first)}"
    findings.figure(
        "portability",
        "Portability",
        axis,
        f"Chance of a fault in {names[0]}",
        "The network's belief in a kernel fault, given the components' expected faults up to each "
        "day. The lower it is, the more portable the system.",
    ).line(names[0], days, curve[days])
    figure = findings.figure(
        "chances",
        "What feeds the network",
        axis,
        "Chance of a fault that day",
        "From each component's fitted curve: 1 − exp(−expected faults).",
    )
    for name, chances in zip(names[1:], (result.x_chances, result.y_chances), strict=True):
        figure.line(name, days[1:], np.array(chances)[days[1:] - 1])


def _course(result: Portability, names: list[str]) -> str:
    return (
        f"Given the faults of {names[1]} and {names[2]}, the chance of a fault in {names[0]} goes "
        f"from {percent(result.prior)} to {percent(_off_the_ends(result.kernel_chances[-1]))} in "
        f"{len(result.kernel_chances):,} days, averaging "
        f"{percent(_off_the_ends(float(np.mean(result.kernel_chances))))}; "
        "the lower, the more portable."
    )


def _off_the_ends(chance: float) -> float:
    """The network is never certain, though its chance can round to 0 or 1."""
    return min(max(chance, 1e-9), 1 - 1e-9)


def _feeds(x: Intensity, y: Intensity) -> str:
    return f"It is fed by {x.description} and {y.description}."


def _trust(study: PortingStudy, conditionals: ConditionalsFit, result: Portability) -> str:
    if result.status is not Status.OK:
        return f"Do not lean on it: {result.reason}."
    if study.conditionals:
        return "The conditionals come from the config, and the curve is only as good as they are."
    p_value = conditionals.p_value or 0
    evidence = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
    return (
        f"The conditionals come from days on which faults coincide ({evidence}), "
        "which does not show that the kernel causes them."
    )
