"""Growth-model fitting: speed and likelihood against pysrat, and against a slow scipy search.

Run with `python -m benchmarks.growth_fitting`.
Times are CPU seconds of this one process.
"""

import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib import import_module
from itertools import product
from typing import Any

import numpy as np
from scipy import optimize, special
from threadpoolctl import threadpool_limits

from benchmarks.growth_data import monthly_counts, musa_counts
from benchmarks.reference import Skipped
from models.growth import GrowthFit, fit_growth, fit_growth_many

PYSRAT_CLASSES = {
    "goel-okumoto": "ExponentialNHPP",
    "gamma": "GammaNHPP",
    "pareto": "Pareto2NHPP",
    "truncated-normal": "TruncatedNormalNHPP",
    "log-normal": "LogNormalNHPP",
    "truncated-logistic": "TruncatedLogisticNHPP",
    "log-logistic": "LogLogisticNHPP",
    "truncated-gumbel-max": "TruncatedExtremeValueMaxNHPP",
    "log-gumbel-max": "LogExtremeValueMaxNHPP",
    "truncated-gumbel-min": "TruncatedExtremeValueMinNHPP",
    "weibull": "LogExtremeValueMinNHPP",
}
_MARGIN = 0.01
_SIMULATED_SERIES = 20_000


def _gumbel_max(z: np.ndarray) -> np.ndarray:
    return np.exp(-np.exp(-z))


def _gumbel_min(z: np.ndarray) -> np.ndarray:
    return -np.expm1(-np.exp(z))


def _on_time(cdf: Callable, mirror: Callable) -> Callable:
    def curve(u: np.ndarray, x: float, y: float) -> np.ndarray:
        z = (u - x) / np.exp(y)
        return cdf(z) if x > 0 else -mirror(-z)  # whichever tail keeps its digits

    return curve


def _on_log_time(cdf: Callable) -> Callable:
    return lambda u, x, y: cdf((np.log(u) - x) / np.exp(y))


# Textbook forms, up to a factor and a shift, that share nothing with the code under test.
_PLAIN_CURVES: dict[str, Callable] = {
    "goel-okumoto": lambda u, x: -np.expm1(-np.exp(x) * u),
    "gamma": lambda u, x, y: special.gammainc(np.exp(y), np.exp(x) * u),
    "pareto": lambda u, x, y: -np.expm1(-np.exp(y) * np.log1p(np.exp(x) * u)),
    "truncated-normal": _on_time(special.ndtr, special.ndtr),
    "log-normal": _on_log_time(special.ndtr),
    "truncated-logistic": _on_time(special.expit, special.expit),
    "log-logistic": _on_log_time(special.expit),
    "truncated-gumbel-max": _on_time(_gumbel_max, _gumbel_min),
    "log-gumbel-max": _on_log_time(_gumbel_max),
    "truncated-gumbel-min": _on_time(_gumbel_min, _gumbel_max),
    "weibull": _on_log_time(_gumbel_min),
    "delayed-s": lambda u, x: special.gammainc(2, np.exp(x) * u),
    "musa-okumoto": lambda u, x: np.log1p(np.exp(x) * u),
    "power-law": lambda u, x: u ** np.exp(x),
}


def main() -> None:
    # Idle BLAS threads spin, which would double pysrat's CPU time and flatter the ratio.
    with threadpool_limits(1):
        _against_pysrat()
        _at_scale()
        _against_slow_search()


def timed(work: Callable[[], Any], runs: int = 1) -> tuple[float, Any]:
    """The median CPU time of the runs, and the last result."""
    seconds = []
    for _ in range(runs):
        started = time.process_time()
        result = work()
        seconds.append(time.process_time() - started)
    return float(np.median(seconds)), result


def _one_by_one(series: list[np.ndarray], **options: Any) -> list[tuple[GrowthFit, ...]]:
    return [fit_growth(counts, **options) for counts in series]


def _log_likelihoods(fits: list[tuple[GrowthFit, ...]]) -> np.ndarray:
    """A fit that failed counts as infinitely bad."""
    return np.array(
        [[fit.log_likelihood if fit.usable else -np.inf for fit in row] for row in fits]
    )


def print_leads(leads: np.ndarray, rival: str) -> None:
    print(
        f"  log-likelihood against {rival}, {leads.size} fits: "
        f"{(leads > _MARGIN).sum()} higher and {(leads < -_MARGIN).sum()} lower by over {_MARGIN}; "
        f"worst {leads.min():+.1e}, best {leads.max():+.2f}"
    )


