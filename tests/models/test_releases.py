"""All projects here are invented or simulated, but for the last test's."""

import math
import pickle
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.forecast import forecast
from models.releases import Arrivals, Quiet, forecast_arrivals, forecast_releases
from models.status import Status
from tests.reference import reference

pytestmark = pytest.mark.filterwarnings("error")


def rates(months, cycle, size=30):
    """A release every `cycle` months, which takes over within a quarter of a cycle."""
    starts = np.arange(0, months, cycle)
    age = (np.arange(months) - starts[:, None] + 1).clip(0) / cycle
    use = age * np.exp(-2.5 * age)
    return size * use / use.sum(axis=0)


def project(months=90, cycle=18, seed=0, size=30):
    counts = np.random.default_rng(seed).poisson(rates(months, cycle, size))
    return {f"1.{number + 7}": own for number, own in enumerate(counts)}


def medians(results):
    return {name: result.total.median for name, result in results.items()}


@pytest.mark.parametrize("cycle", [8, 18, 36])
def test_simulated_life_cycles_are_forecast_far_better_than_by_last_year(cycle):
    errors, naive_errors, held = [], [], []
    for cut in range(73, 109, 5):
        whole = project(cut + 12, cycle, seed=cut)
        past = {name: own[:cut] for name, own in whole.items() if own[:cut].any()}
        for name, result in forecast_releases(past).items():
            if result.last_year >= 20:
                actual = whole[name][cut:].sum()
                errors.append(abs(math.log((1 + result.total.median) / (1 + actual))))
                naive_errors.append(abs(math.log((1 + past[name][-12:].sum()) / (1 + actual))))
                held.append(result.total.lower <= actual <= result.total.upper)
    assert sum(errors) < 0.5 * sum(naive_errors)
    assert np.mean(held) >= 0.75  # of some twenty cases


def test_a_successor_that_takes_the_bugs_lowers_the_forecast():
    own, late = [20] * 30, [0] * 27 + [20, 40, 60]
    beside_newer = forecast_releases({"1.9": own, "1.10": late})["1.9"]
    beside_older = forecast_releases({"1.9": own, "1.8": late})["1.9"]
    assert beside_newer.total.median < 0.7 * beside_older.total.median


def test_releases_without_numbers_go_by_when_their_bugs_came():
    numbered = project()
    named = dict(zip(["zebra", "yak", "ox", "mole", "ant"], numbered.values(), strict=True))
    expected = list(forecast_releases(numbered).values())
    assert list(forecast_releases(named).values()) == expected
    assert list(forecast_releases(dict(reversed(named.items()))).values()) == expected[::-1]


@pytest.mark.parametrize("rate", [3, 30, 10**6])
def test_a_lone_release_that_has_lasted_keeps_most_of_its_projects_bugs(rate):
    (result,) = forecast_releases({"2": [rate] * 96}).values()
    assert 0.7 * 12 * rate < result.total.median <= 12 * rate <= result.total.upper
    assert (result.last_year, result.naive) == (12 * rate, 12 * rate)


def test_bugs_without_a_release_are_not_given_to_one():
    results = forecast_releases({"": [1000] * 48, "1.0": [2] * 48})
    assert list(results) == ["1.0"]
    assert 12 <= results["1.0"].total.median <= 25


def test_a_long_dead_release_is_quiet_and_brings_nothing():
    result = forecast_releases({"1": [50] * 12 + [0] * 60, "2": [0] * 12 + [40] * 60})["1"]
    assert (result.total.median, result.last_year, result.quiet) == (0, 0, Quiet(0, 0, 0))
    assert result.total.upper <= 3


def test_a_release_of_one_month_gets_a_wide_answer():
    result = forecast_releases({"1": [20] * 36, "2": [0] * 35 + [3]})["2"]
    assert result.status is Status.OK
    assert result.total.upper > 10 * result.total.lower


def test_what_cannot_be_forecast_has_a_reason():
    assert "had no bug" in forecast_releases({"1": [4] * 9, "2": [0] * 9})["2"].reason
    short = forecast_releases({"1": [4, 5]})["1"]
    assert (short.status, short.total, short.last_year) == (Status.TOO_LITTLE_DATA, None, 9)
    assert "this series has 2" in short.reason
    assert forecast_releases({}) == forecast_releases({"": [1, 2, 3]}) == {}


def test_quiet_comes_when_the_simulated_rate_has_fallen():
    # Release 1.10 begins in month 54, and its successor in month 72.
    future = rates(160, 18)[3, 78:]
    truth = np.argmax(np.convolve(future, np.ones(6), "valid") < 6)
    quiet = forecast_releases(project(78))["1.10"].quiet
    assert 0 < quiet.lower <= truth <= (quiet.upper or math.inf)
    assert quiet.median == pytest.approx(truth, abs=6)
    assert forecast_releases(project(78), quiet_rate=5)["1.10"].quiet.median < quiet.median
    assert forecast_releases(project(78), 3)["1.10"].quiet == quiet


