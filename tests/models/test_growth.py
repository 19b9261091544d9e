"""Fits against textbook curves from scipy.stats, and against known parameters."""

import math

import numpy as np
import pytest
from scipy import optimize, special, stats

from models.growth import MODELS, best_fit, fit_growth, fit_growth_many
from models.growth._tails import gamma as gamma_tails
from models.status import Status


def truncated(family):
    def curve(t, a, mu, sigma):
        return a * (1 - family.sf(t, mu, sigma) / family.sf(0, mu, sigma))

    return curve


def on_log_time(family):
    def curve(t, a, mu, sigma):
        return a * family.cdf(np.log(np.maximum(t, 1e-300)), mu, sigma)

    return curve


# Each model's curve, and the parameters that the simulations use.
TEXTBOOK = {
    "goel-okumoto": (lambda t, a, b: a * (1 - np.exp(-b * t)), {"a": 1, "b": 0.07}),
    "gamma": (
        lambda t, a, shape, b: a * stats.gamma.cdf(b * t, shape),
        {"a": 1, "shape": 2.6, "b": 0.17},
    ),
    "pareto": (
        lambda t, a, shape, scale: a * stats.lomax.cdf(t / scale, shape),
        {"a": 1, "shape": 1.2, "scale": 6},
    ),
    "truncated-normal": (truncated(stats.norm), {"a": 1, "mu": 12, "sigma": 11}),
    "log-normal": (on_log_time(stats.norm), {"a": 1, "mu": 2.5, "sigma": 0.8}),
    "truncated-logistic": (truncated(stats.logistic), {"a": 1, "mu": 12, "sigma": 6}),
    "log-logistic": (
        lambda t, a, shape, scale: a * t**shape / (t**shape + scale**shape),
        {"a": 1, "shape": 2.2, "scale": 13},
    ),
    "truncated-gumbel-max": (truncated(stats.gumbel_r), {"a": 1, "mu": 10, "sigma": 8}),
    "log-gumbel-max": (on_log_time(stats.gumbel_r), {"a": 1, "mu": 2.0, "sigma": 1.1}),
    "truncated-gumbel-min": (truncated(stats.gumbel_l), {"a": 1, "mu": 18, "sigma": 15}),
    "weibull": (
        lambda t, a, shape, scale: a * stats.weibull_min.cdf(t / scale, shape),
        {"a": 1, "shape": 1.7, "scale": 19},
    ),
    "delayed-s": (lambda t, a, b: a * (1 - (1 + b * t) * np.exp(-b * t)), {"a": 1, "b": 0.14}),
    "musa-okumoto": (lambda t, c, b: c * np.log(1 + b * t), {"c": 0.4, "b": 0.3}),
    "power-law": (lambda t, c, shape: c * t**shape, {"c": 0.1, "shape": 0.6}),
    "constant": (lambda t, rate: rate * t, {"rate": 0.03}),
}
LENGTHS = np.tile([1.0, 0.5, 2.0, 1.5], 8)
EDGES = np.concatenate([[0], LENGTHS.cumsum()])


def simulate(model, bugs):
    curve, truth = TEXTBOOK[model]
    multiplier = next(iter(truth))
    truth = {**truth, multiplier: truth[multiplier] * bugs}
    return np.random.default_rng(1).poisson(np.diff(curve(EDGES, **truth))), truth


def fit_one(counts, model, intervals="none", **options):
    return fit_growth(counts, models=[model], intervals=intervals, **options)[0]


def log_likelihood(model, counts, params):
    with np.errstate(all="ignore"):
        means = np.diff(TEXTBOOK[model][0](EDGES, **params))
        value = (special.xlogy(counts, means) - means - special.gammaln(counts + 1)).sum()
    return value if np.isfinite(value) else -1e12


def highest(function, start):
    scale = np.array(start)
    options = {"xatol": 1e-4, "fatol": 1e-5}
    return -optimize.minimize(
        lambda x: -function(x * scale), np.ones(len(start)), method="Nelder-Mead", options=options
    ).fun


