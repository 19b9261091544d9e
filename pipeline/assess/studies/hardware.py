"""A population's first failures, in series with hardware."""

from dataclasses import asdict
from typing import Any

import numpy as np

from models.hazard import (
    HardwarePart,
    HazardFit,
    LifeTable,
    SystemReliability,
    first_failures,
    fit_hazards,
    life_table,
    system_reliability,
)
from models.status import Status
from pipeline.assess.studies.findings import Findings, NoResultError
from pipeline.assess.studies.packages import Packages
from pipeline.assess.studies.scope import DATA, DAYS_PER_MONTH, Scope
from pipeline.assess.studies.wording import listing, percent, rounded
from pipeline.config.studies import HardwareStudy, Part

_LINE = "linear hazard"
_SYSTEM = "system"
_UNITS = {"a": "per month²", "b": "per month", "rate": "per month", "alpha": "months"}
_MOST_NAMED = 5
_SMALL_POPULATION = 100  # below it, one standard error of an observed reliability can pass 0.05


def study_hardware(study: HardwareStudy, scope: Scope, findings: Findings) -> None:
    packages = Packages(findings.name, study, scope)
    findings.packages(packages.ranking())
    table, caveat = _life_table(study, packages, scope, findings)
    unmatched = "" if isinstance(study.population, int) else _unmatched(packages)
    compared = fit_hazards(table)
    fits: dict[str, HazardFit[Any]] = {
        _LINE: compared.linear,
        "constant hazard": compared.constant,
        "Weibull": compared.weibull,
    }
    for name, fit in fits.items():
        findings.part(name, fit.status, fit.reason)
        if fit.model:
            for parameter, value in asdict(fit.model).items():
                findings.values(name, {parameter: value}, _UNITS.get(parameter))
            findings.values(name, {"RMSE of reliability": fit.rmse})
    _draw_life_table(table, fits, scope, findings)

    errors = {name: fit.rmse for name, fit in fits.items() if fit.rmse is not None}
    if not errors:
        raise NoResultError(compared.linear.reason.rstrip(".") + unmatched)
    used = _LINE if compared.linear.status is Status.OK else min(errors, key=errors.__getitem__)
    sentences = [_observation(table, caveat, unmatched), _comparison(used, fits[used], errors)]
    if study.parts and (law := fits[used].model):
        parts = [_hardware_part(*item) for item in study.parts.items()]
        system = system_reliability(law, parts, np.linspace(0, scope.months, 61))
        _record_system(system, parts, used, scope, findings)
        sentences.append(_overstatement(system))
    findings.conclude(sentences, rests_on=[DATA, used])


def _life_table(
    study: HardwareStudy, packages: Packages, scope: Scope, findings: Findings
) -> tuple[LifeTable, str]:
    """The table, and what a reader must know about its population, if anything."""
    size, members, reported, asked = (
        packages.size,
        packages.members,
        packages.reported,
        packages.asked,
    )
    table = life_table(first_failures(*packages.failures(), scope.months), size)

    inside = [project for project in scope.projects if project.name.casefold() in members]
    doubts = scope.late_start("this population", inside) if inside else []
    is_narrowed = asked is not None and not packages.is_everything
    if is_narrowed and (unasked := size - len(members & reported.union(asked or ()))):
        doubts.append(
            f"{unasked:,} of the {size:,} packages are not among those fetched and named in "
            "`projects`, so they cannot be seen to fail"
        )
    scope.describe(findings, doubts)
    unreported = size - len(members & reported)
    counts = {
        "population": size,
        "failed": sum(table.failures),
        "without any report in the tables": unreported,
        "with reports but outside the population": len(reported - members),
    }
    findings.values(DATA, counts, "packages")
    findings.values(DATA, {"observed reliability at the end": table.reliability[-1]})
    sources = listing(sorted({project.source for project in inside or scope.projects}))
    findings.subject = f"{size:,} packages of {sources}, {scope.span}"
    if doubts:
        return table, doubts[0]
    if asked is None and 2 * unreported > size:
        return table, f"that assumes the {unreported:,} with no report at all were not left out"
    if not asked and study.population is None:
        return table, "no population is given, so bug-free packages may be missing"
    return table, "so few packages give only rough figures" if size < _SMALL_POPULATION else ""


