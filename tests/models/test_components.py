import math
import pickle

import numpy as np
import pytest

from models.components import (
    ComponentModel,
    Form,
    _least_squares,
    _network,
    fit_components,
    network_inputs,
    predicted_relative_error,
    weights_from_faults,
    weights_from_lines,
    weights_from_network,
)
from models.status import Status

both_forms = pytest.mark.parametrize("form", list(Form))

PUBLISHED_WEIGHTS = (0.28252, 0.07213, 0.64531)
PUBLISHED = {
    "exponential": ((0.324667, 0.116271, 0.121832), 0.153831),
    "delayed-s": ((0.141554, 0.168274, 0.567777), 0.153845),
}
WEIGHTS, ALPHAS = (0.3, 0.7), (0.4, 0.04)


def published_model(form):
    return ComponentModel(form, 14, PUBLISHED_WEIGHTS, *PUBLISHED[form])


def growth(form, weights=WEIGHTS, alphas=ALPHAS, periods=60):
    x = np.outer(np.arange(1, periods + 1), alphas)
    return (1 - np.exp(-x) * (1 if form == "exponential" else 1 + x)) @ weights


def counts_of(log_growth):
    return np.diff(1000 * np.exp(log_growth), prepend=1000)


def simulated_counts(form, seed, sigma=0.0004, scale=1, **shape):
    trend = scale * growth(form, **shape)
    return counts_of(trend + sigma * np.random.default_rng(seed).normal(size=trend.size).cumsum())


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("exponential", [34.22513, 312.7351, 0.707941, 0.292183, 0.488977]),
        ("delayed-s", [34.49996, 317.8426, 0.794299, 0.289855, 0.482441]),
    ],
)
def test_reference_values(form, expected):
    model = published_model(form)
    measures = [model.expected, model.variance, model.instantaneous_mtbf, model.cumulative_mtbf]
    computed = [measure(10)[0] for measure in measures] + [*model.transition_probability(10, 30)]
    assert computed == pytest.approx(expected, rel=2e-7, abs=5e-7)


@both_forms
def test_closed_forms_agree_with_monte_carlo(form):
    model, times = published_model(form), [2, 10]
    paths = np.array(model.sample_paths(times, 40_000, seed=1))
    assert paths.mean(axis=0) == pytest.approx(model.expected(times), rel=0.01)
    assert paths.var(axis=0) == pytest.approx(model.variance(times), rel=0.04)
    below = model.transition_probability(times, 25)
    assert (paths <= 25).mean(axis=0) == pytest.approx(below, abs=0.01)
    assert np.quantile(paths, 0.9, axis=0) == pytest.approx(model.band(times, 0.8).upper, rel=0.01)


def test_the_start_is_certain_and_overflow_is_none():
    model = published_model("exponential")
    assert model.transition_probability(0, 14) + model.transition_probability(0, 13) == (1, 0)
    assert model.expected([0, 1e6]) == (14, None)


@both_forms
def test_the_mean_of_simulated_paths_gives_back_its_parameters(form):
    t = np.arange(1, 61)
    wiener = np.random.default_rng(1).normal(size=(20_000, 60)).cumsum(axis=1)
    noise = np.log(np.exp(0.05 * np.vstack([wiener, -wiener])).mean(axis=0))
    counts = counts_of(growth(form) + noise)
    fit = fit_components(counts, WEIGHTS, 1000, form)
    assert (*fit.model.alphas, fit.model.sigma) == pytest.approx((*ALPHAS, 0.05), rel=0.03)
    assert fit.model.expected(t) == pytest.approx(1000 + counts.cumsum(), rel=1e-3)
    # A mean is far smoother than any one path with that sigma.
    assert (fit.status, fit.unidentified) == (Status.ASSUMPTION_BROKEN, ())
    assert "too wide" in fit.reason


@both_forms
@pytest.mark.parametrize("scale", [1, 2.5])
def test_single_simulated_paths_give_back_their_parameters(form, scale):
    fits = [
        fit_components(counts, WEIGHTS, 1000, form, scaled=scale != 1, objective="increments")
        for counts in (simulated_counts(form, seed, scale=scale) for seed in range(5))
    ]
    assert {(fit.status, fit.scaled) for fit in fits} == {(Status.OK, scale != 1)}
    *rest, sigma = np.mean([(*f.model.alphas, f.model.scale, f.model.sigma) for f in fits], axis=0)
    assert rest == pytest.approx([*ALPHAS, scale], rel=0.02)
    assert sigma == pytest.approx(0.0004, rel=0.15)


def test_growth_past_e_is_flagged_and_the_scale_mends_it():
    counts = simulated_counts("exponential", 1, scale=2.5)
    plain = fit_components(counts, WEIGHTS, 1000)
    scaled = fit_components(counts, WEIGHTS, 1000, scaled=True)
    assert (plain.status, plain.outgrown, plain.model.scale) == (Status.ASSUMPTION_BROKEN, True, 1)
    assert "cannot pass e times" in plain.reason
    assert "cannot pass" not in scaled.reason
    assert scaled.model.scale == pytest.approx(2.5, rel=0.03)
    assert scaled.rmse < plain.rmse / 10


def test_many_components_fit_well_but_are_not_identified():
    rng = np.random.default_rng(3)
    weights, alphas = rng.dirichlet(np.ones(24)), rng.uniform(0.01, 0.2, 24)
    counts = simulated_counts("exponential", 1, weights=weights, alphas=alphas)
    fit = fit_components(counts, weights, 1000)
    assert fit.status is Status.NOT_IDENTIFIED
    assert len(fit.unidentified) > 20
    assert fit.rmse < 0.002 * counts.sum()
    assert pickle.loads(pickle.dumps(fit)) == fit_components(counts, weights, 1000)


