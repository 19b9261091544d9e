"""Fitting the linear hazard and its two rivals to one life table."""

import math
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from scipy.optimize import minimize

from models._arguments import Array
from models._verdict import Finding, verdict
from models.hazard._curves import ConstantHazard, Hazard, LinearHazard, WeibullHazard
from models.hazard._life_table import LifeTable
from models.status import Status

_Law = TypeVar("_Law", bound=Hazard)

_MIN_PERIODS = 3
_MIN_FAILURES = 5
_MAX_ITERATIONS = 2000
_LOG_SHAPE_BOUNDS = (math.log(0.1), math.log(50))
_LOG_TOTAL_HAZARD_BOUNDS = (-60.0, 60.0)
# Kolmogorov's 1% point. It is conservative for fitted curves and for grouped data.
_KOLMOGOROV_LIMIT = 1.63
# In a large population any gap is significant; a smaller one than this does no harm.
_HARMLESS_GAP = 0.05


@dataclass(frozen=True, slots=True)
class HazardFit(Generic[_Law]):
    """One fitted law, with the RMSE of its reliability over the ends of the periods.

    The assumption is reported as broken where the curve misses the observed reliability by more
    than 0.05, and by more than chance allows in a population of this size.
    """

    status: Status
    reason: str
    model: _Law | None = None
    rmse: float | None = None


@dataclass(frozen=True, slots=True)
class HazardComparison:
    """The paper's line beside its rivals."""

    linear: HazardFit[LinearHazard]
    constant: HazardFit[ConstantHazard]
    weibull: HazardFit[WeibullHazard]


def fit_hazards(table: LifeTable) -> HazardComparison:
    """Fit all three laws to a life table.

    The line is the least-squares regression of the hazards on the periods' ends, as in the paper
    (so it lags a changing hazard by half a period). The constant is the mean hazard. Both leave
    out periods with nobody at risk. Weibull is by maximum likelihood, with each failure known
    only to its period and the survivors censored.
    """
    hazards = np.array([hazard for hazard in table.hazard if hazard is not None])
    failed = sum(table.failures)
    if hazards.size < _MIN_PERIODS or failed < _MIN_FAILURES:
        reason = (
            f"{failed} failures in {hazards.size} periods with packages at risk; "
            f"at least {_MIN_FAILURES} failures and {_MIN_PERIODS} periods are needed"
        )
        unfitted: HazardFit = HazardFit(Status.TOO_LITTLE_DATA, reason)
        return HazardComparison(unfitted, unfitted, unfitted)
    return HazardComparison(
        linear=_fit_line(table, hazards),
        constant=_scored(table, ConstantHazard(float(hazards.mean())), []),
        weibull=_fit_weibull(table),
    )


def _fit_line(table: LifeTable, hazards: Array) -> HazardFit[LinearHazard]:
    slope, intercept = np.polyfit(np.arange(1, hazards.size + 1), hazards, 1)
    line = LinearHazard(float(-slope), float(intercept))
    findings = []
    if (crossing := line.zero_crossing) is not None and 1 < crossing < hazards.size:
        side = "after" if line.a > 0 else "before"
        reason = f"the line is negative {side} period {crossing:.1f}; the hazard there is set to 0"
        findings.append((Status.ASSUMPTION_BROKEN, reason))
    return _scored(table, line, findings)


def _fit_weibull(table: LifeTable) -> HazardFit[WeibullHazard]:
    failing = np.flatnonzero(table.failures)
    last = int(failing[-1]) + 1
    span = len(table.failures) if table.survivors[-1] else last
    # Survivors act as one more, endless, period; a step function fits any two adjacent ones.
    if span + bool(table.survivors[-1]) - failing[0] <= 2 or last == 1:
        reason = "the failures fall in too few periods to give the Weibull curve a shape"
        return HazardFit(Status.NOT_IDENTIFIED, reason)

    failed = np.array(table.failures[:span], dtype=float)
    survived = np.array(table.survivors[:span], dtype=float)
    edges = np.arange(span + 1) / span

    def cost(point: Array) -> float:
        steps = np.maximum(np.exp(point[0]) * np.diff(edges ** np.exp(point[1])), 1e-300)
        return float((survived @ steps - failed @ np.log(-np.expm1(-steps))) / failed.sum())

    start = math.log(span * failed.sum() / (survived + failed / 2).sum())
    found = minimize(
        cost,
        [start, 0.0],
        method="Nelder-Mead",
        bounds=[_LOG_TOTAL_HAZARD_BOUNDS, _LOG_SHAPE_BOUNDS],
        options={
            "xatol": 1e-7,
            "fatol": 1e-11,
            "maxiter": _MAX_ITERATIONS,
            "initial_simplex": [[start, 0], [start + 0.5, 0], [start, 0.5]],
        },
    )
    log_total_hazard, log_shape = found.x
    beta = math.exp(log_shape)
    findings = []
    if not found.success:
        findings.append((Status.NOT_CONVERGED, "the search for the Weibull curve did not settle"))
    if min(abs(log_shape - bound) for bound in _LOG_SHAPE_BOUNDS) < 1e-4:
        findings.append((Status.ON_BOUND, f"the Weibull shape ended on its limit of {beta:.2g}"))
    return _scored(table, WeibullHazard(span * math.exp(-log_total_hazard / beta), beta), findings)


def _scored(table: LifeTable, model: _Law, findings: list[Finding]) -> HazardFit[_Law]:
    modelled = model.reliability(table.times)
    gap = np.abs(np.subtract(modelled, table.reliability)).max()
    if gap > max(_HARMLESS_GAP, _KOLMOGOROV_LIMIT / math.sqrt(table.population)):
        reason = f"the curve misses the observed reliability by up to {gap:.2f}, beyond chance"
        findings = [*findings, (Status.ASSUMPTION_BROKEN, reason)]
    return HazardFit(*verdict(findings), model, table.rmse(modelled))
