"""How well the forecaster does on real series, beside its rivals, and how fast.

Run with `python -m benchmarks.forecasting`. docs/forecasting.md explains the tables.
"""

import sys
import time
from collections import Counter
from dataclasses import astuple

import numpy as np

from benchmarks import forecasting_late_labels as late_labels
from benchmarks import forecasting_rivals as rivals
from benchmarks import forecasting_series as data
from benchmarks.forecasting_scores import Case, Floats, Forecaster, Score, cases, score
from benchmarks.forecasting_series import Series
from benchmarks.forecasting_validation import Search
from benchmarks.reference import Skipped
from models.forecast import review_many
from models.forecast._tuning import TUNED

_COLUMNS = ("cuts", "error", "of naive", "coverage", "int. score", "by month")


def main() -> None:
    tuning = data.tuning_series()
    _held_out(tuning)
    _leaving_projects_out(tuning)
    _other_questions(tuning)
    late_labels.main()
    _verdicts(tuning)
    _alarms(tuning)
    _speed()
    _against_rivals(tuning)


def _against_rivals(tuning: Series) -> None:
    others: dict[str, Forecaster] = {
        "Naive, Poisson range": rivals.naive,
        "Best growth model by AIC, Poisson range": rivals.best_growth_model,
        **rivals.statsmodels_rivals(),
    }
    _heading("Beside rivals, on the tuning series")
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


def _held_out(tuning: Series) -> None:
    projects = data.unseen_projects()
    debian = {name: counts for name, counts in data.debian_packages().items() if name not in tuning}
    _heading("Projects that played no part in any choice")
    _bugtide_row("Apache projects", list(cases(projects)))
    _bugtide_row("The same, cut at every month", list(cases(projects, step=1)))
    _bugtide_row("Debian packages", list(cases(debian)))
    _bugtide_row("Both", list(cases({**projects, **debian})))
    _heading("Parts of the tuning series")
    httpd = data.httpd_components()
    _bugtide_row("Jira components", list(cases(data.jira_components())))
    _bugtide_row("httpd components", list(cases(httpd)))
    sparse = data.sparse({**debian, **httpd})
    _bugtide_row("Sparse packages and components, from 1 bug", list(cases(sparse, bugs=1)))


def _other_questions(tuning: Series) -> None:
    _heading("The tuning series, asked other questions")
    _bugtide_row("Yearly cuts", list(cases(tuning)))
    _bugtide_row("Cuts at every month", list(cases(tuning, step=1)))
    for horizon in (1, 3, 6, 24, 60, 120):
        _bugtide_row(f"Horizon {horizon}", list(cases(tuning, horizon)))
    for level in (0.5, 0.8, 0.99):
        _bugtide_row(f"Level {level:.0%}", list(cases(tuning)), level)
    young = [case for case in cases(tuning, step=1, months=3, bugs=1) if len(case.history) < 24]
    _bugtide_row("Histories of 3 to 11 months", [c for c in young if len(c.history) < 12])
    _bugtide_row("Histories of 12 to 23 months", [c for c in young if len(c.history) >= 12])


def _verdicts(tuning: Series) -> None:
    records = [review.backtest for review in review_many(list(tuning.values()))]
    above = sum((record.ratio or 0) > 1 for record in records)
    verdicts = Counter(record.verdict for record in records)
    print(f"\nOf {len(records)} tuning series {above} have a ratio above 1. {verdicts}")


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
        spiked = [np.append(past, round(factor * past[-12:].mean())) for past in histories]
        found = np.mean([bool(review.unusual_months) for review in review_many(spiked, last=1)])
        print(f"{f'Simulated {factor}-fold month on real series':<42}{found:>11.0%}")


def _alarm_row(label: str, series: list[Floats]) -> None:
    flagged = sum(len(review.unusual_months) for review in review_many(series, last=1000))
    judged = sum(len(counts) - 12 for counts in series)
    print(f"{label:<42}{flagged / judged:>11.3%}  ({flagged} of {judged})")


def _speed() -> None:
    random = np.random.default_rng(0)
    sizes, lengths = random.lognormal(2.1, 1.9, 20_000), random.integers(36, 360, 20_000)
    series = [random.poisson(size / n, n) for size, n in zip(sizes, lengths, strict=True)]
    start = time.process_time()
    review_many(series)
    middle = time.process_time()
    for counts in series[:500]:
        review_many([counts])
    together, apart = middle - start, (time.process_time() - middle) * len(series) / 500
    print(
        f"\n{len(series):,} simulated series of 3 to 30 years: {together:.1f} s of CPU together, "
        f"{apart / together:.0f} times as fast as one by one"
    )


def _bugtide_row(label: str, chosen: list[Case], level: float = 0.9) -> None:
    totals, held = [], []
    reviews = review_many([c.history for c in chosen], len(chosen[0].future), level=level, last=0)
    for case, result in zip(chosen, (review.forecast for review in reviews), strict=True):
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
