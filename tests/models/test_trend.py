import math

import numpy as np
import pytest
from scipy import signal, stats

from models.status import Status
from models.trend import laplace_trend, trend_course
from models.trend._course import trend_courses

pytestmark = pytest.mark.filterwarnings("error")


def share_rejected(trends):
    return np.mean([trend.verdict != "steady" for trend in trends])


def share_rejected_unadjusted(trends):
    return np.mean([abs(trend.statistic) > stats.norm.ppf(0.975) for trend in trends])


def simulated_trends(means, seed=0):
    return [laplace_trend(counts) for counts in np.random.default_rng(seed).poisson(means)]


def test_the_statistic_is_the_grouped_laplace_factor():
    counts = np.array([12, 9, 11, 6, 7, 3, 4])
    k, bugs = len(counts), counts.sum()
    factor = (np.arange(k) @ counts - (k - 1) / 2 * bugs) / math.sqrt((k * k - 1) / 12 * bugs)
    assert laplace_trend(counts).statistic == pytest.approx(factor)


def test_unequal_periods_are_weighed_by_length():
    counts, lengths = np.array([10, 20, 30, 40]), np.array([1, 2, 3, 4])
    assert laplace_trend(counts, lengths).statistic == pytest.approx(0, abs=1e-12)
    # Middles 0.5, 2, 4.5 and 8 have mean 5 and variance 7.5 when weighed by length.
    expected = (15 / 4 - 5) / math.sqrt(7.5 / 80)
    assert laplace_trend([20] * 4, lengths).statistic == pytest.approx(expected)


@pytest.mark.parametrize(
    "counts",
    [
        [100, 50, 25, 12, 6, 3, 1, 0, 0, 0, 0, 0],
        [10, 30, 45, 40, 30, 20, 12, 8, 4, 2, 1, 0],
        [40, 10, 1] + [0] * 100,
        np.round(1000 / np.arange(1, 61)),
        np.round(1e12 * 0.9 ** np.arange(40)),
    ],
)
def test_a_steep_fall_is_not_mistaken_for_scatter(counts):
    assert laplace_trend(counts).verdict == "falling"
    assert laplace_trend(counts).status is Status.OK


def test_rising_reports():
    trend = laplace_trend(np.arange(30) ** 2)
    assert trend.verdict == "rising"
    assert 0 < trend.adjusted_statistic <= trend.statistic


@pytest.mark.parametrize("counts", [[5] * 20, [1e12] * 20, [500] + [10] * 59])
def test_no_trend(counts):
    trend = laplace_trend(counts)
    assert (trend.verdict, trend.status) == ("steady", Status.OK)
    assert 0.05 < trend.p_value <= 1


@pytest.mark.parametrize("counts", [[], [4], [4, 2], [0] * 9, [50] + [0] * 9])
def test_too_little_data(counts):
    trend = laplace_trend(counts)
    assert (trend.verdict, trend.status, trend.p_value) == ("steady", Status.TOO_LITTLE_DATA, None)
    assert "needs" in trend.reason


def test_invalid_counts_are_named():
    with pytest.raises(ValueError, match=r"counts\[1\] is -2"):
        laplace_trend([1, -2, 3])


@pytest.mark.parametrize("mean", [0.2, 10])
def test_holds_its_size_on_poisson_counts(mean):
    assert 0.02 < share_rejected(simulated_trends(np.full((1000, 60), mean))) < 0.065


@pytest.mark.parametrize(("periods", "shape"), [(12, 2), (60, 2), (60, 0.3)])
def test_holds_its_size_under_overdispersion(periods, shape):
    trends = simulated_trends(np.random.default_rng(1).gamma(shape, 10 / shape, (1000, periods)))
    assert 0.02 < share_rejected(trends) < 0.07
    assert share_rejected_unadjusted(trends) > 0.35


def surging(periods, memory, series=400):
    noise = np.random.default_rng(2).normal(size=(series, periods + 50))
    return 20 * np.exp(
        0.5 * signal.lfilter([math.sqrt(1 - memory**2)], [1, -memory], noise)[:, 50:]
    )


@pytest.mark.parametrize(("periods", "memory"), [(36, 0.5), (60, 0.8), (120, 0.5), (120, 0.8)])
def test_holds_its_size_under_autocorrelation(periods, memory):
    counts = np.random.default_rng(0).poisson(surging(periods, memory))
    courses = [trend_course(series) for series in counts]
    assert share_rejected([course.laplace for course in courses]) < 0.07
    assert np.mean([course.shape != "steady" for course in courses]) < 0.09
    assert share_rejected_unadjusted([course.laplace for course in courses]) > 0.5


def test_finds_a_halving_in_overdispersed_counts():
    means = np.random.default_rng(3).gamma(5, 4, (200, 120)) * 0.5 ** np.linspace(0, 1, 120)
    assert np.mean([trend.verdict == "falling" for trend in simulated_trends(means)]) > 0.95


def test_a_rise_and_a_fall_that_cancel_out_are_described():
    course = trend_course([1, 0, 2, 3, 9, 16, 10, 4, 1, 1, 0, 1])
    assert course.laplace.verdict == "steady"
    assert (course.shape, course.direction) == ("rose-then-fell", "falling")
    assert (course.peak, course.peak_rate, course.latest_rate) == (5, 16, pytest.approx(2 / 3))


@pytest.mark.parametrize(
    ("corners", "shape"),
    [
        ((10, 40, 10), "rose-then-fell"),
        ((40, 8, 40), "fell-then-rose"),
        ((40, 20, 10), "falling"),
        ((10, 20, 40), "rising"),
        ((0.3, 0.3, 0.3), "steady"),
    ],
)
def test_courses_are_told_apart(corners, shape):
    means = np.exp(np.interp(np.arange(60), (0, 30, 59), np.log(corners)))
    counts = np.random.default_rng(4).poisson(means, (60, 60))
    assert np.mean([trend_course(series).shape == shape for series in counts]) > 0.85


def test_a_late_collapse_is_a_fall_although_it_looks_like_a_surge():
    assert trend_course([12, 15, 9, 14] * 6 + [0, 1, 0, 0] * 2).direction == "falling"


def test_short_periods_are_no_trough():
    lengths = np.array([1] * 12 + [0.1] * 6 + [1] * 12)
    assert trend_course(np.round(50 * lengths), lengths).shape == "steady"


def test_a_series_has_the_same_course_to_the_last_bit_among_others():
    random = np.random.default_rng(5)
    series = []
    for size in (2, 3, 9, 36, 36, 36, 131) * 9:
        lengths = random.uniform(0.5, 1.5, size)
        rates = 5 * np.exp(random.normal(0, 0.3, size).cumsum())
        series.append((random.poisson(rates * lengths).astype(float), lengths))
    together = trend_courses(series)
    assert together == [trend_course(*one) for one in series]
    assert len({course.shape for course in together}) == 5
