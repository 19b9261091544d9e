"""What closing times say about a stack: its time to repair, and its time free of critical bugs."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from models.repair import exponential_repair, kaplan_meier
from models.stack import critical_free_share
from models.status import Status
from pipeline.assess.studies.findings import Findings
from pipeline.assess.studies.scope import Scope

REPAIR = "time to repair"
_CRITICAL = "critical bugs"
_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class Repairs:
    mttr_days: float | None
    median_days: float | None
    estimated: bool  # some of the closing times behind them are stand-ins
    critical_free: float | None


def study_repairs(scope: Scope, findings: Findings) -> Repairs:
    """As things stood at the end of the last month: a bug closed later is still open."""
    bugs = scope.bugs()
    start, end = scope.edges
    length = float((end - start) / _DAY)
    opened = (bugs["opened_at"].to_numpy() - start) / _DAY
    closed = (bugs["closed_at"].to_numpy() - start) / _DAY
    # Without a closing time, a bug that is not open has no known duration.
    timed = _is(bugs, "outcome", "open") | ~np.isnan(closed)
    stand_in = _is(bugs, "closed_at_quality", "estimated")

    filed = scope.holds(bugs["period"].to_numpy())
    sample = filed & timed
    days = (np.fmin(closed, length) - opened)[sample]
    fixed = (_is(bugs, "outcome", "fixed", "unknown") & (closed < length))[sample]
    stand_ins = int((stand_in[sample] & fixed).sum())
    repair = exponential_repair(days, fixed, level=scope.level)
    median = kaplan_meier(days, fixed, level=scope.level).median
    _record_part(findings, REPAIR, repair.status, repair.reason, stand_ins, repair.closed)
    durations = {
        "MTTR": repair.mttr,
        "MTTR, lower limit": repair.mttr_lower,
        "MTTR, upper limit": repair.mttr_upper,
        "Kaplan-Meier median": median,
    }
    findings.values(REPAIR, durations, "days")
    tallies = {
        "fixed": repair.closed,
        "fixed at an estimated time": stand_ins,
        "censored": repair.censored,
        "left out for want of a closing time": (filed & ~timed).sum(),
    }
    findings.values(REPAIR, tallies, "bugs")

    critical = _is(bugs, "severity", "critical") & (opened < length) & ~(closed <= 0)
    known = critical & timed
    free = None
    if _is(bugs, "severity", "unknown")[filed].all():
        findings.part(_CRITICAL, Status.TOO_LITTLE_DATA, "no bug has a known severity")
    elif critical.any() and not known.any():
        findings.part(_CRITICAL, Status.TOO_LITTLE_DATA, "no critical bug has a closing time")
    else:
        free = critical_free_share(opened[known], closed[known], 0, length)
        ended = known & (closed < length)
        _record_part(
            findings, _CRITICAL, Status.OK, "", int(stand_in[ended].sum()), int(ended.sum())
        )
    findings.values(_CRITICAL, {"share of time with none open": free})
    tallies = {
        "open at some time": known.sum(),
        "left out for want of a closing time": (critical & ~timed).sum(),
    }
    findings.values(_CRITICAL, tallies, "bugs")

    enough = repair.status is not Status.TOO_LITTLE_DATA
    return Repairs(repair.mttr if enough else None, median, stand_ins > 0, free)


def _is(bugs: pa.Table, column: str, *words: str) -> np.ndarray:
    return np.asarray(pc.is_in(bugs[column], pa.array(words)))


def _record_part(
    findings: Findings, part: str, status: Status, reason: str, stand_ins: int, closings: int
) -> None:
    if stand_ins:
        doubt = (
            f"{stand_ins:,} of {closings:,} closing times are estimated, usually from the last "
            "change, which makes bugs seem to stay open longer"
        )
        reason = f"{reason}; {doubt}" if reason else doubt
        status = Status.ASSUMPTION_BROKEN if status is Status.OK else status
    findings.part(part, status, reason)
