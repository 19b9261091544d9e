import math
import pickle
from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

from models.components import ComponentModel
from models.porting import (
    Conditionals,
    choose_growth,
    daily_faults,
    estimate_conditionals,
    network_step,
    portability,
)
from models.stack import StackModel
from models.status import Status

GIVEN = Conditionals(
    x_with_kernel=0.8, y_with_kernel=0.6, x_without_kernel=0.3, y_without_kernel=0.2
)


def mean_value(form, a, b, t):
    return a * (1 - np.exp(-b * t) * (1 if form == "exponential" else 1 + b * t))


def simulated_days(truth, days, seed):
    rng = np.random.default_rng(seed)
    kernel = rng.random(days) < 0.3
    x = rng.random(days) < np.where(kernel, truth.x_with_kernel, truth.x_without_kernel)
    y = rng.random(days) < np.where(kernel, truth.y_with_kernel, truth.y_without_kernel)
    return kernel, x, y


@pytest.mark.parametrize(
    ("form", "a", "b"),
    [
        ("exponential", 155.82, 0.0026),
        ("delayed-s", 43.966, 0.0305),
        ("exponential", 159.19, 0.0039),
        ("delayed-s", 60.7672, 0.0318),
        ("exponential", 28.270, 0.0056),
        ("delayed-s", 13.758, 0.0351),
    ],
)
def test_published_curves_are_chosen_and_recovered_from_simulated_counts(form, a, b):
    # A thousand copies of the component, so that sampling error is small.
    a, edges = 1000 * a, np.linspace(0, 3 / b, 31)
    counts = np.random.default_rng(1).poisson(np.diff(mean_value(form, a, b, edges)))
    choice = choose_growth(counts, lengths=np.diff(edges))
    assert (choice.status, choice.form) == (Status.OK, form)
    assert (choice.best.params["a"], choice.best.params["b"]) == pytest.approx((a, b), rel=0.03)
    misses = counts.cumsum() - choice.expected(edges[1:])
    assert choice.best.mse == pytest.approx(np.mean(misses**2))

    t = 1 / b
    slope = mean_value(form, a, b, t + 0.5) - mean_value(form, a, b, t - 0.5)
    assert choice.intensity(t)[0] == pytest.approx(slope, rel=0.03)
    rate = slope / (a - mean_value(form, a, b, t))
    assert choice.rate_per_remaining_fault(t)[0] == pytest.approx(rate, rel=0.05)
    assert pickle.loads(pickle.dumps(choice)) == choice


def test_a_curve_without_a_total_still_feeds_the_network():
    choice = choose_growth([6] * 24)
    assert choice.status is Status.NO_FINITE_TOTAL
    assert choice.rate_per_remaining_fault([1]) == (None,)
    assert daily_faults(choice, 3, days_per_period=30) == pytest.approx([0.2] * 3)


def test_a_barely_slowing_curve_has_no_rate_per_remaining_fault():
    choice = choose_growth([11, 10, 11, 10, 10, 9, 10, 9])
    assert (choice.status, choice.rate_per_remaining_fault(1)) == (Status.NOT_IDENTIFIED, (None,))


@pytest.mark.parametrize("counts", [[0] * 12, [5], []])
def test_an_unfitted_component_gives_too_little_data_all_the_way(counts):
    choice = choose_growth(counts)
    assert (choice.status, choice.form, choice.intensity(1)) == (
        Status.TOO_LITTLE_DATA,
        None,
        (None,),
    )
    assert portability(GIVEN, daily_faults(choice, 2), (0.1, 0.1)).status is Status.TOO_LITTLE_DATA


def test_both_processes_feed_the_network():
    component = ComponentModel("exponential", 14, (1,), (0.1,), 0)
    added = 14 * math.exp(1 - math.exp(-0.1 * 48)) - 14
    assert sum(daily_faults(component, 1461)) == pytest.approx(added)
    early = daily_faults(StackModel("delayed-s", 500, 0.05, 0.04, 0.02), 60)
    assert early[0] == 0 < early[-1]


def test_reference_step():
    assert network_step(0.5, GIVEN, 0.4, 0.1) == pytest.approx(0.336462, abs=5e-7)