def test_every_model_has_a_textbook_curve():
    assert tuple(TEXTBOOK) == MODELS


@pytest.mark.parametrize("model", MODELS)
def test_recovers_known_parameters_from_unequal_periods(model):
    counts, truth = simulate(model, bugs=1e7)
    fit = fit_one(counts, model, lengths=LENGTHS)
    assert (fit.status, fit.reason, fit.limit) == (Status.OK, None, None)
    assert dict(fit.params) == pytest.approx(truth, rel=0.01)


@pytest.mark.parametrize("model", MODELS)
def test_figures_follow_from_the_reported_parameters(model):
    counts, truth = simulate(model, bugs=3000)
    fit = fit_one(counts, model, lengths=LENGTHS)
    end = EDGES[-1]

    def curve(t):
        return TEXTBOOK[model][0](np.asarray(t, dtype=float), **fit.params)

    def slope(t):
        return (curve(t + 1e-4) - curve(t - 1e-4)) / 2e-4

    expected = stats.poisson.logpmf(counts, np.diff(curve(EDGES))).sum()
    assert fit.log_likelihood == pytest.approx(expected, abs=1e-7)
    assert fit.aic == pytest.approx(2 * len(truth) - 2 * expected)
    assert fit.bic == pytest.approx(len(truth) * math.log(len(counts)) - 2 * expected)
    assert fit.mse == pytest.approx(np.mean((curve(EDGES[1:]) - counts.cumsum()) ** 2))
    assert fit.cumulative([0, 3.3, end, 90]) == pytest.approx(curve([0, 3.3, end, 90]))
    assert fit.intensity_at(7.5) == pytest.approx(slope(7.5))
    assert (fit.intensity, fit.mtbf) == pytest.approx((slope(end), 1 / slope(end)))
    wait = fit.time_to_intensity(fit.intensity / 2)
    if model == "constant":
        assert wait is None
    else:
        assert slope(end + wait) == pytest.approx(fit.intensity / 2, rel=1e-5)
    if "a" in truth:
        assert fit.total == fit.params["a"]
        assert fit.remaining == pytest.approx(fit.total - counts.sum())
    else:
        assert (fit.total, fit.remaining) == (None, None)
        assert "no total" in fit.remaining_reason


@pytest.mark.parametrize("model", MODELS)
def test_scipy_finds_no_higher_likelihood(model):
    counts, truth = simulate(model, bugs=400)
    rival = highest(
        lambda x: log_likelihood(model, counts, dict(zip(truth, x, strict=True))),
        list(truth.values()),
    )
    assert fit_one(counts, model, lengths=LENGTHS).log_likelihood == pytest.approx(rival, abs=1e-4)


@pytest.mark.parametrize("model", [model for model in MODELS if model != "constant"])
def test_the_profile_falls_by_the_chi_square_quantile_at_each_interval_end(model):
    counts, _ = simulate(model, bugs=3000)
    fit = fit_one(counts, model, lengths=LENGTHS, intervals="all", level=0.95)
    due = stats.chi2.ppf(0.95, 1) / 2 * max(fit.dispersion, 1)

    def profile(name, value):
        free = [other for other in fit.params if other != name]
        return highest(
            lambda x: log_likelihood(
                model, counts, {name: value, **dict(zip(free, x, strict=True))}
            ),
            [fit.params[other] for other in free],
        )

    assert list(fit.intervals) == list(fit.params)
    for name, (lower, upper) in fit.intervals.items():
        assert lower < fit.params[name] < upper
        drops = [fit.log_likelihood - profile(name, end) for end in (lower, upper)]
        assert drops == pytest.approx([due, due], rel=2e-3)


