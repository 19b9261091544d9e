import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

from models.hazard import (
    ConstantHazard,
    HardwarePart,
    LinearHazard,
    WeibullHazard,
    _fit,
    first_failures,
    fit_hazards,
    life_table,
    system_reliability,
)
from models.status import Status

DEBIAN_2008 = life_table([25, 61, 340, 49, 55, 214, 136, 37, 40, 48], 1880)
PUBLISHED_LINE = LinearHazard(a=0.0004, b=0.078)
PUBLISHED_RATES = [0.027778, 0.025, 0.028571, 0.02381, 0.016667, 0.041667, 0.034483, 0.027778]


def simulated_table(lifetimes, periods):
    return life_table(np.histogram(lifetimes, np.arange(periods + 1))[0], len(lifetimes))


def test_only_the_first_bug_of_the_watch_fails_a_package():
    packages = ["apt", "apt", "apt", "bash", "dash", "sed", "bash"]
    assert first_failures(packages, [2, -1, 1, 0, 4, 1, 3], periods=4) == (1, 2, 0, 0)
    assert first_failures([], [], periods=2) == (0, 0)


def test_life_table_of_a_worked_example():
    table = life_table([2, 8, 0], 10)
    assert (table.survivors, table.density) == ((8, 0, 0), (0.2, 0.8, 0))
    assert table.hazard == pytest.approx((2 / 9, 2, None))


def test_published_reliabilities():
    observed = [DEBIAN_2008.reliability[month - 1] for month in (1, 5, 10)]
    assert observed == pytest.approx([0.98670, 0.71809, 0.46543], abs=5e-6)
    modelled = PUBLISHED_LINE.reliability([1, 5, 10])
    assert modelled == pytest.approx([0.92515, 0.68045, 0.46767], abs=5e-6)


def test_fair_fits_to_the_published_counts():
    fits = fit_hazards(DEBIAN_2008)
    assert fits.linear.model.a == pytest.approx(0.000145, abs=5e-7)
    assert fits.linear.model.b == pytest.approx(0.07714, abs=5e-6)
    assert fits.constant.model.rate == pytest.approx(0.07634, abs=5e-6)
    assert fits.weibull.model.alpha == pytest.approx(11.88, abs=5e-3)
    assert fits.weibull.model.beta == pytest.approx(1.279, abs=5e-4)
    errors = [fits.linear.rmse, fits.constant.rmse, fits.weibull.rmse]
    assert errors == pytest.approx([0.0442, 0.0441, 0.0431], abs=5e-5)
    assert pickle.loads(pickle.dumps(fits)) == fit_hazards(DEBIAN_2008)


def test_errors_of_the_published_curves():
    laws = [PUBLISHED_LINE, ConstantHazard(0.151), WeibullHazard(6.62, 2.10)]
    errors = [DEBIAN_2008.rmse(law.reliability(DEBIAN_2008.times)) for law in laws]
    assert errors == pytest.approx([0.045, 0.204, 0.208], abs=1e-3)


def test_published_system():
    parts = [HardwarePart(f"H{i}", rate=rate) for i, rate in enumerate(PUBLISHED_RATES)]
    whole = system_reliability(PUBLISHED_LINE, parts, [6])
    # The paper adds its rates before it rounds them.
    assert whole.hardware_rate == pytest.approx(0.225753, abs=1.5e-6)
    assert whole.system[0] == pytest.approx(0.16279, abs=5e-6)
    assert whole.software_overstatement[0] == pytest.approx(0.63078 / 0.16279 - 1, rel=1e-4)
    assert whole.hardware_overstatement[0] == pytest.approx(1 / 0.63078 - 1, rel=1e-4)


def test_parts_by_mtbf_and_rate_add_up():
    parts = [HardwarePart("disk", mtbf=4), HardwarePart("fan", rate=0.75)]
    whole = system_reliability(ConstantHazard(0), parts, [1, 1e6])
    assert whole.system == pytest.approx([1 / math.e, 0])
    assert whole.software_overstatement == pytest.approx([math.e - 1, None])


