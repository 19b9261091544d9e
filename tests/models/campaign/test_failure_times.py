"""Fits to failure times, against published values and textbook likelihoods."""

import math

import numpy as np
import pytest
from scipy import stats

from models.campaign import Campaign, fit_campaign, prequential
from models.campaign._fitting import FAILURE_TIME_MODELS
from models.growth import MODELS
from models.status import Status
from tests.models.classic import from_reference
from tests.models.test_growth import TEXTBOOK

PUBLISHED = {
    ("sys1", 136, None): {
        "goel-okumoto": (-974.8065, 142.881, 3.42038e-5),
        "delayed-s": (-1035.5732, 136.994, 7.89980e-5),
        "musa-okumoto": (-967.8013, 43.1288, 2.52748e-4),
        "jelinski-moranda": (-973.2671, 141.903, 3.49665e-5),
        "geometric": (-966.5171, 0.0106304, 0.977115),
        "littlewood-verrall": (-968.4168, 7.431, 84.43, 54.64),
    },
    ("sys1", 136, 91208): {
        "goel-okumoto": (-975.3637, 141.933, 3.48084e-5),
        "musa-okumoto": (-968.9510, 42.2929, 2.62258e-4),
    },
    ("ntds", 26, None): {
        "goel-okumoto": (-82.6902, 33.9935, 0.00579016),
        "delayed-s": (-80.9180, 27.4915, 0.0185792),
        "musa-okumoto": (-83.0874, 23.3974, 0.00815244),
        "jelinski-moranda": (-81.8958, 31.2159, 0.00684937),
        "geometric": (-82.6655, 0.201611, 0.954811),
        "littlewood-verrall": (-81.4749, 2.963, 16.54, 0.0989),
    },
}
GAP_LAWS = {
    "jelinski-moranda": lambda i, N, phi: stats.expon(scale=1 / (phi * (N - i + 1))),
    "geometric": lambda i, D, k: stats.expon(scale=1 / (D * k ** (i - 1))),
    "littlewood-verrall": lambda i, alpha, b0, b1: stats.lomax(alpha, scale=b0 + b1 * i),
}


def fit_one(campaign, model, **options):
    return fit_campaign(campaign, models=[model], **options)[0]


@pytest.mark.parametrize(("name", "size", "end"), PUBLISHED)
def test_published_fits(name, size, end):
    expected = PUBLISHED[name, size, end]
    campaign = Campaign.of_times(from_reference(name)["FT"][:size], end)
    for fit in fit_campaign(campaign, models=list(expected), intervals="none"):
        log_likelihood, *params = expected[fit.model]
        assert fit.log_likelihood == pytest.approx(log_likelihood, abs=1e-4)
        digits = 1e-3 if fit.model == "littlewood-verrall" else 2e-5
        assert list(fit.params.values()) == pytest.approx(params, rel=digits)


def test_published_predictions():
    expected = {
        "jelinski-moranda": (770.211, 0.1768, 0.1206, "optimistic"),
        "goel-okumoto": (768.568, 0.1525, 0.1245, "optimistic"),
        "musa-okumoto": (761.393, 0.0805, 0.0642, None),
        "geometric": (761.624, 0.0938, 0.0699, None),
        "littlewood-verrall": (764.868, 0.1437, 0.1099, "pessimistic"),
    }
    for record in prequential(Campaign.of_times(from_reference("sys1")["FT"]), models=[*expected]):
        loss, u, y, bias = expected[record.model]
        assert -record.log_likelihood == pytest.approx(loss, abs=1e-3)
        assert (record.u_distance, record.y_distance) == pytest.approx((u, y), abs=1e-4)
        assert (len(record.u), round(record.limit, 3), record.bias) == (101, 0.133, bias)


@pytest.mark.parametrize("model", MODELS)
def test_a_curves_likelihood_is_its_density(model):
    curve, truth = TEXTBOOK[model]
    grid = np.linspace(0, 40, 4001)
    heights = curve(grid, **truth)
    times = np.sort(np.interp(np.random.default_rng(0).random(600), heights / heights[-1], grid))
    fit = fit_one(Campaign.of_times(times, 40), model, intervals="none")

    def log_likelihood(params):
        rises = curve(times * (1 + 1e-5), **params) - curve(times * (1 - 1e-5), **params)
        return np.log(rises / (2e-5 * times)).sum() - curve(40.0, **params)

    assert fit.log_likelihood == pytest.approx(log_likelihood(fit.params), abs=1e-4)
    multiplier = next(iter(truth))
    assert fit.log_likelihood + 1e-6 > log_likelihood(
        {**truth, multiplier: truth[multiplier] * 600 / heights[-1]}
    )


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        ("jelinski-moranda", {"N": 3300, "phi": 0.01}),
        ("geometric", {"D": 5, "k": 0.999}),
        ("littlewood-verrall", {"alpha": 3, "b0": 200, "b1": 1}),
    ],
)
def test_gap_models_recover_the_truth_and_count_the_tail(model, truth):
    law, numbers = GAP_LAWS[model], np.arange(1, 3001)
    gaps = law(numbers, **truth).rvs(random_state=1)
    tail = 3 * gaps[-20:].mean()
    fit = fit_one(Campaign.of_times(gaps.cumsum(), gaps.sum() + tail), model)
    assert dict(fit.params) == pytest.approx(truth, rel=0.25)
    following = law(3001, **fit.params)
    expected = law(numbers, **fit.params).logpdf(gaps).sum() + following.logsf(tail)
    assert fit.log_likelihood == pytest.approx(expected)
    assert fit.mtbf == pytest.approx(following.mean())
    end = gaps.sum() + tail
    assert fit.cumulative(end + 100 * fit.mtbf) - 3000 == pytest.approx(
        np.mean(
            [
                np.searchsorted(
                    law(np.arange(3001, 3200), **fit.params).rvs(random_state=seed).cumsum(),
                    100 * fit.mtbf,
                )
                for seed in range(30)
            ]
        ),
        rel=0.08,
    )


