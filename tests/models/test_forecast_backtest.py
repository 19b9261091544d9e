import csv
import dataclasses
import math
from collections import Counter, defaultdict
from statistics import fmean

import numpy as np
import pytest
from scipy import stats

from models.forecast import Backtest, Cut, backtest, forecast
from models.status import Status
from tests.reference import reference

pytestmark = pytest.mark.filterwarnings("error")


def drifting(months, seed=0, start=40.0):
    """Simulated counts with a wandering level and overdispersed months."""
    random = np.random.default_rng(seed)
    rates = start * np.exp(np.cumsum(random.normal(-0.004, 0.07, months)))
    return random.poisson(rates * random.gamma(16, 1 / 16, months))


def pooled(results, score):
    return np.average([getattr(r, score) for r in results], weights=[len(r.cuts) for r in results])


def test_cuts_step_back_from_the_end_by_the_horizon():
    assert [cut.history for cut in backtest([5] * 65).cuts] == [29, 41, 53]
    assert [cut.history for cut in backtest([5] * 39, 5).cuts] == [24, 29, 34]


def test_a_cut_needs_twenty_bugs_of_history():
    assert [cut.history for cut in backtest([0] * 16 + [1] * 44).cuts] == [36, 48]
    assert [cut.history for cut in backtest([0] * 17 + [1] * 43).cuts] == [48]


@pytest.mark.parametrize(
    ("counts", "said"),
    [([], "0 months and 0 bugs"), ([9] * 35, "23 months"), ([0] * 90, "78 months and 0 bugs")],
)
def test_without_a_cut_there_is_a_reason_and_no_score(counts, said):
    result = backtest(counts)
    assert result.status is Status.TOO_LITTLE_DATA
    assert said in result.reason
    assert dataclasses.astuple(result)[2:] == ((), None, None, None, None, None)


def test_there_is_no_ratio_to_a_naive_forecast_that_made_no_error():
    result = backtest([5] * 60)
    assert (result.error, result.naive_error, result.ratio, result.coverage) == (0, 0, None, 1)


def test_scores_follow_their_definitions():
    counts = [10] * 24 + [100] * 12 + [1] * 12 + [1] * 12
    result = backtest(counts, level=0.8)
    assert [(c.actual, c.naive) for c in result.cuts] == [(1200, 120), (12, 1200), (12, 12)]
    above, below, inside = result.cuts
    assert result.coverage == pytest.approx(1 / 3)
    assert result.naive_error == pytest.approx(math.log(1201 / 121 * 1201 / 13) / 3)
    error = fmean(abs(math.log((1 + c.median) / (1 + c.actual))) for c in result.cuts)
    assert result.error == pytest.approx(error)
    assert result.ratio == pytest.approx(error / result.naive_error)
    widths = sum(math.log((1 + c.upper) / (1 + c.lower)) for c in (above, below, inside))
    misses = math.log(1201 / (1 + above.upper)) + math.log((1 + below.lower) / 13)
    assert result.interval_score == pytest.approx((widths + 10 * misses) / 3)


@pytest.mark.parametrize(("months", "horizon"), [(252, 12), (130, 1), (200, 7)])
def test_each_cut_is_the_forecast_that_its_history_gives(months, horizon):
    counts = drifting(months) * (1 + (np.arange(months) % 12 == 4))
    counts[[50, 119]] = 3000
    counts[90:] *= 9
    for cut in backtest(counts, horizon, level=0.8).cuts:
        then = forecast(counts[: cut.history], horizon, level=0.8)
        assert (cut.median, cut.lower, cut.upper) == dataclasses.astuple(then.total)
        assert cut.naive == then.naive


@pytest.mark.parametrize("present", [24, 60, 120, 132])
@pytest.mark.parametrize("future", [0, 10**9])
def test_no_cut_sees_its_future(present, future):
    counts = drifting(192)
    altered = np.where(np.arange(192) < present, counts, future)
    for cut, other in zip(backtest(counts).cuts, backtest(altered).cuts, strict=True):
        unmoved = dataclasses.replace(other, actual=cut.actual) == cut
        assert unmoved == (cut.history <= present)


@pytest.mark.parametrize(("horizon", "level"), [(12, 0.9), (12, 0.5), (3, 0.8), (24, 0.9)])
def test_ranges_hold_their_share_of_simulated_drifting_series(horizon, level):
    results = [backtest(drifting(180, seed), horizon, level=level) for seed in range(40)]
    # The ranges are set for real series, which are wilder than these.
    assert level - 0.03 <= pooled(results, "coverage") <= min(level + 0.15, 0.99)
    assert pooled(results, "error") < pooled(results, "naive_error")


def record(medians, naives):
    cuts = (Cut(24, 100, m, 0, 1000, naive) for m, naive in zip(medians, naives, strict=True))
    return Backtest(Status.OK, cuts=tuple(cuts))


def test_a_verdict_needs_cuts_that_can_show_it():
    far, near = [150, 160, 140, 170, 155, 145], [101, 95, 104, 99, 108, 100]
    assert record(far, near).verdict == "worse"
    assert record(near, far).verdict == "better"
    assert record(far[:5], near[:5]).verdict == record(near, near).verdict == "unclear"
    assert record([], []).verdict is None


@pytest.mark.parametrize("seed", range(20))
def test_the_verdict_is_that_of_a_paired_t_test(seed):
    medians, naives = 100 * np.exp(np.random.default_rng(seed).normal(0, [[0.4], [0.15]], (2, 8)))
    test = stats.ttest_rel(*np.abs(np.log((1 + np.array([medians, naives])) / 101)))
    assert (record(medians, naives).verdict == "worse") == (test.pvalue < 0.05 < test.statistic)


def real_series(file_name):
    series = defaultdict(Counter)
    with reference(f"data/{file_name}").open(newline="") as file:
        for row in csv.DictReader(file):
            series[row["series"]][row["month"]] += int(row["count"])
    return {name: [own[month] for month in sorted(own)] for name, own in series.items()}


def test_ranges_hold_on_projects_that_the_tuning_never_saw():
    tuning, others = real_series("monthly-arrivals.csv"), real_series("release-arrivals.csv")
    results = [backtest(counts) for name, counts in others.items() if name not in tuning]
    results = [result for result in results if result.cuts]
    assert sum(len(result.cuts) for result in results) == 61
    assert 0.87 <= pooled(results, "coverage") <= 0.93


def test_the_record_on_real_projects():
    results = [backtest(counts) for counts in real_series("monthly-arrivals.csv").values()]
    assert sum(len(result.cuts) for result in results) == 375
    assert pooled(results, "naive_error") == pytest.approx(0.3047, abs=5e-5)
    assert pooled(results, "error") <= 0.9 * 0.3047
    assert 0.85 <= pooled(results, "coverage") <= 0.95
