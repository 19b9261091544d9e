"""The summed faults of a stack of projects, and its performability."""

import numpy as np

from models.stack import Form, StackFit, StackModel, fit_stack, performability
from models.status import Status
from pipeline.assess.studies.diffusion_figures import (
    draw_mtbfs,
    draw_observed,
    draw_paths,
    draw_variance,
    record_end,
)
from pipeline.assess.studies.findings import Findings, NoResultError
from pipeline.assess.studies.repairs import Repairs, study_repairs
from pipeline.assess.studies.scope import DATA, DAYS_PER_MONTH, Scope
from pipeline.assess.studies.wording import FORM_NAMES, percent, rounded
from pipeline.config.studies import StackStudy

_PERFORMABILITY = "performability"
_CLEAR_LEAD = 2  # in AIC


def study_stack(study: StackStudy, scope: Scope, findings: Findings) -> None:
    counts = _summed_counts(scope, findings)
    cumulative = counts.cumsum()
    caption = "The counted bugs of all the projects, summed from the start of integration."
    figure = draw_observed(cumulative, caption, scope, findings)

    fits = {FORM_NAMES[form]: fit_stack(counts, form, omega=study.omega) for form in Form}
    for name, fit in fits.items():
        _record_fit(name, fit, scope, findings)
    repairs = study_repairs(scope, findings)
    models = {name: fit.model for name, fit in fits.items() if fit.model}
    aics = {name: fit.aic for name, fit in fits.items() if fit.aic is not None}
    if not models:
        unfitted = fits[FORM_NAMES[Form.EXPONENTIAL]]
        raise NoResultError(unfitted.reason, unfitted.status)
    # A form can pass every check of its own and still be far the worse of the two.
    best = min(aics, key=aics.__getitem__)
    for name, model in models.items():
        figure.line(name, scope.times, model.expected(scope.times))
        findings.values(name, {"AIC above the better form": aics[name] - aics[best]})
    draw_paths(best, models[best], cumulative, study.seed, scope, findings)
    _draw_remaining(fits, scope, findings)
    draw_variance(models, scope, findings)
    draw_mtbfs(models, scope, findings)

    ratio = _performability(study, best, models[best], repairs, scope, findings)
    sentences = [
        _choice(best, aics, int(cumulative[-1]), scope.months),
        _outlook(fits[best], int(cumulative[-1]), scope.months),
        _availability(study, ratio, repairs),
    ]
    findings.conclude(sentences, rests_on=[DATA, best, _PERFORMABILITY])


def _summed_counts(scope: Scope, findings: Findings) -> np.ndarray:
    named = {scope.name_of(project): project for project in scope.projects}
    counts = {name: scope.counts(project) for name, project in named.items()}
    doubts = [doubt for name, one in named.items() for doubt in scope.late_start(name, [one])]
    scope.describe(findings, doubts[:3])
    largest = sorted(counts, key=lambda name: -counts[name].sum())[:10]
    total = np.sum(list(counts.values()), axis=0)
    shares = {f"faults of {name}": counts[name].sum() for name in largest}
    findings.values(DATA, {"faults": total.sum(), **shares}, "faults")
    return np.asarray(total)


def _record_fit(name: str, fit: StackFit, scope: Scope, findings: Findings) -> None:
    findings.part(name, fit.status, fit.reason)
    if model := fit.model:
        stock = {"total (a)": fit.total, "remaining at the end": fit.remaining(scope.months)[0]}
        findings.values(name, stock, "faults")
        # Without a total, b and sigma are only where the search stopped: both scale with 1 / a.
        known = fit.total is not None
        findings.values(name, {"b": model.b if known else None, "omega": model.omega}, "per month")
        findings.values(name, {"sigma": model.sigma if known else None}, "per √month")
        record_end(name, model, scope, findings)
        findings.values(name, {"RMSE": fit.rmse}, "faults")
        findings.values(name, {"log-likelihood": fit.log_likelihood, "AIC": fit.aic})


def _draw_remaining(fits: dict[str, StackFit], scope: Scope, findings: Findings) -> None:
    if finite := {name: fit for name, fit in fits.items() if fit.total is not None}:
        figure = findings.figure(
            "remaining",
            "Expected remaining faults",
            scope.axis,
            "Faults not yet found",
            "Shown only for a form whose total the data determine.",
        )
        for name, fit in finite.items():
            figure.line(name, scope.times, fit.remaining(scope.times))


def _performability(
    study: StackStudy,
    name: str,
    model: StackModel,
    repairs: Repairs,
    scope: Scope,
    findings: Findings,
) -> float | None:
    """The ratio at the end."""
    days = study.mttr_days or repairs.mttr_days
    if days is None:
        reason = "too few bugs have a closing time to give an MTTR; set `mttr_days`"
        findings.part(_PERFORMABILITY, Status.TOO_LITTLE_DATA, reason)
        return None
    result = performability(model, days / DAYS_PER_MONTH, scope.times, seed=study.seed)
    origin = "the config" if study.mttr_days else "closing times"
    findings.part(_PERFORMABILITY, result.status, result.reason)
    findings.values(_PERFORMABILITY, {f"MTTR from {origin}": result.mttr}, "months")
    findings.values(_PERFORMABILITY, {"ratio at the end": result.ratio[-1]})
    figure = findings.figure(
        "performability",
        "Performability ratio",
        scope.axis,
        "1 − MTTR × faults ÷ time",
        f"From the {name} form and an MTTR of {rounded(days)} days, taken from {origin}. It is "
        "the share of time not under repair only if repairs never overlap; below 0, they do.",
    )
    figure.line("expected", result.times, result.ratio)
    figure.line("simulated path", result.times, result.sample_path, "path")
    return result.ratio[-1]


def _choice(best: str, aics: dict[str, float], faults: int, months: int) -> str:
    (other,) = aics.keys() - {best}
    lead = aics[other] - aics[best]
    verdict = "better" if lead >= _CLEAR_LEAD else "only slightly better"
    return (
        f"The {best} form fits the {faults:,} faults of {months} months {verdict} than the "
        f"{other} form (by {lead:.1f} in AIC)."
    )


def _outlook(fit: StackFit, found: int, months: int) -> str:
    if fit.total is None:
        return f"It cannot say how many faults remain: {fit.reason}."
    outlook = (
        f"It puts the total at about {fit.total:,.0f}, with {fit.remaining(months)[0]:,.0f} "
        "still to be found if no release adds more"
    )
    if fit.total > 2 * found:
        outlook += " (a long extrapolation, since most are unseen)"
    return f"{outlook}." if fit.status is Status.OK else f"{outlook}, but {fit.reason}."


def _availability(study: StackStudy, ratio: float | None, repairs: Repairs) -> str:
    if ratio is None:
        sentence = "There is no performability ratio, for want of an MTTR"
    else:
        if study.mttr_days:
            basis = f"the configured MTTR of {rounded(study.mttr_days)} days"
        else:
            notes = (
                [] if repairs.median_days is None else [f"median {rounded(repairs.median_days)}"]
            )
            notes += ["from estimated closing times"] if repairs.estimated else []
            basis = f"an MTTR of {rounded(repairs.mttr_days)} days"
            basis += f" ({', '.join(notes)})" if notes else ""
        sentence = f"With {basis} the performability ratio ends at {rounded(ratio)}"
        sentence += ", which is no share of time because repairs overlap" if ratio < 0 else ""
    if repairs.critical_free is not None:
        sentence += f"; the stack was free of open critical bugs {percent(repairs.critical_free)}"
        sentence += " of the time"
    return f"{sentence}."