def test_the_interval_of_jelinski_morandas_total_is_its_profile():
    numbers = np.arange(1, 61)
    gaps = GAP_LAWS["jelinski-moranda"](numbers, 85, 0.01).rvs(random_state=2)
    fit = fit_one(Campaign.of_times(gaps.cumsum()), "jelinski-moranda")
    for total in fit.intervals["N"]:
        phi = 60 / ((total - numbers + 1) @ gaps)
        profile = GAP_LAWS["jelinski-moranda"](numbers, total, phi).logpdf(gaps).sum()
        assert fit.log_likelihood - profile == pytest.approx(stats.chi2.ppf(0.9, 1) / 2, rel=1e-4)


def test_shortening_gaps_leave_no_total_and_no_growth():
    campaign = Campaign.of_times(np.arange(30.0, 0, -1).cumsum())
    fits = {fit.model: fit for fit in fit_campaign(campaign, intervals="none")}
    for model in ("goel-okumoto", "jelinski-moranda"):
        assert (fits[model].status, fits[model].total) == (Status.NO_FINITE_TOTAL, None)
        assert fits[model].log_likelihood == pytest.approx(30 * math.log(30 / 465) - 30)
    assert (fits["geometric"].status, fits["geometric"].params["k"]) == (Status.ON_BOUND, 1)
    assert fits["geometric"].time_to_intensity(0.01) is None


def test_a_claim_of_perfection_is_on_a_bound():
    fit = fit_one(Campaign.of_times([1, 2, 4, 9, 30], 5000), "jelinski-moranda")
    assert (fit.status, fit.remaining) == (Status.ON_BOUND, None)
    assert fit.params["N"] == pytest.approx(5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "times", [[], [5], [0, 0, 0], [0, 0, 1, 1, 1, 7, 9, 9, 40], [1e-9, 1, 2, 3, 1e3]]
)
def test_awkward_times_give_a_figure_or_a_reason(times):
    fits = fit_campaign(
        Campaign.of_times(times, 1000),
        models=[*FAILURE_TIME_MODELS, "phase-type"],
        intervals="best",
    )
    for fit in fits:
        assert (fit.status is Status.OK) == (fit.reason is None)
        if fit.usable:
            assert math.isfinite(fit.aic)
            assert fit.cumulative(1000) == pytest.approx(len(times))
    assert any(fit.usable for fit in fits) == bool(times)


def test_predicted_counts_are_scored_by_their_chance():
    counts = np.random.default_rng(3).poisson(4, 400)
    (record,) = prequential(Campaign.of_counts(counts[:40]), models=["constant"], start=10)
    means = counts.cumsum()[9:39] / np.arange(10, 40)
    assert record.log_likelihood == pytest.approx(stats.poisson.logpmf(counts[10:40], means).sum())
    assert (stats.poisson.cdf(counts[10:40] - 1, means) <= record.u).all()
    assert (record.u <= stats.poisson.cdf(counts[10:40], means) + 1e-12).all()
    (steady,) = prequential(Campaign.of_counts(counts), models=["constant"])
    (rising,) = prequential(Campaign.of_counts(np.arange(40)), models=["constant"])
    assert (len(steady.u), steady.bias, rising.bias) == (299, None, "optimistic")


@pytest.mark.parametrize(
    ("times", "end", "message"),
    [
        ([3, 2], None, r"times\[1\] is 2, before"),
        ([1, -2], None, "not negative"),
        ([1, 5], 4, "cannot end at 4"),
        ([], None, "the end of testing"),
        (np.arange(20_001), None, "over the limit"),
    ],
)
def test_impossible_times_are_refused(times, end, message):
    with pytest.raises(ValueError, match=message):
        Campaign.of_times(times, end)


def test_gap_models_refuse_counts():
    with pytest.raises(ValueError, match="needs the time of each failure"):
        fit_one(Campaign.of_counts([3, 2, 1]), "geometric")
