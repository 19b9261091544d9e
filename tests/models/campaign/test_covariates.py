"""Discrete hazards, the allocation of effort, and totals from measures of code."""

import numpy as np
import pytest
from scipy import special, stats

from benchmarks import growth_data
from models.campaign import Campaign, allocate_effort, fit_covariates, fit_modules, least_effort
from models.campaign._hazards import COVARIATE_MODELS
from models.status import Status
from tests.models.classic import from_pysrat, from_reference

BASELINES = {
    "cox-geometric": lambda i, b: b + 0 * i,
    "cox-negative-binomial": lambda i, b: i * b**2 / (1 + b * (i - 1)),
    "cox-weibull-2": lambda i, b: 1 - b ** (2 * i - 1),
    "cox-weibull-3": lambda i, c, b: 1 - np.exp(-c * i**b),
    "cox-s": lambda i, c, b: c * (1 - b**i),
    "cox-truncated-logistic": lambda i, c, d: (1 - np.exp(-1 / d)) / (1 + np.exp((c - i) / d)),
    "cox-salvia-bollinger": lambda i, c: 1 - c / i,
    "cox-generalised-salvia-bollinger": lambda i, c, b: 1 - c / (1 + b * (i - 1)),
}
LINKS = {"logit": special.expit, "probit": special.ndtr, "cloglog": stats.gumbel_l.cdf}
RANDOM = np.random.default_rng(0)
EFFORT = {
    "hours": RANDOM.uniform(0, 8, 40),
    "people": RANDOM.uniform(1, 4, 40),
    "moon": RANDOM.random(40),
}


def means(model, params, effort):
    params, i = dict(params), np.arange(1, len(effort["hours"]) + 1)
    omega, push = (
        params.pop("omega"),
        sum(params.pop(f"beta_{name}", 0) * x for name, x in effort.items()),
    )
    if model in LINKS:
        found = LINKS[model](params["intercept"] + push)
    else:
        found = 1 - (1 - BASELINES[model](i, **params)) ** np.exp(push)
    return omega * found * np.append(1, np.cumprod(1 - found)[:-1])


TRUTH = {"omega": 3000, "c": 0.004, "b": 0.4, "beta_hours": 0.2, "beta_people": 0.3}
COUNTS = RANDOM.poisson(means("cox-weibull-3", TRUTH, EFFORT))
SIMULATED = Campaign.of_counts(COUNTS)


def classic(name, models, **options):
    table = from_reference(name)
    effort = {key: table[key] for key in "EFC"}
    return fit_covariates(
        Campaign.of_counts(table["FC"]), effort, models=models, choices="none", **options
    )


def test_published_fits():
    likelihoods = [-28.4042, -27.3553, -28.8130, -27.4702, -27.1803, -27.9643, -169.8498, -27.7625]
    totals = [55.123, 55.314, 54.967, 55.071, 55.679, 54.759, 54.027, 54.848]
    fits = classic("ds1", list(BASELINES))
    assert [fit.log_likelihood for fit in fits] == pytest.approx(likelihoods, abs=1e-4)
    assert [fit.params["omega"] for fit in fits] == pytest.approx(totals, abs=2e-3)
    assert list(fits[0].params.values())[1:] == pytest.approx(
        [0.026192, 0.217742, 0.031327, 0.177020], rel=1e-4
    )
    geometric, weibull = classic("ds2", ["cox-geometric", "cox-weibull-3"])
    assert (geometric.params["omega"], geometric.log_likelihood) == pytest.approx(
        (41.627, -23.0067), rel=2e-5
    )
    assert weibull.params["omega"] >= 38


def test_published_d_metrics():
    table = from_pysrat("dmetrics", "dmetrics1")
    metrics = {name: table[name] for name in ("day", "tc", "ctc")}
    (fit,) = fit_covariates(
        Campaign.of_counts(table["fault"]), metrics, models=["logit"], choices="none"
    )
    assert list(fit.params.values()) == pytest.approx(
        [66.042, -3.789, 0.5032, 0.016794, -0.006317], rel=3e-4
    )
    assert (fit.log_likelihood, fit.aic) == pytest.approx((-34.5372, 79.074), abs=5e-4)


def test_the_maximum_with_few_bugs_left_is_not_missed():
    table = from_pysrat("dmetrics", "dmetrics3")
    metrics = {name: table[name] for name in ("day", "cov")}
    (fit,) = fit_covariates(
        Campaign.of_counts(table["fault"]), metrics, models=["logit"], choices="none"
    )
    assert fit.params["omega"] == pytest.approx(52.006, abs=0.01)


def test_published_allocation():
    (fit,) = classic("ds1", ["cox-geometric"])
    assert fit.remaining == pytest.approx(1.1228, abs=1e-4)
    plan = allocate_effort(fit, 10, capped=False)
    assert (dict(plan.amounts), plan.expected) == (
        {"E": 10, "F": 0, "C": 0},
        pytest.approx(0.23443, abs=1e-5),
    )
    assert least_effort(fit, 0.5, capped=False).amounts["E"] == pytest.approx(14.238, abs=1e-3)
    assert dict(allocate_effort(fit, 10).amounts) == pytest.approx({"E": 7.6, "F": 0, "C": 2.4})


