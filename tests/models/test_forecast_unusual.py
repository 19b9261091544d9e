import numpy as np
import pytest

from models.forecast import forecast, unusual_months

pytestmark = pytest.mark.filterwarnings("error")


def steady(rate=100, months=60):
    return np.random.default_rng(3).poisson(rate, months)


@pytest.mark.parametrize(("count", "direction"), [(400, "high"), (0, "low")])
def test_a_wild_month_is_flagged_against_the_forecast_made_before_it(count, direction):
    counts = steady()
    counts[55] = count
    (month,) = unusual_months(counts)
    assert (month.index, month.actual, month.direction) == (55, count, direction)
    assert month.expected == forecast(counts[:55], 1, level=0.995).total


def test_one_import_does_not_hide_the_next():
    counts = steady()
    counts[[50, 57]] = 9000, 500
    assert [month.index for month in unusual_months(counts)] == [50, 57]


def test_a_new_level_stops_being_unusual_after_three_months():
    counts = [*steady(10), *steady(300, 10)]
    assert [month.index for month in unusual_months(counts)] == [60, 61, 62]


def test_a_yearly_peak_becomes_usual():
    counts = steady(np.where(np.arange(84) % 12 == 5, 300, 50), 84)
    assert unusual_months(counts, 84)[0].index == 17
    assert unusual_months(counts) == ()


def test_only_the_last_months_are_judged_and_never_the_first_year():
    counts = steady()
    counts[[5, 47]] = 900
    assert unusual_months(counts) == unusual_months(counts, 0) == ()
    assert [month.index for month in unusual_months(counts, 13)] == [47]
    assert [month.index for month in unusual_months(counts, 1000)] == [47]


@pytest.mark.parametrize("counts", [[], [7], [0] * 50, [7] * 50, [0] * 50 + [1], range(80)])
def test_plain_series_have_no_unusual_month(counts):
    assert unusual_months(counts) == ()


@pytest.mark.parametrize("rate", [0.2, 3, 200])
@pytest.mark.parametrize("shape", [2, 1e6], ids=["overdispersed", "poisson"])
def test_false_alarms_are_rare_in_simulation(rate, shape):
    random = np.random.default_rng(7)
    series = random.poisson(rate * random.gamma(shape, 1 / shape, (25, 132)))
    alarms = sum(len(unusual_months(counts, 120)) for counts in series)
    # One month in 200 may fall outside a 99.5% range: 15 here, with a spread of 4.
    assert alarms <= 25


@pytest.mark.parametrize("bad", [-1, 2.5, None])
def test_a_bad_number_of_months_is_refused(bad):
    with pytest.raises(ValueError, match="last"):
        unusual_months([1] * 30, bad)