@pytest.mark.parametrize(
    ("weights", "alphas", "unidentified"),
    [((0.5, 0.5), ALPHAS, (0, 1)), ((0.3, 0, 0.7), (0.4, 1, 0.04), (1,))],
)
def test_equal_or_weightless_components_are_named(weights, alphas, unidentified):
    counts = simulated_counts("exponential", 1, weights=weights, alphas=alphas)
    fit = fit_components(counts, weights, 1000, objective="increments")
    assert (fit.status, fit.unidentified) == (Status.NOT_IDENTIFIED, unidentified)


def test_a_curve_that_levels_off_early_puts_sigma_on_its_bound():
    fit = fit_components(counts_of(0.95 * growth("exponential", [1], [0.1])), [1], 1000)
    assert (fit.status, fit.model.sigma) == (Status.ON_BOUND, 0)


def test_a_search_cut_short_is_not_converged(monkeypatch):
    monkeypatch.setattr(_least_squares, "_MAX_EVALUATIONS", 2)
    fit = fit_components(simulated_counts("exponential", 1), WEIGHTS, 1000)
    assert fit.status is Status.NOT_CONVERGED


@pytest.mark.parametrize(
    ("counts", "initial", "words"),
    [([0] * 20, 5, "0 new faults"), ([9], 5, "at least 5"), ([9] * 20, 0, "grow from 0")],
)
def test_too_little_data(counts, initial, words):
    fit = fit_components(counts, WEIGHTS, initial)
    assert (fit.status, fit.model) == (Status.TOO_LITTLE_DATA, None)
    assert words in fit.reason
    assert predicted_relative_error(counts, WEIGHTS, initial).status is Status.TOO_LITTLE_DATA


def test_predictions_never_see_their_future():
    counts = counts_of(growth("exponential"))
    final = 1000 + counts.sum()
    counts[-1] += final
    result = predicted_relative_error(counts, WEIGHTS, 1000, cut_offs=[2, 30, 59])
    assert result.statuses[0] is Status.TOO_LITTLE_DATA
    assert result.predicted == pytest.approx([None, final, final], abs=2)
    assert result.errors == pytest.approx([None, -0.5, -0.5], abs=1e-3)


def test_default_cut_offs_span_the_series():
    result = predicted_relative_error(simulated_counts("exponential", 1), WEIGHTS, 1000)
    assert (len(set(result.cut_offs)), result.cut_offs[0], result.cut_offs[-1]) == (20, 5, 59)
    assert abs(result.errors[-1]) < 0.005


def test_weights_are_shares():
    assert weights_from_lines([100, 300]).values == (0.25, 0.75)
    assert weights_from_faults([0, 4]).values == (0, 1)
    assert weights_from_faults([0, 0]).status is Status.TOO_LITTLE_DATA


def test_network_inputs_of_a_worked_example():
    rows = network_inputs(
        [0, 0, 2], 3, severities=[1, 3, 4], systems="LLB", repairers="xyz", reporters="pqq"
    )
    assert rows.tolist() == [[0.5, 1, 1, 0.75], [0, 0, 0, 0], [1, 0.5, 1, 1]]


def simulated_periods():
    rng = np.random.default_rng(4)
    inputs = rng.uniform(size=(80, 4))
    first = 0.1 + 0.4 * inputs[:, 0]
    shares = np.column_stack([first, 0.9 - first, np.full(80, 0.1)])
    return inputs, rng.multinomial(500, shares), shares.mean(axis=0)


@pytest.mark.parametrize("gain", [1, 3])
def test_the_network_learns_shares_from_its_inputs(gain):
    inputs, counts, truth = simulated_periods()
    weights = weights_from_network(inputs, counts, gain=gain, seed=7)
    assert weights.status is Status.OK
    assert weights.values == pytest.approx(truth, abs=0.01)
    assert math.fsum(weights.values) == pytest.approx(1)
    assert weights.fault_shares == pytest.approx(counts.sum(axis=0) / 40_000)
    assert weights.explained > 0.9
    assert weights == weights_from_network(inputs, counts, gain=gain, seed=7)


def test_network_statuses(monkeypatch):
    inputs, counts, _ = simulated_periods()
    assert weights_from_network(inputs[:3], counts[:3]).status is Status.TOO_LITTLE_DATA
    assert weights_from_network(0 * inputs, counts).status is Status.TOO_LITTLE_DATA
    monkeypatch.setattr(_network, "_MAX_ITERATIONS", 2)
    assert weights_from_network(inputs, counts).status is Status.NOT_CONVERGED


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fit_components([1], [0.5, 0.6], 3), "sum to 1, not 1.1"),
        (lambda: fit_components([1], [1], -3), "initial_faults"),
        (lambda: fit_components([1], [1], 3, objective="median"), "objective"),
        (lambda: predicted_relative_error([1], [1], 3, "linear"), "form"),
        (lambda: predicted_relative_error([1], [1], 3, cut_offs=[2]), "past the last period"),
        (lambda: ComponentModel("exponential", 3, WEIGHTS, (1,), 0), "each of 2 weights"),
        (lambda: weights_from_lines([-1]), r"lines\[0\]"),
        (lambda: weights_from_network([[2]], [[1]]), "between 0 and 1"),
        (lambda: weights_from_network([[1]], [[1], [1]]), "counts has 2"),
    ],
)
def test_invalid_arguments_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
