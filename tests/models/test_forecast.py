import dataclasses
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from models.forecast import backtest, forecast, unusual_months
from models.forecast._quantiles import count_range, median_count
from models.status import Status

pytestmark = pytest.mark.filterwarnings("error")


def poisson(rate, months=60, seed=0):
    return np.random.default_rng(seed).poisson(rate, months)


def medians(result):
    return np.array([month.median for month in result.periods])


def width(interval):
    return (interval.upper - interval.lower) / interval.median


@pytest.mark.parametrize("months", [0, 1, 2])
def test_too_short_a_series_gets_a_reason_and_no_figures(months):
    result = forecast([5] * months)
    assert result.status is Status.TOO_LITTLE_DATA
    assert f"this series has {months}" in result.reason
    assert (result.total, result.periods, result.naive) == (None, (), None)


@pytest.mark.parametrize("count", [0, 1, 7, 500, 10**12])
@pytest.mark.parametrize(("months", "horizon"), [(3, 12), (40, 1), (200, 120)])
def test_a_constant_series_forecasts_that_constant(count, months, horizon):
    result = forecast([count] * months, horizon)
    assert (result.status, result.reason) == (Status.OK, None)
    assert result.total.median == pytest.approx(count * horizon, rel=1e-12)
    assert medians(result) == pytest.approx([count] * horizon, rel=1e-12)


def test_years_without_a_bug_forecast_none():
    assert dataclasses.astuple(forecast([0] * 40).total) == (0, 0, 0)


@pytest.mark.parametrize(
    "counts",
    [[1, 2, 3], range(1, 37), range(100, 160), [round(1.1**month) for month in range(60)]],
    ids=["short", "steep", "slow", "geometric"],
)
@pytest.mark.parametrize("horizon", [12, 120])
def test_a_smoothly_rising_series_is_not_forecast_to_fall(counts, horizon):
    # The total is rounded to a whole number, which may take a fraction from each month.
    assert medians(forecast(counts, horizon)).min() >= counts[-1] - 1 / horizon


@pytest.mark.parametrize("seed", range(5))
def test_a_noisy_rise_is_not_forecast_to_fall(seed):
    counts = poisson(np.linspace(10, 100, 48), 48, seed)
    assert forecast(counts).total.median >= counts[-12:].sum()


@pytest.mark.parametrize("monthly_factor", [0.95, 1.05])
def test_a_clear_trend_is_carried_on_but_damped(monthly_factor):
    curve = np.round(2000 * monthly_factor ** np.arange(60))
    result = forecast(curve[:48])
    flat, undamped = 12 * curve[47], curve[48:].sum()
    assert 0.5 < (result.total.median - flat) / (undamped - flat) < 1


def test_a_restless_series_is_expected_to_fade():
    months = medians(forecast([40, 70, 25, 55, 30, 80, 50] * 12, 60))
    assert months[-12:].sum() < 0.95 * months[:12].sum()


@pytest.mark.parametrize("where", [[0], [0, 1], [30], [54], [57, 58], [59]])
def test_an_import_or_start_up_burst_barely_moves_the_forecast(where):
    counts = poisson(20)
    counts[where] = 5000
    assert forecast(counts).total.median == pytest.approx(240, rel=0.25)


@pytest.mark.parametrize(("before", "after"), [(10, 300), (300, 10), (0, 10**12)])
def test_a_level_that_holds_for_three_months_is_believed(before, after):
    counts = np.concatenate([poisson(before), poisson(after, 3)])
    assert forecast(counts).total.median == pytest.approx(12 * after, rel=0.3)


def test_a_tracker_that_fell_silent_is_forecast_to_stay_so():
    assert forecast([*poisson(200), 0, 0, 0, 0]).total.median <= 2


@pytest.mark.parametrize("months", [60, 67, 137])
def test_a_season_is_forecast_in_its_own_months(months):
    rates = 200 + 100 * np.sin(np.arange(months + 12) * np.pi / 6)
    result = forecast(poisson(rates[:months], months))
    assert medians(result) == pytest.approx(rates[months:], rel=0.2)


def test_one_spike_is_not_taken_for_a_season():
    counts = poisson(50)
    counts[40] = 5000
    months = medians(forecast(counts))
    assert months.max() < 1.15 * months.min()


def test_a_sparse_series_keeps_its_rate_in_fractions_of_a_bug():
    result = forecast(([0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1] * 6)[:-2])
    assert result.total.median in (2, 3)
    assert all(0.1 < month.median < 0.3 and month.lower == 0 for month in result.periods)


