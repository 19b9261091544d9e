"""How well the forecaster does on real series, beside its rivals, and how fast.

Run with `python -m benchmarks.forecasting`. docs/forecasting.md explains the tables.
"""

import sys
import time
from dataclasses import astuple

import numpy as np

from benchmarks import forecasting_rivals as rivals
from benchmarks import forecasting_series as data
from benchmarks.forecasting_scores import Case, Floats, Forecaster, Score, cases, score
from benchmarks.forecasting_series import Series
from benchmarks.forecasting_validation import Search
from benchmarks.reference import Skipped
from models.forecast import backtest, forecast, unusual_months
from models.forecast._tuning import TUNED

_COLUMNS = ("cuts", "error", "of naive", "coverage", "int. score", "by month")


def main() -> None:
    tuning, debian, httpd = data.tuning_series(), data.debian_packages(), data.httpd_components()
    others = {
        "Naive, Poisson range": rivals.naive,
        "Best growth model by AIC, Poisson range": rivals.best_growth_model,
        **rivals.statsmodels_rivals(),
    }
    _against_rivals(tuning, others)
    _leaving_projects_out(tuning)
    _other_series(tuning, debian, httpd)
    _other_questions(tuning)
    _alarms(tuning)
    _speed()


def _against_rivals(tuning: Series, others: dict[str, Forecaster]) -> None:
    _heading("Next 12 months' total, 90% ranges")
    yearly = list(cases(tuning))
    _bugtide_row("bugtide (in sample)", yearly)
    for label, forecaster in others.items():
        _row(label, score(yearly, np.array([forecaster(case.history) for case in yearly])))


def _leaving_projects_out(tuning: Series) -> None:
    monthly = list(cases(tuning, step=1))
    search = Search(tuning, monthly)
    left_out = search.left_out()
    _heading(f"Each of {len(set(search.projects))} projects left out of the tuning")
    is_yearly = np.array([(len(tuning[c.name]) - len(c.history)) % 12 == 0 for c in monthly])
    _row("Yearly cuts", score(list(cases(tuning)), left_out[is_yearly]))
    _row("Cuts at every month", score(monthly, left_out))
    print(f"Best on all projects: {search.best(np.ones(len(monthly), dtype=bool))}")
    print(f"Shipped:              {TUNED}")


def _other_series(tuning: Series, debian: Series, httpd: Series) -> None:
    _heading("Series that played no part in the tuning")
    unseen = {name: counts for name, counts in debian.items() if name not in tuning}
    _bugtide_row("Debian packages outside the tuning set", list(cases(unseen)))
    _bugtide_row("httpd components (their sum is inside)", list(cases(httpd)))
    sparse = data.sparse({**unseen, **httpd})
    _bugtide_row("The sparse ones of both, from 1 bug", list(cases(sparse, bugs=1)))
    _bugtide_row("All Debian packages (some are inside)", list(cases(debian)))


def _other_questions(tuning: Series) -> None:
    _heading("The tuning series, asked other questions")
    _bugtide_row("Cuts at every month", list(cases(tuning, step=1)))
    for horizon in (1, 3, 6, 24, 60, 120):
        _bugtide_row(f"Horizon {horizon}", list(cases(tuning, horizon)))
    for level in (0.5, 0.8, 0.99):
        _bugtide_row(f"Level {level:.0%}", list(cases(tuning)), level)
    young = [case for case in cases(tuning, step=1, months=3, bugs=1) if len(case.history) < 24]
    _bugtide_row("Histories of 3 to 11 months", [c for c in young if len(c.history) < 12])
    _bugtide_row("Histories of 12 to 23 months", [c for c in young if len(c.history) >= 12])


def _alarms(tuning: Series) -> None:
    print("\nShare of months flagged as unusual")
    _alarm_row("Real series (true alarms included)", list(tuning.values()))
    random = np.random.default_rng(0)
    for rate in (0.2, 5, 200):
        _alarm_row(f"Simulated: Poisson, {rate} a month", list(random.poisson(rate, (200, 132))))
        rates = rate * random.gamma(2, 1 / 2, (200, 132))
        _alarm_row(f"Simulated: overdispersed, {rate} a month", list(random.poisson(rates)))
    histories = [case.history for case in cases(tuning) if case.history[-12:].mean() >= 5]
    for factor in (3, 5, 10):
        spiked = (np.append(past, round(factor * past[-12:].mean())) for past in histories)
        found = np.mean([bool(unusual_months(counts, 1)) for counts in spiked])
        print(f"{f'Simulated {factor}-fold month on real series':<42}{found:>11.0%}")


def _alarm_row(label: str, series: list[Floats]) -> None:
    flagged = sum(len(unusual_months(counts, len(counts))) for counts in series)
    judged = sum(len(counts) - 12 for counts in series)
    print(f"{label:<42}{flagged / judged:>11.3%}  ({flagged} of {judged})")


def _speed() -> None:
    print("\nCPU time for forecast, backtest and unusual_months together, on simulated series")
    for months in (60, 360):
        series = np.random.default_rng(0).negative_binomial(3, 0.3, (300, months))
        start = time.process_time()
        for counts in series:
            forecast(counts)
            backtest(counts)
            unusual_months(counts)
        print(f"{months} months: {(time.process_time() - start) / len(series) * 1e3:.1f} ms each")


def _bugtide_row(label: str, chosen: list[Case], level: float = 0.9) -> None:
    totals, held = [], []
    for case in chosen:
        result = forecast(case.history, len(case.future), level=level)
        if result.total is None:
            raise RuntimeError(f"no forecast for {case.name}: {result.reason}")
        totals.append(astuple(result.total))
        held += [m.lower <= n <= m.upper for m, n in zip(result.periods, case.future, strict=True)]
    _row(label, score(chosen, np.array(totals), level), f"{np.mean(held):.1%}")


def _heading(title: str) -> None:
    print(f"\n{title:<42}" + "".join(f"{column:>11}" for column in _COLUMNS))


def _row(label: str, result: Score, by_month: str = "") -> None:
    print(
        f"{label:<42}{result.cuts:>11}{result.error:>11.4f}{result.ratio:>11.3f}"
        f"{result.coverage:>11.1%}{result.interval_score:>11.3f}{by_month:>11}",
        flush=True,
    )


if __name__ == "__main__":
    try:
        main()
    except Skipped as reason:
        sys.exit(f"Skipped: {reason}")