def test_the_interval_of_remaining_bugs_is_their_profile():
    counts, _ = simulate("goel-okumoto", bugs=150)
    fit = fit_one(counts, "goel-okumoto", lengths=LENGTHS, intervals="all")
    for left in fit.remaining_interval:
        profile = highest(
            lambda x, left=left: log_likelihood(
                "goel-okumoto", counts, {"a": left * math.exp(x[0] * EDGES[-1]), "b": x[0]}
            ),
            [fit.params["b"]],
        )
        due = stats.chi2.ppf(0.9, 1) / 2 * max(fit.dispersion, 1)
        assert fit.log_likelihood - profile == pytest.approx(due, rel=2e-3)


def test_the_constant_rate_has_the_poisson_likelihood_interval():
    for rate in fit_one([4, 5, 6, 5], "constant", intervals="all").intervals["rate"]:
        drop = stats.poisson.logpmf(20, 20) - stats.poisson.logpmf(20, 4 * rate)
        assert drop == pytest.approx(stats.chi2.ppf(0.9, 1) / 2, rel=1e-3)


@pytest.mark.parametrize("dispersion", [1, 5])
def test_intervals_cover_simulated_truth(dispersion):
    random = np.random.default_rng(2)
    means = np.tile(np.diff(-800 * np.exp(-0.05 * np.arange(41))), (2000, 1))
    if dispersion > 1:
        means = random.gamma(means / (dispersion - 1), dispersion - 1)
    fits = [row[0] for row in fit_growth_many(random.poisson(means), models=["goel-okumoto"])]
    assert np.mean([fit.dispersion for fit in fits]) == pytest.approx(dispersion, rel=0.05)
    for truth, intervals in [
        (800, [fit.intervals["a"] for fit in fits]),
        (0.05, [fit.intervals["b"] for fit in fits]),
        (800 * math.exp(-2), [fit.remaining_interval for fit in fits]),
    ]:
        assert 0.86 < np.mean([lower < truth < upper for lower, upper in intervals]) < 0.94


def test_goodness_of_fit_holds_its_size_on_sparse_counts_and_rejects_a_wrong_curve():
    means = np.diff(-60 * np.exp(-0.04 * np.arange(201)))
    series = np.random.default_rng(3).poisson(means, (800, 200))
    fits = fit_growth_many(series, models=["goel-okumoto", "constant"], intervals="none")
    right, wrong = np.mean([[fit.gof_p_value < 0.05 for fit in row] for row in fits], axis=0)
    assert 0.025 < right < 0.075
    assert wrong > 0.99


def test_aic_picks_the_curve_that_made_the_data():
    counts, _ = simulate("log-normal", bugs=1e5)
    assert best_fit(fit_growth(counts, lengths=LENGTHS, intervals="none")).model == "log-normal"


@pytest.mark.parametrize(("z", "shape"), [(1e-3, 150), (900.0, 3000), (900.0, 3), (5000.0, 2000)])
def test_gamma_tails_beyond_the_range_of_floats(z, shape):
    # For a whole shape, the gamma's tails are the Poisson's.
    terms = stats.poisson.logpmf(np.arange(20_000), z)
    expected = special.logsumexp(terms[shape:]), special.logsumexp(terms[:shape])
    with np.errstate(all="ignore"):
        found = gamma_tails(np.array([z]), np.array([float(shape)]), special.gammaln(shape + 1))
    assert min(expected) < -750
    assert np.concatenate(found) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("shape", [0.05, 0.3, 1.0, 4.5, 40.0])
def test_gamma_tails_keep_their_digits_on_both_sides_of_the_series(shape):
    z = np.append(np.geomspace(1e-4, 60, 80), [3.999, 4.001])
    with np.errstate(all="ignore"):
        lower, upper = gamma_tails(z, np.array([shape]), special.gammaln(shape + 1))
    assert np.exp(lower) == pytest.approx(special.gammainc(shape, z), rel=1e-12, abs=0)
    assert np.exp(upper) == pytest.approx(special.gammaincc(shape, z), rel=1e-12, abs=0)