def test_ranges_widen_with_level_distance_noise_and_youth():
    counts = np.random.default_rng(1).negative_binomial(10, 10 / 110, 72)
    half, most, nearly_all = (forecast(counts, level=p).total for p in (0.5, 0.9, 0.99))
    assert nearly_all.lower < most.lower < half.lower < half.upper < most.upper < nearly_all.upper
    assert half.median == nearly_all.median
    far = forecast(counts, 120).periods
    assert width(far[0]) < width(far[36]) < width(far[-1])
    assert width(forecast(poisson(100, 72)).total) < width(most) < width(forecast(counts[:4]).total)


@pytest.mark.parametrize("rate", [0.05, 0.5, 3.0, 40.0, 1e6])
@pytest.mark.parametrize("level", [0.5, 0.9, 0.99])
def test_with_a_known_rate_the_quantiles_are_poissons(rate, level):
    bounds = count_range(np.array(rate), np.array(1e-14), level)
    assert bounds == pytest.approx(stats.poisson.interval(level, rate), abs=1)
    assert median_count(np.array(rate)) == stats.poisson.median(rate)


def test_with_many_bugs_the_quantiles_are_those_of_the_rate():
    expected = 1e9 * np.exp(stats.t.interval(0.9, 6, scale=0.3))
    assert count_range(np.array(1e9), np.array(0.09), 0.9) == pytest.approx(expected, rel=1e-6)


def test_the_naive_total_is_last_year_scaled_to_the_horizon():
    assert forecast(range(1, 25)).naive == 222
    assert forecast(range(1, 25), 6).naive == 111
    assert forecast([1, 2, 6]).naive == 36


def test_a_result_depends_on_its_series_alone():
    counts = poisson(9, 200).astype(float)
    first = forecast(counts)
    assert forecast(poisson(9, 200, seed=1)) != first
    assert forecast(counts.astype(int).tolist()) == first
    counts[-3:] = 90
    assert forecast(counts).total.median > 5 * first.total.median


def test_results_are_frozen_and_survive_pickling():
    counts = [*poisson(20), 900]
    for result in (forecast(counts), backtest(counts), unusual_months(counts)[-1]):
        assert pickle.loads(pickle.dumps(result)) == result
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(result, dataclasses.fields(result)[0].name, None)


_COUNTS = st.integers(0, 3) | st.integers(0, 500) | st.sampled_from([10**12, 2**53])
_STRETCHES = st.lists(st.tuples(_COUNTS, st.sampled_from([1, 1, 2, 3, 40])), min_size=3)


@given(_STRETCHES, st.integers(1, 120), st.sampled_from([1e-18, 0.1, 0.9, 1 - 1e-15]))
def test_any_series_gets_finite_ordered_figures_that_add_up(stretches, horizon, level):
    counts = [count for count, months in stretches for _ in range(months)]
    result = forecast(counts, horizon, level=level)
    assert len(result.periods) == horizon
    assert medians(result).sum() == pytest.approx(result.total.median)
    assert result.total.median <= 8 * horizon * max(counts)
    expected = [month.expected for month in unusual_months(counts, 50)]
    cuts = backtest(counts, horizon, level=level).cuts
    for interval in (result.total, *result.periods, *expected, *cuts):
        assert 0 <= interval.lower <= interval.median <= interval.upper < math.inf


@pytest.mark.parametrize("function", [forecast, backtest, unusual_months])
class TestBadCounts:
    @pytest.mark.parametrize("bad", [-1, 2.5, math.nan, math.inf, None, 1e300])
    def test_the_position_is_named(self, function, bad):
        with pytest.raises(ValueError, match="position 2"):
            function([4, 4, bad, 4])

    @pytest.mark.parametrize("bad", [5, [[1, 2], [3, 4]], ["many"], {"a": 1}])
    def test_what_is_no_series_is_refused(self, function, bad):
        with pytest.raises(ValueError, match="counts must be"):
            function(bad)


@pytest.mark.parametrize("function", [forecast, backtest])
@pytest.mark.parametrize(
    ("name", "bad"),
    [*(("horizon", h) for h in (0, 121, 1.5)), *(("level", p) for p in (0, 1, 90, math.nan))],
)
def test_a_bad_horizon_or_level_is_refused(function, name, bad):
    with pytest.raises(ValueError, match=name):
        function([1] * 40, **{name: bad})
