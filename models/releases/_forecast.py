"""Each release's coming bugs, as a share of its project's."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models._arguments import require_positive
from models.forecast import _checks
from models.forecast._arrays import YEAR, Floats
from models.forecast._batch import Batch
from models.forecast._forecast import MIN_MONTHS, too_short
from models.forecast._interval import Interval, intervals
from models.forecast._quantiles import count_interval, median_count
from models.releases import _life_cycle, _quiet
from models.releases._arrivals import Arrivals
from models.releases._critical import critical_shares
from models.releases._learnt import LEARNT, LifeCycle
from models.releases._projects import Group, Projects
from models.releases._quiet import Quiet
from models.releases._standing import Standing, standing
from models.status import Status


@dataclass(frozen=True, slots=True)
class ReleaseForecast:
    """A release's bugs over the horizon. Without an answer, `reason` says why.

    A project's releases never add up to more than its own forecast, nor does a range reach above
    the project's. `last_year` holds the release's bugs in the last 12 known months.
    """

    status: Status
    reason: str | None = None
    total: Interval | None = None
    critical: Interval | None = None
    quiet: Quiet | None = None
    last_year: int = 0
    naive: float | None = None


def forecast_releases(
    releases: Mapping[str, ArrayLike],
    horizon: int = 12,
    *,
    level: float = 0.9,
    critical: Mapping[str, ArrayLike] | None = None,
    missing: ArrayLike | None = None,
    late_share: float = 0.0,
    quiet_rate: float = 1.0,
) -> dict[str, ReleaseForecast]:
    """Forecast each release of one project from its monthly counts, all over the same months.

    The name "" holds the bugs without a release, and gets no forecast. `critical` holds the
    critical bugs among the counts. A quiet half year has under `quiet_rate` bugs a month.
    """
    counts = {name: _checks.checked_counts(own) for name, own in releases.items()}
    if len({len(own) for own in counts.values()}) > 1:
        raise ValueError("all releases must cover the same months: write 0 before a first bug")
    named = {name: own for name, own in counts.items() if name}
    results = forecast_arrivals(
        [sum(counts.values()) if counts else []],
        Arrivals.from_counts([named], None if critical is None else [critical]),
        horizon,
        level=level,
        missing=[missing],
        late_shares=[late_share],
        quiet_rate=quiet_rate,
    )
    return {name: results[place] for place, name in enumerate(named)}


def forecast_arrivals(
    series: Sequence[ArrayLike],
    arrivals: Arrivals,
    horizon: int = 12,
    *,
    level: float = 0.9,
    missing: Sequence[ArrayLike | None] | None = None,
    late_shares: Sequence[float] | None = None,
    quiet_rate: float = 1.0,
    live_months: int | None = None,
    constants: LifeCycle = LEARNT,
) -> dict[int, ReleaseForecast]:
    """Forecast the releases of many projects, whose whole monthly counts are `series`.

    The results are by position in `arrivals.names`. With `live_months`, a release whose last bug
    is older than that has none.
    """
    _checks.check_horizon(horizon)
    _checks.check_level(level)
    require_positive("quiet_rate", quiet_rate)
    projects = Projects(Batch(series, missing, late_shares), arrivals)
    if not len(arrivals.names):
        return {}
    arrivals, ages = projects.arrivals, projects.ages
    bugs = arrivals.sums(arrivals.bugs * (ages < (live_months or np.inf)))
    last_year = arrivals.sums(arrivals.bugs * (ages < YEAR)).tolist()
    months = projects.known_months[arrivals.projects]
    answerable = (bugs > 0) & (months >= MIN_MONTHS)
    retired = (bugs == 0) & (arrivals.sums(arrivals.bugs) > 0)

    results = {
        release: ReleaseForecast(
            Status.TOO_LITTLE_DATA,
            too_short(months[release])
            if bugs[release]
            else "it has had no bug in a complete month",
            last_year=int(last_year[release]),
        )
        for release in np.flatnonzero(~answerable & ~retired).tolist()
    }
    standings = standing(arrivals, ages)
    grave = None
    if arrivals.critical is not None:
        grave = critical_shares(arrivals, arrivals.critical, ages)
    question = _Question(int(horizon), level, quiet_rate, constants)
    for group in projects.groups(np.flatnonzero(answerable), question.months, int(horizon), level):
        own = group.releases
        answers = question.answer(group, standings[own], None if grave is None else grave[:, own])
        years = (np.minimum(months[own], YEAR) / horizon).tolist()
        for release, answer, year in zip(own.tolist(), answers, years, strict=True):
            recent = last_year[release]
            results[release] = ReleaseForecast(Status.OK, None, *answer, int(recent), recent / year)
    return dict(sorted(results.items()))


@dataclass(frozen=True, slots=True)
class _Question:
    horizon: int
    level: float
    quiet_rate: float
    constants: LifeCycle

    @property
    def months(self) -> int:
        return max(self.horizon, int(_quiet.STARTS[-1]) + _quiet.STRETCH)

    def answer(
        self, group: Group, standings: Standing, grave: Floats | None
    ) -> Iterator[tuple[Interval, Interval | None, Quiet]]:
        ahead = _life_cycle.windows(
            group,
            standings,
            self.constants,
            starts=np.append(0, _quiet.STARTS),
            ends=np.append(self.horizon, _quiet.STARTS + _quiet.STRETCH),
        )
        variances = ahead.log_variances(self.constants)
        quiet = _quiet.quiet_times(
            ahead.rates[:, 1:], variances[..., 1:], self.level, self.quiet_rate
        )

        rate, variance = ahead.rates[:, 0], variances[..., 0]
        median = median_count(rate)
        # Rounding several releases up must not take their sum past their project's.
        median = np.where(group.sums(median) > group.totals[:, 0], np.floor(rate), median)
        total = np.minimum(count_interval(rate, variance, self.level, median), group.totals)
        critical: Sequence[Interval | None] = [None] * len(rate)
        if grave is not None:
            part = count_interval(rate * grave[0], variance + grave[1], self.level)
            critical = intervals(np.minimum(part, total))
        return zip(intervals(total), critical, quiet, strict=True)