def _unmatched(packages: Packages) -> str:
    """A misspelt name, or one that Debian spells otherwise, would pass for a flawless package."""
    names = sorted(packages.members - packages.reported)
    shown = ", ".join(names[:_MOST_NAMED])
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return f"; no report matches {shown}{more}" if names else ""


def _hardware_part(name: str, part: Part) -> HardwarePart:
    months = part.mtbf_hours / (24 * DAYS_PER_MONTH) if part.mtbf_hours else part.mtbf_months
    return HardwarePart(name, part.rate_per_month, months)


def _draw_life_table(
    table: LifeTable, fits: dict[str, HazardFit[Any]], scope: Scope, findings: Findings
) -> None:
    reliability = findings.figure(
        "reliability",
        "Observed and modelled reliability",
        scope.axis,
        "Share of packages without a bug",
        "A package fails at its first counted bug. All the curves are fitted to these points.",
    )
    hazard = findings.figure(
        "hazard",
        "Hazard in the life table",
        scope.axis,
        "Failures a month for each survivor",
        "Each month's first failures over the mean number of packages still without a bug.",
    )
    times = (0, *table.times)
    reliability.line("observed", times, (1, *table.reliability), "observed")
    hazard.line("observed", table.times, table.hazard, "observed")
    smooth = np.linspace(0, scope.months, 61)
    for name, fit in fits.items():
        if fit.model:
            reliability.line(name, smooth, fit.model.reliability(smooth))
            hazard.line(name, table.times, fit.model.hazard(table.times))


def _record_system(
    system: SystemReliability, parts: list[HardwarePart], law: str, scope: Scope, findings: Findings
) -> None:
    findings.part(_SYSTEM)
    rates = {f"failure rate of {part.name}": part.failure_rate for part in parts}
    findings.values(_SYSTEM, {**rates, "hardware failure rate": system.hardware_rate}, "per month")
    curves = {"software": system.software, "hardware": system.hardware, "system": system.system}
    figure = findings.figure(
        "system",
        "Software, hardware and the whole system",
        scope.axis,
        "Chance of no failure",
        f"The system fails when either half does. The software curve is the {law} fit, for one "
        "package of the population; the hardware's rates come from the config.",
    )
    for name, curve in curves.items():
        figure.line(name, system.times, curve)
        findings.values(_SYSTEM, {f"{name} reliability at the end": curve[-1]})
    overstatements = {
        "overstatement by software alone": system.software_overstatement[-1],
        "overstatement by hardware alone": system.hardware_overstatement[-1],
    }
    findings.values(_SYSTEM, overstatements, "share of system reliability")


def _observation(table: LifeTable, caveat: str, unmatched: str) -> str:
    failed, at_once = sum(table.failures), table.failures[0]
    rush = f" ({at_once:,} in the first)" if 2 * at_once > failed else ""
    caveat = caveat and f"; {caveat}"
    return (
        f"{failed:,} of {table.population:,} packages had a bug within {len(table.times)} "
        f"months{rush}, leaving {percent(table.reliability[-1])} without one{caveat}{unmatched}."
    )


def _comparison(used: str, fit: HazardFit[Any], errors: dict[str, float]) -> str:
    rivals = ", ".join(f"{name} {error:.3f}" for name, error in errors.items() if name != used)
    scores = f"(RMSE {errors[used]:.3f}; {rivals})"
    if fit.status is not Status.OK:
        return f"Even the closest curve, the {used} fit {scores}, is doubtful: {fit.reason}."
    if used != _LINE:
        return f"The linear hazard does not hold here, so the {used} fit is used {scores}."
    return f"The linear hazard agrees with the observed reliability {scores}."


def _overstatement(system: SystemReliability) -> str:
    whole = f"With the hardware, the chance of lasting that long is {percent(system.system[-1])}"
    software, hardware = system.software_overstatement[-1], system.hardware_overstatement[-1]
    if software is None or hardware is None or system.system[-1] < 1e-6:
        return f"{whole}."
    return (
        f"{whole}; software alone gives {rounded(1 + software)} times that, "
        f"and hardware alone {rounded(1 + hardware)} times."
    )
