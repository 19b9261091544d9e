"""Series on which a growth model has no ordinary answer, and arguments that are wrong."""

import dataclasses
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from models.growth import MODELS, best_fit, fit_growth, fit_growth_many
from models.status import Status

pytestmark = pytest.mark.filterwarnings("error")

AWKWARD = {
    "constant": [7] * 30,
    "rising": 2 ** np.arange(30),
    "spike": [0] * 10 + [50] + [0] * 10,
    "huge and constant": [1e12] * 24,
    "huge and falling": np.round(1e12 * 0.9 ** np.arange(40)),
    "huge spike": [1] * 10 + [1e12] + [1] * 10,
    "import at the start": [5000] + [1, 0, 0] * 50,
    "stray after silence": [1e6, 1e3, 1] + [0] * 300 + [1],
    "two peaks": [50, 3] + [0] * 20 + [3, 50],
}


def fit_one(counts, model, **options):
    return fit_growth(counts, models=[model], **options)[0]


def assert_sound(fit, counts):
    fields = {field.name: getattr(fit, field.name) for field in dataclasses.fields(fit)}
    json.dumps(fields, default=dict, allow_nan=False)
    assert (fit.status is Status.OK) == (fit.reason is None)
    assert (fit.remaining is None) == (fit.total is None) == (fit.remaining_reason is not None)
    if not fit.usable:
        assert fit.aic is fit.cumulative(1) is fit.intensity_at(1) is None
        assert fit.chance_of_no_bug(1) is fit.time_to_intensity(1) is None
        return
    end = len(counts)
    start, now, later = fit.cumulative([0, end, end + 1])
    assert (start, now) == (0, pytest.approx(sum(counts)))
    assert now * (1 - 1e-9) <= later < math.inf
    assert (fit.intensity_at([0, end, 1e6 * end]) >= 0).all()
    assert 0 <= fit.chance_of_no_bug(1) <= fit.chance_of_no_bug(0) == 1
    assert (fit.params.get("a") or 0) <= 1000 * sum(counts)
    for name, (lower, upper) in fit.intervals.items():
        assert lower is None or lower <= fit.params[name]
        assert upper is None or upper >= fit.params[name]


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_series_give_a_sound_answer_or_a_reason(name):
    fits = fit_growth(AWKWARD[name])
    assert best_fit(fits) is not None
    for fit in fits:
        assert_sound(fit, AWKWARD[name])


@settings(max_examples=20)
@given(st.lists(st.integers(0, 3) | st.integers(0, 10_000), min_size=4, max_size=30))
def test_any_counts_give_a_sound_answer_and_no_model_loses_to_its_special_case(counts):
    fits = {fit.model: fit for fit in fit_growth(counts, intervals="best")}
    for fit in fits.values():
        assert_sound(fit, counts)
    for general, special in [("gamma", "delayed-s"), ("weibull", "goel-okumoto")]:
        if fits[general].usable:
            assert fits[general].log_likelihood >= fits[special].log_likelihood - 1e-4


@pytest.mark.parametrize(
    ("counts", "why"), [([], "periods"), ([9], "periods"), ([0] * 12, "no bug in any period")]
)
def test_too_little_data(counts, why):
    fits = fit_growth(counts)
    assert best_fit(fits) is None
    for fit in fits:
        assert fit.status is Status.TOO_LITTLE_DATA
        assert why in fit.reason
        assert_sound(fit, counts)


def test_a_single_spike_supports_only_a_constant_rate():
    fits = fit_growth(AWKWARD["spike"])
    assert [fit.model for fit in fits if fit.usable] == ["constant"]
    assert fits[0].reason == "this model needs bugs in at least 2 periods"


@pytest.mark.parametrize(
    ("model", "limit", "curve"),
    [
        ("goel-okumoto", "constant", lambda t: 7 * t),
        ("pareto", "constant", lambda t: 7 * t),
        ("delayed-s", "quadratic", lambda t: 3 * t**2),
        *(
            (model, "power-law", lambda t: t**3)
            for model in ("gamma", "weibull", "log-normal", "log-logistic", "log-gumbel-max")
        ),
        *(
            (model, "exponential-rise", lambda t: 2**t - 1)
            for model in MODELS
            if model.startswith("truncated")
        ),
    ],
)
def test_an_infinite_total_has_the_limiting_likelihood_and_curve(model, limit, curve):
    counts = np.diff(curve(np.arange(13)))
    fit = fit_one(counts, model)
    assert (fit.status, fit.limit) == (Status.NO_FINITE_TOTAL, limit)
    assert fit.params["a"] is fit.total is fit.remaining is None
    assert fit.log_likelihood == pytest.approx(stats.poisson.logpmf(counts, counts).sum())
    assert fit.cumulative(18) == pytest.approx(curve(18), rel=1e-4)
    assert fit.time_to_intensity(1) is None