@pytest.mark.parametrize("model", COVARIATE_MODELS)
def test_figures_follow_from_the_parameters_which_are_a_maximum(model):
    (fit,) = fit_covariates(SIMULATED, EFFORT, models=[model], choices="none")

    def log_likelihood(params):
        return stats.poisson.logpmf(COUNTS, means(model, params, EFFORT)).sum()

    if model != "cox-salvia-bollinger":  # whose c is within rounding of 1 here
        assert fit.log_likelihood == pytest.approx(log_likelihood(fit.params))
        for name, value in fit.params.items():
            assert all(
                log_likelihood({**fit.params, name: value * (1 + step)}) < fit.log_likelihood + 1e-6
                for step in (-1e-4, 1e-4)
            )
    planned = {"hours": 5.0, "people": 2.0, "moon": 0.5}
    longer = {name: np.append(EFFORT[name], [value] * 5) for name, value in planned.items()}
    expected = means(model, fit.params, longer).cumsum()
    assert fit.at_effort(planned).cumulative(np.arange(1, 46)) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("idle", [0, 9])
def test_the_choice_keeps_the_covariates_that_made_the_data(idle):
    more = {f"idle{n}": np.cos(np.arange(40) * (n + 1.5)) for n in range(idle)}
    full, best = fit_covariates(SIMULATED, EFFORT | more, models=["cox-weibull-3"])
    assert (full.model, len(full.covariates)) == ("cox-weibull-3", 3 + idle)
    assert best.covariates[:2] == ("hours", "people")
    assert best.model == f"cox-weibull-3({','.join(best.covariates)})"
    assert best.aic < full.aic
    assert best.params["omega"] == pytest.approx(3000, rel=0.05)


def test_intervals_cover_simulated_truth():
    truth = {"omega": 400, "b": 0.02, "beta_hours": 0.2}
    effort = {"hours": EFFORT["hours"]}
    expected = means("cox-geometric", truth, effort)
    held = []
    for counts in np.random.default_rng(1).poisson(expected, (150, 40)):
        (fit,) = fit_covariates(
            Campaign.of_counts(counts), effort, models=["cox-geometric"], choices="none"
        )
        pairs = ((fit.intervals["beta_hours"], 0.2), (fit.remaining_interval, 400 - expected.sum()))
        held.append([lower < value < upper for (lower, upper), value in pairs])
    assert np.mean(held, axis=0) == pytest.approx([0.9, 0.9], abs=0.06)


def test_a_budget_goes_to_the_best_buy_within_the_range_seen():
    fit = fit_covariates(SIMULATED, EFFORT, models=["cox-weibull-3"])[1]
    most = EFFORT["people"].max()
    assert dict(allocate_effort(fit, 6).amounts) == pytest.approx(
        {"people": most, "hours": 6 - most}
    )
    dear = allocate_effort(fit, 6, costs={"people": 10})
    assert dict(dear.amounts) == {"hours": 6, "people": 0}
    assert least_effort(fit, dear.expected, costs={"people": 10}).cost == pytest.approx(6)
    assert least_effort(fit, fit.remaining) is None
    with pytest.raises(ValueError, match="'moon' is not among"):
        allocate_effort(fit, 1, costs={"moon": 1})


def test_steady_counts_have_no_total_and_few_periods_no_fit():
    effort = {"hours": [1, 2] * 10}
    (fit,) = fit_covariates(
        Campaign.of_counts(np.arange(20) // 4 + [4, 8] * 10),
        effort,
        models=["logit"],
        choices="none",
    )
    assert (fit.status, fit.params["omega"], fit.remaining) == (Status.NO_FINITE_TOTAL, None, None)
    (short,) = fit_covariates(
        Campaign.of_counts([3, 2, 1]), {"hours": [1, 2, 1]}, models=["logit"], choices="none"
    )
    assert (short.status, short.reason) == (
        Status.TOO_LITTLE_DATA,
        "this model needs at least 4 periods",
    )
    with pytest.raises(ValueError, match="hours needs a finite number for each of 40"):
        fit_covariates(SIMULATED, effort)


def test_published_s_metrics():
    from_pysrat("smetrics", "tomcat5_jasper")
    tables, sizes = growth_data.tomcat()
    modules = {name: Campaign.of_counts(one["fault"], one["time"]) for name, one in tables.items()}
    result = fit_modules(modules, {"size": sizes})
    assert list(result.coefficients.values()) == pytest.approx([1.42694, 0.89], abs=1e-4)
    assert result.log_likelihood == pytest.approx(-771.3912, abs=1e-4)
    by_name = {module.name: module for module in result.modules}
    assert by_name["catalina"].total == pytest.approx(307.18, abs=0.02)
    tester = by_name["tester"]
    assert (tester.seen, round(tester.total, 1), tester.own.total) == (1, 39.9, None)


@pytest.mark.parametrize("model", ["goel-okumoto", "weibull"])
def test_totals_follow_the_metric_that_made_them(model):
    random, sizes = np.random.default_rng(2), np.log([5, 12, 30, 80, 200])
    totals, rates = np.exp(4 + 0.8 * sizes), random.uniform(0.04, 0.1, 5)
    counts = random.poisson(np.diff(-totals[:, None] * np.exp(-rates[:, None] * np.arange(49))))
    modules = dict(zip("abcde", map(Campaign.of_counts, counts), strict=True))
    result = fit_modules(modules, {"size": sizes}, model=model)
    lower, upper = result.intervals["size"]
    assert 0.7 < lower < 0.8 < upper < 0.9
    assert [module.total for module in result.modules] == pytest.approx(totals, rel=0.1)
    assert result.p_value > 0.05 > fit_modules(modules, {"size": sizes[[1, 0, 2, 4, 3]]}).p_value
    two = fit_modules({name: modules[name] for name in "ab"}, {"size": sizes[:2]})
    assert (two.status, two.modules[0].own.status) == (Status.TOO_LITTLE_DATA, Status.OK)
