"""A population's first failures, in series with hardware."""

from dataclasses import asdict
from pathlib import Path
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
from pipeline.assess.studies.population import read_population
from pipeline.assess.studies.scope import DATA, DAYS_PER_MONTH, Scope
from pipeline.assess.studies.wording import listing, percent, rounded
from pipeline.config.studies import HardwareStudy, Part
from pipeline.errors import InputError
from pipeline.sources.debbugs.source import DebbugsSource

_LINE = "linear hazard"
_SYSTEM = "system"
_UNITS = {"a": "per month²", "b": "per month", "rate": "per month", "alpha": "months"}
_SMALL_POPULATION = 100  # below it, one standard error of an observed reliability can pass 0.05


def study_hardware(study: HardwareStudy, scope: Scope, findings: Findings) -> None:
    table, caveat = _life_table(study, scope, findings)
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
        raise NoResultError(compared.linear.reason)
    used = _LINE if compared.linear.status is Status.OK else min(errors, key=errors.__getitem__)
    sentences = [_observation(table, caveat), _comparison(used, fits[used], errors)]
    if study.parts and (law := fits[used].model):
        parts = [_hardware_part(*item) for item in study.parts.items()]
        system = system_reliability(law, parts, np.linspace(0, scope.months, 61))
        _record_system(system, parts, used, scope, findings)
        sentences.append(_overstatement(system))
    findings.conclude(sentences, rests_on=[DATA, used])


def _life_table(study: HardwareStudy, scope: Scope, findings: Findings) -> tuple[LifeTable, str]:
    """The table, and what a reader must know about its population, if anything."""
    reported = {project.name.casefold() for project in scope.projects}
    asked = _asked_of_trackers(scope)
    size, members = _population(study, reported, asked)
    inside = [project for project in scope.projects if project.name.casefold() in members]
    names, periods = [], []
    for project in inside:
        months = np.unique(scope.periods(project)).tolist()
        names += [project.name.casefold()] * len(months)
        periods += months
    table = life_table(first_failures(names, periods, scope.months), size)

    doubts = scope.late_start("this population", inside)
    if asked is not None and (unasked := size - len(members & (asked | reported))):
        doubts.append(
            f"{unasked:,} of the {size:,} packages are not among those fetched and named in "
            "`projects`, so they cannot be seen to fail"
        )
    scope.describe(findings, doubts)
    unreported = size - len(members & reported)
    packages = {
        "population": size,
        "failed": sum(table.failures),
        "without any report in the tables": unreported,
        "with reports but outside the population": len(reported - members),
    }
    findings.values(DATA, packages, "packages")
    findings.values(DATA, {"observed reliability at the end": table.reliability[-1]})
    sources = listing(sorted({project.source for project in inside}))
    findings.subject = f"{size:,} packages of {sources}, {scope.span}"
    if doubts:
        return table, doubts[0]
    if asked is None and 2 * unreported > size:
        return table, f"that assumes the {unreported:,} with no report at all were not left out"
    if not asked and study.population is None:
        return table, "no population is given, so bug-free packages may be missing"
    return table, "so few packages give only rough figures" if size < _SMALL_POPULATION else ""


def _asked_of_trackers(scope: Scope) -> set[str] | None:
    """The packages whose bugs were asked for, with or without result; None if that is unknown."""
    asked: set[str] = set()
    for reference, found in scope.matches.items():
        if reference.endswith("/*"):
            source = scope.sources.get(found[0].source)
            if not isinstance(source, DebbugsSource) or source.packages:
                return None
            asked |= {name.casefold() for name in source.source_packages}
    return asked


def _population(
    study: HardwareStudy, reported: set[str], asked: set[str] | None
) -> tuple[int, set[str]]:
    """Its size, and those of its members whose names are known."""
    given, known = study.population, reported | (asked or set())
    if given is None:
        return len(known), known
    if isinstance(given, int):
        if given < len(reported):
            raise InputError(
                f"the population is {given:,}, but `projects` covers {len(reported):,} packages; "
                "list the population's members instead"
            )
        return given, known if len(known) <= given else reported
    names = read_population(given) if isinstance(given, Path) else given
    members = {name.casefold() for name in names}
    if not members & reported:
        raise InputError(
            f"none of the population's {len(members):,} packages is among the projects named"
        )
    return len(members), members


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


def _observation(table: LifeTable, caveat: str) -> str:
    failed, at_once = sum(table.failures), table.failures[0]
    rush = f" ({at_once:,} in the first)" if 2 * at_once > failed else ""
    caveat = caveat and f"; {caveat}"
    return (
        f"{failed:,} of {table.population:,} packages had a bug within {len(table.times)} "
        f"months{rush}, leaving {percent(table.reliability[-1])} without one{caveat}."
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
