import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from models.stack import (
    Form,
    StackModel,
    _likelihood,
    critical_free_share,
    fit_stack,
    performability,
)
from models.status import Status

both_forms = pytest.mark.parametrize("form", list(Form))


def reference_model(form):
    return StackModel(form, a=500, b=0.05, sigma=0.04, omega=0.02)


def trend(form, b, t):
    return b * t if form == "exponential" else b * t - np.log(1 + b * t)


def simulated_counts(form, seed, *, b=0.05, sigma=0.0005, omega=0.03, periods=60):
    t = np.arange(1, periods + 1)
    wiener = np.random.default_rng(seed).standard_normal(periods).cumsum()
    path = 5000 * (1 - np.exp(-trend(form, b, t) - sigma * np.exp(-omega * t) * wiener))
    return np.diff(path, prepend=0)


def joint_log_density(model, counts):
    t, y = np.arange(1, len(counts) + 1), np.cumsum(counts)
    level = np.exp(-model.omega * t)
    covariance = model.sigma**2 * np.outer(level, level) * np.minimum.outer(t, t)
    law = stats.multivariate_normal(trend(model.form, model.b, t), covariance)
    return law.logpdf(-np.log(1 - y / model.a)) - np.log(model.a - y).sum()


@pytest.mark.parametrize(
    ("form", "mean", "variance", "ratio"),
    [
        ("exponential", 314.73312, 497.09106, 0.685267),
        ("delayed-s", 129.46625, 1988.36423, 0.870534),
    ],
)
def test_reference_values(form, mean, variance, ratio):
    model = reference_model(form)
    assert model.expected(20)[0] == pytest.approx(mean, abs=5e-6)
    assert model.remaining(20)[0] == pytest.approx(500 - mean, abs=5e-6)
    assert model.variance(20)[0] == pytest.approx(variance, abs=5e-6)
    assert model.cumulative_mtbf(20)[0] == pytest.approx(20 / mean)
    assert performability(model, 1 / 50, [20]).ratio[0] == pytest.approx(ratio, abs=5e-7)


@both_forms
def test_instantaneous_mtbf_inverts_the_slope_of_the_mean(form):
    model = reference_model(form)
    before, after = model.expected([9.999, 10.001])
    assert model.instantaneous_mtbf(10)[0] == pytest.approx(0.002 / (after - before))


def test_mtbf_is_none_while_noise_drives_the_mean_below_zero():
    model = reference_model("delayed-s")
    assert model.instantaneous_mtbf([0, 0.1]) == model.cumulative_mtbf([0, 0.1]) == (None, None)
    assert "passes 1" in performability(model, 0.001, [0.1]).reason


@both_forms
def test_moments_and_band_agree_with_monte_carlo(form):
    model, times = reference_model(form), [8, 20, 45]
    paths = np.array(model.sample_paths(times, 30_000, seed=1))
    band = model.band(times)
    assert paths.mean(axis=0) == pytest.approx(model.expected(times), abs=0.8)
    assert paths.var(axis=0) == pytest.approx(model.variance(times), rel=0.03)
    for edge, share in [(band.lower, 0.05), (band.median, 0.5), (band.upper, 0.95)]:
        assert (paths < edge).mean(axis=0) == pytest.approx([share] * 3, abs=0.01)


def test_paths_follow_their_seed():
    model = reference_model("exponential")
    assert model.sample_paths([1, 2], seed=3) == model.sample_paths([1, 2], 4, seed=3)[:1]
    assert model.sample_paths([1, 2], seed=3) != model.sample_paths([1, 2], seed=4)


@both_forms
def test_parameters_are_recovered_from_simulated_paths(form):
    fits = [fit_stack(simulated_counts(form, seed), form) for seed in range(4)]
    assert {fit.status for fit in fits} == {Status.OK}
    a, b, sigma, omega = np.mean(
        [(fit.total, fit.model.b, fit.model.sigma, fit.model.omega) for fit in fits], axis=0
    )
    assert (a, b) == pytest.approx((5000, 0.05), rel=0.01)
    assert (sigma, omega) == pytest.approx((0.0005, 0.03), rel=0.2)


@both_forms
def test_the_fit_is_a_peak_of_the_joint_density(form):
    counts = simulated_counts(form, 5)
    fit = fit_stack(counts, form)
    assert fit.log_likelihood == pytest.approx(joint_log_density(fit.model, counts))
    for name in ("a", "b", "sigma", "omega"):
        for factor in (0.999, 1.001):
            moved = replace(fit.model, **{name: getattr(fit.model, name) * factor})
            assert joint_log_density(moved, counts) < fit.log_likelihood