def test_a_parameter_that_survives_the_limit_is_reported():
    fit = fit_one(np.diff(np.arange(13) ** 3), "weibull")
    assert dict(fit.params) == {"a": None, "shape": pytest.approx(3, rel=1e-4), "scale": None}
    assert list(fit.intervals) == ["shape"]


def test_a_limit_with_a_total_keeps_it():
    counts = [40, 36, 27, 15, 7, 2, 1, 0]
    pareto, exponential = fit_growth(counts, models=["pareto", "goel-okumoto"])
    assert (pareto.status, pareto.limit) == (Status.ON_BOUND, "goel-okumoto")
    assert pareto.total == exponential.total
    assert pareto.aic == pytest.approx(exponential.aic + 2)
    assert pareto.remaining_interval[1] >= exponential.remaining_interval[1]


@pytest.mark.parametrize("intervals", ["none", "all"])
def test_remaining_bugs_are_withheld_when_the_total_has_no_upper_bound(intervals):
    fit = fit_one([12, 10, 11, 9, 10, 8, 9, 8], "goel-okumoto", intervals=intervals)
    assert fit.status is Status.OK
    assert fit.total is fit.remaining is fit.remaining_interval is None
    assert "not identified" in fit.remaining_reason
    if intervals == "all":
        assert fit.intervals["a"][1] is None
        assert fit.intervals["b"][0] == 0


def test_a_remote_total_is_not_reported_as_a_number():
    counts = np.round(np.diff(-1e12 * np.exp(-2e-5 * np.arange(26))))
    fit = fit_one(counts, "goel-okumoto")
    assert (fit.status, fit.params["a"]) == (Status.NOT_IDENTIFIED, None)


def test_huge_counts_keep_their_precision():
    fit = fit_one(AWKWARD["huge and falling"], "goel-okumoto")
    assert dict(fit.params) == pytest.approx({"a": 1e13, "b": -math.log(0.9)}, rel=1e-6)
    # At this size the Poisson law is the normal one.
    peak = stats.norm.logpdf(0, scale=np.sqrt(AWKWARD["huge and falling"])).sum()
    assert fit.log_likelihood == pytest.approx(peak, abs=0.02)


def test_a_target_intensity_counts_only_once_the_peak_is_past():
    t = np.arange(11)
    fit = fit_one(np.round(np.diff(-1e6 * (1 + t / 20) * np.exp(-t / 20))), "delayed-s")
    assert fit.time_to_intensity(fit.intensity * 1.05) > 10
    assert fit.time_to_intensity(1e6) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"counts": [1, -1]}, r"counts\[1\] is -1"),
        ({"counts": [1, 2, 0.5]}, r"counts\[2\] is 0.5"),
        ({"counts": [math.nan]}, r"counts\[0\] is nan"),
        ({"counts": [math.inf]}, r"counts\[0\] is inf"),
        ({"counts": ["many"]}, "sequence of numbers"),
        ({"counts": [[1, 2]]}, "flat sequence"),
        ({"lengths": [1, 1]}, "2 lengths for 3 counts"),
        ({"lengths": [1, 0, 1]}, r"lengths\[1\] is 0"),
        ({"lengths": [1, 1e-20, 1]}, "of the whole time"),
        ({"models": ["gompertz"]}, "unknown model 'gompertz'"),
        ({"models": "gamma"}, "models must be a sequence"),
        ({"models": []}, "models is empty"),
        ({"intervals": True}, "intervals must be"),
        ({"level": 90}, "level must lie"),
    ],
)
def test_invalid_arguments_name_the_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        fit_growth(**{"counts": [3, 2, 1], **arguments})


def test_an_invalid_series_of_a_batch_is_named():
    with pytest.raises(ValueError, match=r"series 1: counts\[0\]"):
        fit_growth_many([[1, 2], [-1]])
    with pytest.raises(ValueError, match="1 entries for 2 series"):
        fit_growth_many([[1], [2]], lengths=[None])


@pytest.mark.parametrize(
    "method", ["cumulative", "intensity_at", "chance_of_no_bug", "time_to_intensity"]
)
@pytest.mark.parametrize("value", [-1, math.nan, "soon"])
def test_methods_refuse_impossible_values(method, value):
    with pytest.raises(ValueError, match="must be"):
        getattr(fit_one([3, 2, 1], "constant"), method)(value)
