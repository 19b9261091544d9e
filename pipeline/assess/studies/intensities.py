"""One ported project's fitted curves, of which the closer gives its expected faults."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from models.components import ComponentModel, Form, fit_components
from models.porting import GrowthChoice, choose_growth
from pipeline.assess.catalogue import Project
from pipeline.assess.studies.findings import Findings, Numbers
from pipeline.assess.studies.scope import DATA, Scope
from pipeline.assess.studies.wording import FORM_NAMES, rounded


@dataclass(frozen=True)
class Intensity:
    project: str
    model: GrowthChoice | ComponentModel | None
    reason: str = ""  # why there is no model
    description: str = ""


def growth_curves(project: Project, role: str, scope: Scope, findings: Findings) -> Intensity:
    name, counts = scope.name_of(project), scope.counts(project)
    choice = choose_growth(counts)
    curves = {}
    for form, fit in zip(Form, (choice.exponential, choice.delayed_s), strict=True):
        part = f"{name}: {FORM_NAMES[form]}"
        findings.part(part, fit.status, fit.reason or "")
        if fit.usable:
            curves[form] = fit.cumulative(scope.times)
            findings.values(part, {"total (a)": fit.total}, "faults")
            findings.values(part, {"b": fit.params["b"]}, "per month")
            findings.values(part, {"MSE": fit.mse}, "faults²")
        if form is choice.form:
            end = scope.months
            findings.values(
                part, {"intensity at the end": choice.intensity(end)[0]}, "faults a month"
            )
            rate = choice.rate_per_remaining_fault(end)[0]
            findings.values(part, {"rate for each remaining fault at the end": rate}, "per month")
    _draw(name, role, counts, curves, choice.form, "Growth curves", scope, findings)
    if choice.form is None:
        return Intensity(name, None, choice.reason)
    notes = [f"RMSE {rounded(math.sqrt(choice.best.mse or 0))} faults"]
    notes += ["total not determined"] if choice.best.total is None else []
    description = f"the {FORM_NAMES[choice.form]} growth curve of {name} ({', '.join(notes)})"
    return Intensity(name, choice, description=description)


def sde_curves(project: Project, role: str, scope: Scope, findings: Findings) -> Intensity:
    """The component process of this project alone, growing from its bugs before the start."""
    name, counts = scope.name_of(project), scope.counts(project)
    initial = int((scope.periods(project) < 0).sum())
    scaled = initial + counts.sum() > math.e * initial
    label = "SDE (extension: fitted scale)" if scaled and initial else "SDE"
    fits = {form: fit_components(counts, [1], initial, form, scaled=scaled) for form in Form}
    curves, errors = {}, {}
    for form, fit in fits.items():
        part = f"{name}: {FORM_NAMES[form]} {label}"
        findings.part(part, fit.status, fit.reason)
        if fit.model and fit.rmse is not None:
            curves[form] = np.array(fit.model.expected(scope.times), float) - initial
            errors[form] = fit.rmse
            findings.values(part, {"faults known at the start (v)": initial}, "faults")
            findings.values(part, {"alpha": fit.model.alphas[0]}, "per month")
            findings.values(part, {"sigma": fit.model.sigma}, "per √month")
            findings.values(part, {"scale on L": fit.model.scale} if scaled else {})
            findings.values(part, {"MSE": fit.rmse**2}, "faults²")
    best = min(errors, key=errors.__getitem__, default=None)
    _draw(name, role, counts, curves, best, label, scope, findings)
    if best is None:
        return Intensity(name, None, fits[Form.EXPONENTIAL].reason)
    description = f"the {FORM_NAMES[best]} {label} of {name} (RMSE {rounded(errors[best])} faults)"
    return Intensity(name, fits[best].model, description=description)


def _draw(
    name: str,
    role: str,
    counts: np.ndarray,
    curves: Mapping[Form, Numbers],
    chosen: Form | None,
    kind: str,
    scope: Scope,
    findings: Findings,
) -> None:
    findings.values(DATA, {f"faults of {name}": counts.sum()}, "faults")
    caption = "No curve could be fitted."
    if chosen:
        use = (
            "The kernel's curve is for comparison." if role == "kernel" else "It feeds the network."
        )
        caption = f"The {FORM_NAMES[chosen]} form has the lower mean squared error. {use}"
    figure = findings.figure(role, f"{kind} of {name}", scope.axis, "Cumulative faults", caption)
    figure.line("observed", scope.times, counts.cumsum(), "observed")
    for form, curve in curves.items():
        figure.line(FORM_NAMES[form], scope.times, curve)