def _against_pysrat() -> None:
    try:
        nhpp, data = import_module("pysrat.nhpp"), import_module("pysrat.data")
    except ImportError:
        raise Skipped("pysrat is not installed: install the 'benchmark' extra") from None
    series = list(musa_counts().values())
    prepared = [
        data.NHPPData.from_intervals(intervals=np.ones(len(one)), counts=one) for one in series
    ]
    classes = [getattr(nhpp, name) for name in PYSRAT_CLASSES.values()]

    def fit_theirs(model: type) -> list[float]:
        return [model().fit(one).llf_ for one in prepared]

    with warnings.catch_warnings(action="ignore"):  # it warns of each fit that did not converge
        timings = [timed(partial(fit_theirs, model)) for model in classes]
    their_seconds = sum(seconds for seconds, _ in timings)
    theirs = np.array([values for _, values in timings]).T

    print(f"{len(series)} grouped Musa sets x {len(classes)} models")
    print(f"  {'pysrat, default settings':<42}{their_seconds:8.3f} s")
    models = tuple(PYSRAT_CLASSES)
    ways: dict[str, Callable] = {"a call for each set": _one_by_one, "one batch": fit_growth_many}
    for intervals in ("none", "best", "all"):
        for way, fit in ways.items():
            work = partial(fit, series, models=models, intervals=intervals)
            seconds, _ = timed(work, runs=5)
            label = f"{way}, intervals={intervals}"
            print(f"  {label:<42}{seconds:8.3f} s {their_seconds / seconds:6.0f} times as fast")
    slowest = max(range(len(models)), key=lambda index: timings[index][0])
    print(
        f"  pysrat spent {timings[slowest][0] / their_seconds:.0%} of its time on {models[slowest]}"
    )
    ours = _log_likelihoods(fit_growth_many(series, models=models, intervals="none"))
    print_leads(ours - theirs, "pysrat")


def _at_scale() -> None:
    random = np.random.default_rng(0)
    series = []
    for _ in range(_SIMULATED_SERIES):
        months = int(random.integers(12, 361))
        rates = np.exp(random.normal(0, 0.15, months).cumsum())
        series.append(random.poisson(rates / rates.sum() * random.lognormal(2.0, 1.9)))
    seconds, _ = timed(partial(fit_growth_many, series, intervals="best"))
    bugs = sum(counts.sum() for counts in series)
    print(f"{len(series):,} simulated series of {bugs:,} bugs, all models, intervals=best")
    print(f"  {seconds:.1f} s, {1000 * seconds / len(series):.2f} ms a series")


def _slow_search(curve: Callable, counts: np.ndarray) -> float:
    """The highest log-likelihood that Nelder-Mead finds from nine starts (three on a line)."""
    edges = np.linspace(0, 1, len(counts) + 1)

    def loss(point: np.ndarray) -> float:
        heights = curve(edges, *point)
        rise = heights[-1] - heights[0]
        # Where the curve is mostly rounding error, the search would fit the error.
        if not rise > max(1e-6 * np.abs(heights).max(), 1e-250):
            return 1e300
        value = -special.xlogy(counts, np.diff(heights) / rise).sum()
        return value if np.isfinite(value) else 1e300

    options = {"xatol": 1e-4, "fatol": 1e-6, "maxfev": 1000}
    starts = product((-1.0, 0.5, 2.0), repeat=curve.__code__.co_argcount - 1)
    with np.errstate(all="ignore"):
        runs = [optimize.minimize(loss, x, method="Nelder-Mead", options=options) for x in starts]
    bugs = counts.sum()
    return bugs * np.log(bugs) - bugs - special.gammaln(counts + 1).sum() - min(r.fun for r in runs)


def _against_slow_search() -> None:
    try:
        series = monthly_counts("monthly-arrivals.csv", "series")
    except Skipped as reason:
        print(f"Real monthly series skipped: {reason}")
        return
    fit = partial(fit_growth_many, series, models=tuple(_PLAIN_CURVES), intervals="none")
    seconds, fits = timed(fit, runs=5)
    slow_seconds, slow = timed(
        lambda: [[_slow_search(curve, one) for curve in _PLAIN_CURVES.values()] for one in series]
    )
    print(f"{len(series)} real monthly series x {len(_PLAIN_CURVES)} models")
    ratio = slow_seconds / seconds
    print(f"  {seconds:.2f} s against {slow_seconds:.1f} s, {ratio:.0f} times as fast")
    print_leads(_log_likelihoods(fits) - np.array(slow), "multi-start Nelder-Mead")


if __name__ == "__main__":
    try:
        main()
    except Skipped as reason:
        raise SystemExit(f"skipped: {reason}") from None
