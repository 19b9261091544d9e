"""Many series at once, missing months and late labels. All series are simulated."""

from dataclasses import astuple

import numpy as np
import pytest

from models.forecast import backtest, forecast, late_shares, review_many, unusual_months
from models.status import Status

pytestmark = pytest.mark.filterwarnings("error")


def poisson(rate, months, seed=0):
    return np.random.default_rng(seed).poisson(rate, months)


def flags(months, chosen):
    return np.isin(np.arange(months), chosen)


def test_a_series_gets_the_same_answer_in_any_company(monkeypatch):
    monkeypatch.setattr("models.forecast._panel._CELLS", 500)
    monkeypatch.setattr("models.forecast._filter._BLOCK", 300)
    lengths = [200, 0, 3, 61, 2, 121, 40, 120, 250, 13]
    series = [poisson(3.0 ** (n % 7) * (1 + np.arange(n) % 12 / 9), n, n) for n in lengths]
    series[0][-2] = 9000
    missing = [flags(n, [0, 30, 31]) if n % 2 else None for n in lengths]
    reviews = review_many(series, 6, level=0.8, missing=missing)
    assert reviews[0].unusual_months
    for review, counts, gaps in zip(reviews, series, missing, strict=True):
        alone = forecast(counts, 6, level=0.8, missing=gaps)
        assert (review.forecast.total, review.forecast.reason) == (alone.total, alone.reason)
        assert review.backtest == backtest(counts, 6, level=0.8, missing=gaps)
        assert review.unusual_months == unusual_months(counts, missing=gaps)


def test_no_series_is_no_error():
    assert review_many([]) == []


@pytest.mark.parametrize("where", [[0, 1], [20], range(30, 45), range(67, 72)])
def test_what_a_missing_month_holds_changes_nothing(where):
    counts, missing = poisson(30, 72), flags(72, where)
    silent, imported = (
        review_many([np.where(missing, count, counts)], missing=[missing]) for count in (0, 9000)
    )
    assert silent == imported
    assert silent[0].forecast.total.median == pytest.approx(360, rel=0.12)
    assert silent[0].unusual_months == ()


def test_a_forecast_across_a_silence_is_less_sure():
    counts = np.random.default_rng(0).negative_binomial(10, 0.1, 60)
    fresh = forecast(counts).total
    stale = forecast([*counts, *[0] * 18], missing=flags(78, range(60, 78))).total
    assert stale.upper / stale.lower > 1.1 * fresh.upper / fresh.lower


def test_positions_count_the_missing_months_at_the_start():
    counts, missing = [0] * 5 + [50] * 47 + [900], flags(53, range(5))
    assert [cut.history for cut in backtest(counts, missing=missing).cuts] == [29, 41]
    assert [month.index for month in unusual_months(counts, missing=missing)] == [52]


def test_a_cut_whose_outcome_is_partly_missing_is_not_scored():
    assert [cut.history for cut in backtest([9] * 72, missing=flags(72, [50])).cuts] == [24, 36, 60]
    assert "none of them missing" in backtest([9] * 40, missing=flags(40, [35])).reason


def test_missing_months_do_not_count_as_history():
    result = forecast([5] * 6, missing=flags(6, [0, 2, 3, 5]))
    assert result.status is Status.TOO_LITTLE_DATA
    assert "this series has 2" in result.reason


@pytest.mark.parametrize("missing", [[True], [0, 1, 2], "yes"])
def test_a_mask_that_does_not_fit_is_refused(missing):
    with pytest.raises(ValueError, match="True or False for each of the 3 months"):
        forecast([1, 2, 3], missing=missing)


def test_a_late_share_comes_off_the_forecast_and_not_off_the_naive_one():
    result = forecast([100] * 40, late_share=0.1)
    assert (result.total.median, result.naive) == (1080, 1200)
    assert astuple(result.total) < astuple(forecast([100] * 40).total)
    with pytest.raises(ValueError, match="late_share"):
        forecast([100] * 40, late_share=1)


def test_the_late_share_is_what_the_future_strikes_off():
    random = np.random.default_rng(0)
    owners = np.repeat([0, 1, 2], [40_000, 40_000, 30])
    ages = random.uniform(0, 2500, len(owners))
    doomed = random.random(len(owners)) < np.array([0.3, 0.1, 0.3])[owners]
    days = random.exponential(np.where(doomed, 150, 40))
    closed = days < ages
    shares = late_shares(owners, ages, np.where(closed, days, np.nan), doomed & closed, 4)
    standing = (ages <= 365) & ~(doomed & closed)
    truth = [doomed[standing & (owners == project)].mean() for project in (0, 1)]
    assert shares[:2] == pytest.approx(truth, rel=0.12)
    assert np.isnan(shares[2:]).all()
