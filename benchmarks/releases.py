"""How well releases are forecast on real projects.

Run with `python -m benchmarks.releases`. docs/forecasting.md explains the tables.
"""

import sys
from collections.abc import Iterable
from dataclasses import astuple, replace
from itertools import groupby

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks import releases_series as data
from benchmarks.forecasting_scores import Floats, losses
from benchmarks.reference import Skipped
from benchmarks.releases_learning import Lessons, rounded
from models.forecast import Interval
from models.forecast._arrays import Flags
from models.releases import ReleaseForecast, forecast_arrivals
from models.releases._learnt import LEARNT, LifeCycle

_COLUMNS = ("cases", "error", "of naive", "coverage", "int. score")


class LeftOut:
    """Forecasts of each family's releases by the constants learnt without that family."""

    def __init__(self, projects: list[data.Project], constants: dict[str, LifeCycle]) -> None:
        projects = sorted(projects, key=lambda project: project.family)
        self.cases = data.Cases(projects)
        self._parts = [
            (data.Cases(own), constants.get(family, LEARNT))
            for family, own in groupby(projects, key=lambda project: project.family)
        ]

    def forecasts(
        self, horizon: int = 12, level: float = 0.9, *, numbered: bool = True
    ) -> list[ReleaseForecast]:
        results: list[ReleaseForecast] = []
        for cases, constants in self._parts:
            names = cases.arrivals.names
            arrivals = replace(cases.arrivals, names=names if numbered else ["x"] * len(names))
            results += forecast_arrivals(
                cases.series, arrivals, horizon, level=level, constants=constants
            ).values()
        return results

    def row(self, label: str, chosen: Flags, horizon: int = 12, level: float = 0.9) -> None:
        totals = _figures(result.total for result in self.forecasts(horizon, level))
        actual = self.cases.future[:, :horizon].sum(axis=1)
        naive = self.cases.last_year * horizon / 12
        _row(label, totals, actual, naive, chosen & ~np.isnan(actual), level)


def main() -> None:
    lessons, projects = Lessons(), data.apache_projects()
    on_all = lessons.learn()
    families = {project.family for project in projects}
    constants = {family: lessons.learn(family, start=on_all) for family in families}
    print(f"Learnt on all: {rounded(on_all)}\nShipped:       {LEARNT}")
    apache, debian = LeftOut(projects, constants), LeftOut(data.debian_packages()[1], {})
    _totals(f"Apache, each of {len(families)} families left out", apache)
    _totals("Debian packages held out", debian)
    _heading("Critical bugs of established releases")
    _critical("Jira projects", LeftOut(data.jira_projects(), constants))
    _critical("Debian packages held out", debian)


def _totals(title: str, left_out: LeftOut) -> None:
    cases, results = left_out.cases, left_out.forecasts()
    totals, actual = _figures(result.total for result in results), cases.future[:, :12].sum(axis=1)
    _heading(title)
    for label, chosen in {
        "Established releases": cases.established,
        "Under 6 months old": cases.age < 6,
        "Under 20 bugs, 1 in the last year": (cases.bugs < 20) & (cases.last_year > 0),
        "No bug in the last year": cases.last_year == 0,
        "No sibling": (cases.siblings == 0) & (cases.last_year > 0),
    }.items():
        _row(label, totals, actual, cases.last_year, chosen)
    unnumbered = _figures(result.total for result in left_out.forecasts(numbered=False))
    _row(
        "Established, names without numbers", unnumbered, actual, cases.last_year, cases.established
    )
    for horizon in (1, 3, 6, 24, 60):
        left_out.row(f"Established, horizon {horizon}", cases.established, horizon)
    for level in (0.5, 0.8, 0.99):
        left_out.row(f"Established, level {level:.0%}", cases.established, level=level)
    _quiet(cases, results)


def _quiet(cases: data.Cases, results: list[ReleaseForecast]) -> None:
    """On releases that are still busy, and were followed for as long as the forecast looks."""
    chosen = (cases.last_half_year >= 6) & ~np.isnan(cases.future[:, -1])
    quiet = sliding_window_view(cases.future[chosen], 6, axis=1).sum(axis=2) < 6
    never = quiet.shape[1]
    actual = np.where(quiet.any(axis=1), quiet.argmax(axis=1), never)
    months = np.array([astuple(result.quiet) for result in results if result.quiet], dtype=float)
    median, lower, upper = np.nan_to_num(months[chosen], nan=never).T
    miss, held = actual - median, (lower <= actual) & (actual <= upper)
    print(
        f"When quiet, {len(miss)} cases: off by a median of {np.median(abs(miss)):.0f} months; "
        f"later in {np.mean(miss > 0):.0%}, sooner in {np.mean(miss < 0):.0%}; "
        f"the range held {held.mean():.0%}"
    )


def _critical(label: str, left_out: LeftOut) -> None:
    cases, arrivals = left_out.cases, left_out.cases.arrivals
    ends = np.array([len(counts) for counts in cases.series])[arrivals.projects[arrivals.releases]]
    naive = arrivals.sums((arrivals.months >= ends - 12) * arrivals.critical)
    totals = _figures(result.critical for result in left_out.forecasts())
    _row(label, totals, cases.future_critical[:, :12].sum(axis=1), naive, cases.established)


def _figures(intervals: Iterable[Interval | None]) -> Floats:
    """A case without an answer fails here, rather than leave the scores."""
    return np.array([(one.median, one.lower, one.upper) for one in intervals])  # type: ignore[union-attr]


def _heading(title: str) -> None:
    print(f"\n{title:<42}" + "".join(f"{column:>11}" for column in _COLUMNS))


def _row(
    label: str, totals: Floats, actual: Floats, naive: Floats, chosen: Flags, level: float = 0.9
) -> None:
    totals, actual = totals[chosen], actual[chosen]
    error, interval_score = np.mean(losses(totals, actual, level), axis=1)
    naive_error = np.abs(np.log1p(naive[chosen]) - np.log1p(actual)).mean()
    held = np.mean((totals[:, 1] <= actual) & (actual <= totals[:, 2]))
    print(
        f"{label:<42}{len(actual):>11}{error:>11.4f}{error / naive_error:>11.3f}"
        f"{held:>11.1%}{interval_score:>11.3f}",
        flush=True,
    )


if __name__ == "__main__":
    try:
        main()
    except Skipped as reason:
        sys.exit(f"Skipped: {reason}")
