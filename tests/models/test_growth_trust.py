"""A wrong shape against noise, the chance of no bug, and totals that the data do not bound."""

import numpy as np
import pytest
from scipy import stats

from models.growth import fit_growth, fit_growth_many
from models.status import Status
from tests.models.classic import from_pysrat


def fit_one(counts, model, **options):
    return fit_growth(counts, models=[model], **options)[0]


def test_the_shape_test_of_a_constant_rate_is_an_analysis_of_variance():
    stretches = np.random.default_rng(0).poisson(np.tile([8.0, 30, 16], (8, 1)))
    local = stretches.mean(axis=1, keepdims=True)
    noise = ((stretches - local) ** 2 / local).sum() / 16
    between = stats.chisquare(stretches.sum(axis=1)).statistic / 7
    fit = fit_one(stretches.ravel(), "constant")
    assert fit.noise == pytest.approx(noise)
    assert fit.gof_p_value == pytest.approx(stats.f.sf(between / noise, 7, 16))


@pytest.mark.parametrize(
    ("name", "model", "noise", "ratio"),
    [("sys1g", "constant", 2.95763, 2.84124), ("ss3g", "goel-okumoto", 1.97053, 1.62457)],
)
def test_the_shape_test_on_musas_data(name, model, noise, ratio):
    counts = from_pysrat("musa", name)["fault"]
    fit = fit_one(counts, model)
    assert fit.noise == pytest.approx(noise, rel=1e-4)
    expected = stats.f.sf(ratio, 8 - len(fit.params), counts.size - 8)
    assert fit.gof_p_value == pytest.approx(expected, rel=1e-3)


def test_noise_alone_is_no_wrong_shape():
    random = np.random.default_rng(1)
    means = np.tile(np.diff(-600 * np.exp(-0.04 * np.arange(61))), (500, 1))
    series = random.poisson(random.gamma(means / 4, 4))
    fits = fit_growth_many(series, models=["goel-okumoto", "constant"], intervals="none")
    right, wrong = np.mean([[fit.gof_p_value < 0.05 for fit in row] for row in fits], axis=0)
    assert right < 0.1 < 0.9 < wrong


def test_a_short_series_gets_no_verdict_on_its_shape():
    counts = [31, 18, 25, 22, 35, 19]
    fit = fit_one(counts, "constant")
    assert fit.gof_p_value is fit.noise is None
    assert fit.dispersion == pytest.approx(stats.chisquare(counts).statistic / 5)


def test_a_dead_curve_promises_no_quiet_while_bugs_still_come():
    fit = fit_one([900, 300, 100, 30, 10, 3, *[1] * 12], "goel-okumoto")
    assert fit.intensity < 0.01
    assert fit.chance_of_no_bug() < 0.6


def test_the_chance_of_no_bug_spans_busy_and_finished_series():
    assert fit_one([30] * 40, "constant").chance_of_no_bug() < 1e-12
    finished = fit_one([40, 20, 9, 3, 1] + [0] * 60, "goel-okumoto")
    assert 0.95 < finished.chance_of_no_bug() < 1
    assert finished.chance_of_no_bug(3) == pytest.approx(finished.chance_of_no_bug() ** 3)


def test_the_chance_of_no_bug_is_near_the_truth_in_any_unit_of_time():
    series = np.random.default_rng(2).poisson(0.5, (300, 60))
    fits = fit_growth_many(series, lengths=[[7] * 60] * 300, models=["constant"], intervals="none")
    chances = [row[0].chance_of_no_bug(7) for row in fits]
    assert np.mean(chances) == pytest.approx(np.exp(-0.5), abs=0.03)


def test_a_total_far_beyond_the_bugs_seen_is_withheld():
    counts = np.round(np.diff(-1e7 * np.exp(-0.001 * np.arange(31))))
    fit = fit_one(counts, "goel-okumoto")
    assert (fit.status, fit.total, fit.remaining) == (Status.NOT_IDENTIFIED, None, None)
    assert "over 10 times the bugs seen" in fit.remaining_reason
    assert fit.params["a"] == pytest.approx(1e7, rel=0.01)


def test_a_total_whose_range_runs_far_beyond_the_bugs_seen_is_withheld():
    counts = np.round(np.diff(-4500 * np.exp(-0.0075 * np.arange(31))))
    fit = fit_one(counts, "goel-okumoto")
    assert fit.params["a"] < 10 * counts.sum() < fit.intervals["a"][1]
    assert fit.total is fit.remaining is fit.remaining_interval is None
    assert "also agree with over 10 times" in fit.remaining_reason