def test_each_result_is_the_next_prior():
    result = portability(GIVEN, (-math.log(0.6), 50), (-math.log(0.9), 0))
    only_x = 0.336462 * 0.8 * 0.4 / (0.336462 * 0.8 * 0.4 + 0.663538 * 0.3 * 0.8)
    assert result.status is Status.OK
    assert result.kernel_chances == pytest.approx([0.336462, only_x], abs=1e-6)
    assert (result.x_chances[0], result.y_chances[0]) == pytest.approx((0.4, 0.1))


def test_equal_conditionals_leave_the_prior_alone():
    result = portability(Conditionals(0.7, 0.2, 0.7, 0.2), (0.4,) * 99, (0.1,) * 99, prior=0.3)
    assert result.kernel_chances == pytest.approx([0.3] * 99)
    assert result.status is Status.NOT_IDENTIFIED


def test_a_state_that_cannot_happen_leaves_the_prior_alone():
    assert network_step(0.3, Conditionals(0, 0.9, 0, 0.1), 1, 1) == pytest.approx(0.3)


def test_a_curve_that_collapses_is_degenerate():
    # Each quiet day divides the odds by 7, and 7**4 is the first power past 1000.
    result = portability(GIVEN, (0,) * 900, (0,) * 900)
    assert result.status is Status.ON_BOUND
    assert "on 897 of 900 days" in result.reason


def test_a_belief_that_rounds_to_one_can_still_fall():
    faults = (50,) * 30 + (0,) * 60
    chances = portability(GIVEN, faults, faults).kernel_chances
    assert chances[29] == 1
    assert chances[-1] < 1e-9


def test_faults_every_step_break_the_assumption():
    result = portability(GIVEN, (9, 9), (9, 9))
    assert result.status is Status.ASSUMPTION_BROKEN


def test_conditionals_are_recovered_from_simulated_days():
    fit = estimate_conditionals(*simulated_days(GIVEN, 30_000, seed=1))
    assert fit.status is Status.OK
    assert astuple(fit.conditionals) == pytest.approx(astuple(GIVEN), abs=0.015)
    assert fit.kernel_share == pytest.approx(0.3, abs=0.01)


def test_smoothing_keeps_estimates_off_zero_and_one():
    fit = estimate_conditionals([2] * 8 + [0] * 18, [3] * 8 + [0] * 18, [0] * 26)
    assert astuple(fit.conditionals) == pytest.approx((0.9, 0.1, 0.05, 0.05))


def test_chance_coincidence_is_not_identified():
    kernel, *parts = simulated_days(Conditionals(0.3, 0.2, 0.3, 0.2), 2000, seed=2)
    fit = estimate_conditionals(kernel, *parts)
    tables = [stats.contingency.crosstab(kernel, part).count for part in parts]
    g = sum(stats.chi2_contingency(table, False, "log-likelihood").statistic for table in tables)
    assert fit.status is Status.NOT_IDENTIFIED
    assert fit.p_value == pytest.approx(stats.chi2.sf(g, 2))
    result = portability(fit, (0.3,) * 50, (0.1,) * 50)
    assert (result.status, result.prior) == (Status.NOT_IDENTIFIED, fit.kernel_share)
    assert result.reason.startswith(fit.reason)


@pytest.mark.parametrize("kernel", [[], [0] * 50, [1] * 50])
def test_a_kernel_that_never_varies_is_too_little_data(kernel):
    fit = estimate_conditionals(kernel, kernel, kernel)
    assert (fit.status, fit.conditionals) == (Status.TOO_LITTLE_DATA, None)
    assert portability(fit, (1,), (1,)).status is Status.TOO_LITTLE_DATA


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Conditionals(0.5, 1.5, 0.5, 0.5), "y_with_kernel"),
        (lambda: network_step(0.5, GIVEN, 2, 0), "x_chance"),
        (lambda: portability(GIVEN, (1,), (1,), prior=1), "prior"),
        (lambda: portability(GIVEN, (1,), (1, 1)), "same days"),
        (lambda: portability(GIVEN, (1,), (-1,)), r"y_faults\[0\]"),
        (lambda: estimate_conditionals([1], [1], []), "same days"),
        (lambda: estimate_conditionals([1], [1], [1], smoothing=0), "smoothing"),
    ],
)
def test_invalid_arguments_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