def test_critical_bugs_follow_the_releases_share_and_a_small_release_borrows_its_projects():
    counts = {"1": [100] * 36, "2": [0] * 12 + [100] * 24, "3": [0] * 35 + [4]}
    results = forecast_releases(counts, critical={"1": [10] * 36, "2": [0] * 12 + [30] * 24})
    shares = [result.critical.median / result.total.median for result in results.values()]
    assert shares == pytest.approx([0.1, 0.3, 0.19], abs=0.025)
    assert forecast_releases(counts)["1"].critical is None


def test_longer_horizons_hold_more_and_higher_levels_are_wider():
    totals = [forecast_releases(project(), horizon)["1.11"].total for horizon in (1, 12, 120)]
    assert totals[0].median < totals[1].median < totals[2].median < 3 * totals[1].median
    half = forecast_releases(project(), level=0.5)["1.11"].total
    assert totals[1].lower < half.lower < half.median == totals[1].median < half.upper


def test_a_missing_month_is_neither_a_silence_nor_a_burst():
    missing = np.arange(90) >= 86
    silent, imported = (
        forecast_releases(
            {name: np.where(missing, count, own) for name, own in project().items()},
            missing=missing,
        )
        for count in (0, 500)
    )
    assert silent == imported
    # The life cycle went on meanwhile: these are months 5 to 16 as seen from the last known one.
    past = {name: own[:86] for name, own in project().items()}
    sooner, later = (medians(forecast_releases(past, horizon))["1.11"] for horizon in (4, 16))
    assert medians(silent)["1.11"] == pytest.approx(later - sooner, rel=0.04)


def test_late_labels_come_off_the_releases_too():
    plain, thinned = (forecast_releases(project(), late_share=share) for share in (0, 0.2))
    assert medians(thinned)["1.11"] == pytest.approx(0.8 * medians(plain)["1.11"], abs=1)


def test_many_projects_get_what_each_would_alone(monkeypatch):
    monkeypatch.setattr("models.forecast._panel._CELLS", 200)
    projects = [project(40, 8), project(size=10**12), {"1": np.array([2])}, project(150, 12, 1, 2)]
    series, arrivals = [sum(one.values()) for one in projects], Arrivals.from_counts(projects)
    alone = [result for one in projects for result in forecast_releases(one).values()]
    assert list(forecast_arrivals(series, arrivals).values()) == alone
    live = forecast_arrivals(series, arrivals, live_months=12)
    assert list(live) == [place for place, result in enumerate(alone) if result.last_year]
    assert pickle.loads(pickle.dumps(live)) == live


_COUNTS = st.integers(0, 2) | st.integers(0, 300) | st.just(10**12)
_RELEASES = st.lists(st.lists(_COUNTS, min_size=4, max_size=4), min_size=1, max_size=6)


@settings(max_examples=40)
@given(_RELEASES, st.integers(1, 15), st.integers(1, 120), st.sampled_from([1e-9, 0.9, 1 - 1e-12]))
def test_any_releases_get_ordered_figures_within_their_projects(rows, repeats, horizon, level):
    counts = {str(number): np.repeat(row, repeats) for number, row in enumerate(rows)}
    critical = {name: own // 2 for name, own in counts.items()}
    whole = forecast(sum(counts.values()), horizon, level=level).total
    results = forecast_releases(counts, horizon, level=level, critical=critical)
    answered = [results[name] for name, own in counts.items() if own.any()]
    assert sum(result.total.median for result in answered) <= whole.median
    for result in answered:
        assert 0 <= result.total.lower <= result.total.median <= result.total.upper <= whole.upper
        assert 0 <= result.critical.lower <= result.critical.median <= result.critical.upper
        assert np.less_equal(astuple(result.critical), astuple(result.total)).all()
        median, lower, upper = (math.inf if n is None else n for n in astuple(result.quiet))
        assert lower <= median <= upper


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"releases": {"1": [1, 2, 3], "2": [1]}}, "the same months"),
        ({"releases": {"1": [1, -2, 3]}}, "position 1"),
        ({"critical": {"1": [0, 3, 0]}}, "critical bugs of '1'"),
        ({"horizon": 0}, "horizon"),
        ({"level": 90}, "level"),
        ({"quiet_rate": 0}, "quiet_rate"),
    ],
)
def test_bad_arguments_are_refused(arguments, said):
    with pytest.raises(ValueError, match=said):
        forecast_releases(**{"releases": {"1": [1, 2, 3]}, **arguments})


def test_the_record_on_real_releases():
    reference("data/release-arrivals.csv")
    from benchmarks.releases_series import Cases, apache_projects

    cases = Cases(apache_projects())
    results = forecast_arrivals(cases.series, cases.arrivals).values()
    median, lower, upper = np.log1p([astuple(r.total) for r in results])[cases.established].T
    actual = np.log1p(cases.future[cases.established, :12].sum(axis=1))
    naive_error = np.abs(np.log1p(cases.last_year[cases.established]) - actual).mean()
    assert (len(actual), naive_error) == (840, pytest.approx(1.2803, abs=5e-5))
    assert np.abs(median - actual).mean() <= 0.45 * naive_error
    assert 0.87 <= np.mean((lower <= actual) & (actual <= upper)) <= 0.93
    assert np.mean(upper - lower + 20 * np.abs(actual - actual.clip(lower, upper))) <= 2.9
