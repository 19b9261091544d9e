"""The faults of a system whose components count by their weights."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.components import (
    ComponentFit,
    ComponentModel,
    Form,
    fit_components,
    predicted_relative_error,
)
from models.status import Status
from pipeline.assess.studies.diffusion_figures import (
    draw_mtbfs,
    draw_observed,
    draw_paths,
    draw_variance,
    record_end,
)
from pipeline.assess.studies.findings import Findings, NoResultError
from pipeline.assess.studies.scope import DATA, Scope
from pipeline.assess.studies.weighing import WEIGHTS, System, weigh
from pipeline.assess.studies.wording import FORM_NAMES, percent, rounded
from pipeline.config.studies import ComponentStudy

_PREDICTION = "prediction"
_CUT_OFFS = (0.25, 0.375, 0.5, 0.625, 0.75, 0.875)  # shares of the months; each is a whole refit


@dataclass(frozen=True)
class _Candidate:
    fit: ComponentFit
    model: ComponentModel
    objective: Literal["mean", "increments"]

    @property
    def extensions(self) -> str:
        used = {"fitted scale": self.fit.scaled, "sigma from noise": self.objective != "mean"}
        return ", ".join(name for name, is_used in used.items() if is_used)

    @property
    def name(self) -> str:
        form = FORM_NAMES[self.fit.form]
        return f"{form} (extension: {self.extensions})" if self.extensions else form


def study_components(study: ComponentStudy, scope: Scope, findings: Findings) -> None:
    system = weigh(study, scope, findings)
    initial = study.initial_faults or system.earlier_faults
    findings.values(DATA, {"faults known at the start (v)": initial}, "faults")
    if not initial:
        raise NoResultError(
            "no bug precedes the start, and the process cannot grow from 0; "
            "start later, or set `initial_faults`"
        )
    cumulative = initial + system.counts.cumsum()
    caption = f"Every count includes the {initial:,} faults known at the start."
    figure = draw_observed(cumulative, caption, scope, findings)

    papers = _fit_both_forms(system, initial, scaled=False, objective="mean")
    best_of_paper = _closest(papers)
    extensions = _extensions(system, initial, best_of_paper)
    lead = extensions[-1] if extensions else best_of_paper
    shown = [*papers, *extensions]
    for candidate in shown:
        _record_fit(candidate, system, scope, findings)
        figure.line(candidate.name, scope.times, candidate.model.expected(scope.times))
    draw_paths(lead.name, lead.model, cumulative, study.seed, scope, findings)
    # A sigma that only suits the trend gives a variance so large that it flattens the others.
    credible = [candidate for candidate in shown if candidate.fit.sigma_is_credible] or [lead]
    draw_variance({candidate.name: candidate.model for candidate in credible}, scope, findings)
    draw_mtbfs({candidate.name: candidate.model for candidate in shown}, scope, findings)
    _draw_transitions(lead, cumulative, scope, findings)
    record = _predict(lead, system, initial, scope, findings)

    sentences = [
        _growth(system, initial),
        _choice(best_of_paper, lead),
        _trust(lead, len(system.names), record),
    ]
    findings.conclude(sentences, rests_on=[DATA, WEIGHTS, lead.name])


def _fit_both_forms(
    system: System, initial: int, *, scaled: bool, objective: Literal["mean", "increments"]
) -> list[_Candidate]:
    candidates = []
    for form in Form:
        fit = fit_components(
            system.counts, system.weights, initial, form, scaled=scaled, objective=objective
        )
        if fit.model is None:
            raise NoResultError(fit.reason, fit.status)
        candidates.append(_Candidate(fit, fit.model, objective))
    return candidates


def _closest(candidates: list[_Candidate]) -> _Candidate:
    """By what the fits minimised: the error of the counts, or the noise left in their steps."""

    def error(candidate: _Candidate) -> float:
        fit = candidate.fit
        miss = fit.rmse if candidate.objective == "mean" else fit.observed_sigma
        return np.inf if miss is None else miss

    return min(candidates, key=error)


def _extensions(system: System, initial: int, papers: _Candidate) -> list[_Candidate]:
    """The better form under each extension that these data call for; the last has them all."""
    steps = [papers]
    with suppress(NoResultError):  # a scale needs one more month than the paper's model does
        if papers.fit.outgrown:
            steps.append(_closest(_fit_both_forms(system, initial, scaled=True, objective="mean")))
        if not steps[-1].fit.sigma_is_credible:
            scaled = steps[-1].fit.scaled
            forms = _fit_both_forms(system, initial, scaled=scaled, objective="increments")
            steps.append(_closest(forms))
    return steps[1:]


def _record_fit(candidate: _Candidate, system: System, scope: Scope, findings: Findings) -> None:
    name, fit, model = candidate.name, candidate.fit, candidate.model
    findings.part(name, fit.status, fit.reason)
    for place, (component, alpha) in enumerate(zip(system.names, model.alphas, strict=True)):
        doubt = " (not identified)" if place in fit.unidentified else ""
        findings.values(name, {f"alpha of {component}{doubt}": alpha}, "per month")
    noise = {"sigma": model.sigma, "noise seen in the data": fit.observed_sigma}
    findings.values(name, noise, "per √month")
    if fit.scaled:
        findings.values(name, {"scale on L": model.scale})
    record_end(name, model, scope, findings)
    findings.values(name, {"RMSE": fit.rmse}, "faults")


def _draw_transitions(
    lead: _Candidate, cumulative: np.ndarray, scope: Scope, findings: Findings
) -> None:
    figure = findings.figure(
        "transition",
        "Transition probability",
        scope.axis,
        "Chance of at most that many faults",
        f"From the {lead.name} fit, for counts a third, two thirds and all of the way from the "
        "start to the last one observed.",
    )
    levels = np.linspace(lead.model.initial_faults, cumulative[-1], 4)[1:].round().astype(int)
    for faults in dict.fromkeys(levels.tolist()):
        chances = lead.model.transition_probability(scope.times, faults)
        figure.line(f"at most {faults:,} faults", scope.times, chances)


def _predict(
    lead: _Candidate, system: System, initial: int, scope: Scope, findings: Findings
) -> str:
    """Draws the predicted relative error, and says how large it is."""
    cut_offs = sorted({max(int(share * scope.months), 1) for share in _CUT_OFFS})
    result = predicted_relative_error(
        system.counts,
        system.weights,
        initial,
        lead.fit.form,
        scaled=lead.fit.scaled,
        objective=lead.objective,
        cut_offs=cut_offs,
    )
    findings.part(_PREDICTION, result.status, result.reason)
    errors = {n: e for n, e in zip(cut_offs, result.errors, strict=True) if e is not None}
    if not errors:
        return "There are too few data to test its predictions"
    figure = findings.figure(
        "prediction",
        "Predicted relative error",
        "Months of data used",
        "(predicted − actual) ÷ actual",
        f"The last count, {result.actual:,.0f}, as the {lead.name} model predicts it from the "
        "earlier months alone. The form and the weights were chosen on all the months, and the "
        "count includes the faults known at the start; both flatter it.",
    )
    figure.line(lead.name, result.cut_offs, result.errors)
    worst = max(map(abs, errors.values()))
    typical = float(np.median(np.abs(list(errors.values()))))
    findings.values(
        _PREDICTION, {"median relative error": typical, "largest relative error": worst}
    )
    return (
        f"Predicting the last count from earlier months, it typically misses by "
        f"{percent(typical)} and at worst by {percent(worst)}"
    )


def _growth(system: System, initial: int) -> str:
    sentence = (
        f"Faults grew from {initial:,} to {initial + system.counts.sum():,} in "
        f"{len(system.counts)} months"
    )
    if len(system.names) > 1 and (heaviest := system.heaviest) is not None:
        sentence += (
            f"; by {system.basis}, {system.names[heaviest]} is the heaviest component "
            f"({percent(system.weights[heaviest])})"
        )
    return f"{sentence}."


def _choice(papers: _Candidate, lead: _Candidate) -> str:
    closer = (
        f"Of the two forms the {papers.name} is closer (RMSE {rounded(papers.fit.rmse)} faults)"
    )
    if papers.fit.outgrown:
        closer += ", but the count passes the e-fold growth that the paper's model allows"
    elif not papers.fit.sigma_is_credible:
        closer += ", but its sigma does not match the data's noise"
    if lead is papers:
        return f"{closer}."
    return (
        f"{closer}, so the bands come from an extension of the {FORM_NAMES[lead.fit.form]} "
        f"form ({lead.extensions}; RMSE {rounded(lead.fit.rmse)})."
    )


def _trust(lead: _Candidate, components: int, record: str) -> str:
    if unidentified := len(lead.fit.unidentified):
        share = "any" if unidentified == components else str(unidentified)
        return f"{record}; the data do not determine {share} of the detection rates."
    return f"{record}." if lead.fit.status is Status.OK else f"{record}; {lead.fit.reason}."