def test_a_given_omega_is_kept_and_not_counted_as_a_parameter():
    fit = fit_stack(simulated_counts("exponential", 1), omega=0.03)
    assert (fit.status, fit.model.omega) == (Status.OK, 0.03)
    assert fit.aic == pytest.approx(6 - 2 * fit.log_likelihood)
    assert fit.remaining(60)[0] == pytest.approx(5000 * math.exp(-3), rel=0.02)
    assert pickle.loads(pickle.dumps(fit)) == fit


@pytest.mark.parametrize(
    ("counts", "omega", "status", "words"),
    [
        ([0] * 20, None, Status.TOO_LITTLE_DATA, "0 faults"),
        ([40], None, Status.TOO_LITTLE_DATA, "1 of 1 periods"),
        (range(1, 25), None, Status.NO_FINITE_TOTAL, "no finite total"),
        ([50, 20, 9, 3, 1] + [0] * 15, 0, Status.ON_BOUND, "no interior peak"),
        ([22, 15, 25, 14, 21, 23, 13, 20, 14, 19, 17, 16], 0, Status.NOT_IDENTIFIED, "endless"),
        ([9] * 30, 5, Status.ASSUMPTION_BROKEN, "1.67 at most"),
    ],
)
def test_an_undetermined_total_is_withheld(counts, omega, status, words):
    fit = fit_stack(counts, omega=omega)
    assert (fit.status, fit.total, fit.remaining([1, 2])) == (status, None, (None, None))
    assert words in fit.reason


def test_an_endless_total_still_describes_the_data():
    fit = fit_stack([7] * 24)
    assert fit.status is Status.NO_FINITE_TOTAL
    assert fit.model.expected([12, 24]) == pytest.approx([84, 168], rel=1e-4)


def test_growing_noise_puts_omega_on_its_bound():
    fit = fit_stack(simulated_counts("exponential", 1, omega=-0.04))
    assert (fit.status, fit.model.omega) == (Status.ON_BOUND, 0)
    assert fit.total == pytest.approx(5000, rel=0.02)


def test_waves_of_faults_break_the_assumption_of_independent_noise():
    t = np.arange(80)
    fit = fit_stack(200 * np.exp(-0.03 * t) * (1 + 0.5 * np.sin(t / 2)))
    assert fit.status is Status.ASSUMPTION_BROKEN
    assert "correlated" in fit.reason


def test_a_search_cut_short_is_not_converged(monkeypatch):
    monkeypatch.setattr(_likelihood, "_MAX_EVALUATIONS", 1)
    fit = fit_stack(simulated_counts("exponential", 1))
    assert (fit.status, fit.total) == (Status.NOT_CONVERGED, None)


def test_performability_follows_the_sample_path():
    model = reference_model("exponential")
    result = performability(model, 0.002, [0, 5, 20], seed=2)
    _, early, late = model.sample_paths([0, 5, 20], seed=2)[0]
    assert result.status is Status.OK
    assert result.sample_path == pytest.approx([None, 1 - early / 2500, 1 - late / 10_000])


def test_overlapping_repairs_are_reported_not_clipped():
    result = performability(reference_model("exponential"), 2, [20])
    assert result.status is Status.ASSUMPTION_BROKEN
    assert "below 0" in result.reason
    assert result.ratio[0] == pytest.approx(1 - 31.473312)


@pytest.mark.parametrize(
    ("opened", "closed", "share"),
    [
        ([], [], 1),
        ([2, 1, 3], [3, 5, 4], 0.6),
        ([-5, 8], [1, None], 0.7),
        ([-5, 12], [-1, 14], 1),
        ([-1], [math.inf], 0),
    ],
)
def test_share_of_time_with_no_critical_bug(opened, closed, share):
    assert critical_free_share(opened, closed, 0, 10) == pytest.approx(share)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fit_stack([1, -1]), r"counts\[1\]"),
        (lambda: fit_stack([1], "linear"), "exponential, delayed-s"),
        (lambda: fit_stack([1], omega=-1), "omega"),
        (lambda: reference_model("exponential").sample_paths([2, 1]), "rising order"),
        (lambda: reference_model("exponential").band([1], level=90), "level"),
        (lambda: performability(reference_model("exponential"), -1, [1]), "mttr"),
        (lambda: critical_free_share([2], [1], 0, 9), r"closed\[0\]"),
        (lambda: critical_free_share([], [], 3, 3), "before end"),
    ],
)
def test_invalid_arguments_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