@pytest.mark.parametrize("a", [-0.02, 0, 0.02])
@pytest.mark.parametrize("b", [-0.1, 0, 0.1])
def test_a_line_counts_only_where_it_is_positive(a, b):
    times = np.linspace(0, 20, 2001)
    rates = np.maximum(b - a * times, 0)
    line = LinearHazard(a, b)
    assert line.hazard(times) == pytest.approx(rates)
    expected = np.exp(-integrate.cumulative_trapezoid(rates, times, initial=0))
    np.testing.assert_allclose(line.reliability(times), expected)


def test_hazards_of_the_rivals():
    law = stats.weibull_min(0.7, scale=5)
    assert WeibullHazard(5, 0.7).hazard([0, 3]) == pytest.approx([None, law.pdf(3) / law.sf(3)])
    assert ConstantHazard(0.2).hazard([0, 3]) == (0.2, 0.2)


@pytest.mark.parametrize("shape", [0.5, 1, 3])
def test_weibull_is_recovered_from_simulated_lifetimes(shape):
    lifetimes = 15 * np.random.default_rng(1).weibull(shape, 50_000)
    fit = fit_hazards(simulated_table(lifetimes, 18)).weibull
    assert fit.status is Status.OK
    assert (fit.model.alpha, fit.model.beta) == pytest.approx((15, shape), rel=0.03)


def test_line_and_constant_are_recovered_from_simulated_lifetimes():
    a, b = 0.002, 0.08
    draws = np.random.default_rng(2).exponential(size=200_000)
    lifetimes = (b - np.sqrt(np.maximum(b * b - 2 * a * draws, 0))) / a
    line = fit_hazards(simulated_table(lifetimes, 24)).linear
    assert line.status is Status.OK
    assert (line.model.a, line.model.b) == pytest.approx((a, b + a / 2), rel=0.03)
    assert fit_hazards(simulated_table(draws / b, 24)).constant.model.rate == pytest.approx(b, 0.01)


@pytest.mark.parametrize(
    ("failures", "population", "law", "status", "words"),
    [
        ([], 10, "linear", Status.TOO_LITTLE_DATA, "0 failures"),
        ([0] * 9, 10, "weibull", Status.TOO_LITTLE_DATA, "0 failures"),
        ([10, 0, 0, 0], 10, "constant", Status.TOO_LITTLE_DATA, "1 periods"),
        ([9, 0, 0, 0], 50, "weibull", Status.NOT_IDENTIFIED, "too few periods"),
        ([0, 0, 0, 9], 50, "weibull", Status.NOT_IDENTIFIED, "too few periods"),
        ([0, 0, 5, 5], 10, "weibull", Status.NOT_IDENTIFIED, "too few periods"),
        ([500, 1, 0, 0, 0], 1000, "weibull", Status.ON_BOUND, "limit of 0.1"),
        ([30, 9, 1, 0, 0, 0], 100, "linear", Status.ASSUMPTION_BROKEN, "negative after"),
        ([0, 0, 0, 1, 9, 30], 100, "linear", Status.ASSUMPTION_BROKEN, "negative before"),
        ([400, 5, 5, 5, 5], 1000, "constant", Status.ASSUMPTION_BROKEN, "misses"),
    ],
)
def test_statuses(failures, population, law, status, words):
    fit = getattr(fit_hazards(life_table(failures, population)), law)
    assert fit.status is status
    assert words in fit.reason


def test_a_search_cut_short_is_not_converged(monkeypatch):
    monkeypatch.setattr(_fit, "_MAX_ITERATIONS", 2)
    assert fit_hazards(DEBIAN_2008).weibull.status is Status.NOT_CONVERGED


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: life_table([6, 6], 10), "first bug only"),
        (lambda: life_table([1.5], 10), "whole numbers"),
        (lambda: life_table([1], 0), "population"),
        (lambda: first_failures(["apt"], [], 3), "one entry a bug"),
        (lambda: first_failures(["apt"], [0.5], 3), "whole numbers"),
        (lambda: HardwarePart("disk"), "exactly one"),
        (lambda: HardwarePart("disk", rate=1, mtbf=1), "exactly one"),
        (lambda: HardwarePart("disk", mtbf=0), "mtbf of 'disk'"),
        (lambda: PUBLISHED_LINE.reliability([-1]), r"times\[0\]"),
    ],
)
def test_invalid_arguments_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
