"""How far a growth fit's test of shape and its chance of no bug can be trusted."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import signal

from benchmarks.growth_data import monthly_counts, musa_counts
from models.growth import MODELS, GrowthFit, best_fit, fit_growth_many

_TRIALS = 2000


def main() -> None:
    musa = list(musa_counts().values())
    print("Shapes rejected at 5%")
    _simulated_shapes()
    _print_rejected("best curve, Musa's sets", musa)
    _quiet("Musa's sets, next day", musa, step=1)
    _print_rejected("best curve, monthly series", monthly_counts("monthly-arrivals.csv", "series"))
    releases = monthly_counts("release-arrivals.csv", "series", "release")
    _quiet("releases, next month", [np.trim_zeros(one, "f")[:80] for one in releases], step=3)


def _best(series: Iterable[np.ndarray], models: Sequence[str] = MODELS) -> list[GrowthFit | None]:
    return [best_fit(fits) for fits in fit_growth_many(series, models=models, intervals="none")]


def _print_rejected(
    name: str, series: Iterable[np.ndarray], models: Sequence[str] = MODELS
) -> None:
    values = [fit.gof_p_value for fit in _best(series, models) if fit]
    rejected = [value is not None and value < 0.05 for value in values]
    print(f"  {name:<52}{sum(rejected):5} of {len(rejected)}, {np.mean(rejected):.0%}")


def _simulated_shapes() -> None:
    random, t = np.random.default_rng(0), np.arange(61)
    right = np.tile(np.diff(-600 * np.exp(-0.04 * t)), (_TRIALS, 1))
    delayed = np.tile(np.diff(-600 * (1 + 0.08 * t) * np.exp(-0.08 * t)), (_TRIALS, 1))
    wander = signal.lfilter([np.sqrt(0.75)], [1, -0.5], random.normal(size=(_TRIALS, 110)))[:, 50:]
    rates = {
        "right curve, Poisson": right,
        "right curve, dispersion 5": random.gamma(right / 4, 4),
        "delayed S data, dispersion 5": random.gamma(delayed / 4, 4),
        "right curve, autocorrelated log rate": right * np.exp(0.5 * wander),
    }
    for name, means in rates.items():
        _print_rejected(f"simulated: {name}", random.poisson(means), ["goel-okumoto"])


def _quiet(name: str, series: list[np.ndarray], step: int) -> None:
    cuts = [
        (counts[:end], counts[end] == 0)
        for counts in series
        for end in range(int(0.3 * counts.size), counts.size, step)
        if counts[:end].sum() >= 10
    ]
    rows = [
        (
            empty,
            fit.chance_of_no_bug(),
            np.exp(-np.diff(fit.cumulative([len(past), len(past) + 1]))[0]),
        )
        for (past, empty), fit in zip(cuts, _best(past for past, _ in cuts), strict=True)
        if fit
    ]
    seen, *chances = np.array(rows).T
    print(f"Chance of no bug: {name}, {seen.size:,} forecasts")
    for rule, said in zip(("bugtide", "the curve alone"), chances, strict=True):
        sure = said >= 0.9
        print(
            f"  {rule:<16} Brier {np.mean((said - seen) ** 2):.4f}; at 90% or more, "
            f"{sure.sum()} times: said {said[sure].mean():.1%}, seen {seen[sure].mean():.1%}"
        )
