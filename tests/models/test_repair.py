import math
import pickle

import numpy as np
import pytest
from scipy import stats

from models.repair import aalen_johansen, exponential_repair, kaplan_meier
from models.status import Status

DURATIONS = [1, 2, 2, 3, 4, 5, 6, 8]
OBSERVED = [True, True, False, True, False, True, True, False]


def simulated_repairs(seed, size=400, mttr=10.0):
    rng = np.random.default_rng(seed)
    repair, watched = rng.exponential(mttr, size), rng.uniform(0, 3 * mttr, size)
    return np.minimum(repair, watched), repair <= watched


def test_steps_match_a_worked_example():
    survival = kaplan_meier(DURATIONS, OBSERVED)
    assert (survival.status, survival.closed, survival.censored) == (Status.OK, 5, 3)
    assert survival.times == (1, 2, 3, 5, 6)
    assert survival.at_risk == (8, 7, 5, 3, 2)
    assert survival.shares_open == pytest.approx([7 / 8, 3 / 4, 3 / 5, 2 / 5, 1 / 5])
    assert (survival.median, survival.quantile(0.25), survival.quantile(0.9)) == (5, 2, None)
    assert [survival.share_open(age) for age in (0.5, 2, 8, 9)] == pytest.approx(
        [1, 3 / 4, 1 / 5, None]
    )
    assert pickle.loads(pickle.dumps(survival)) == survival


def test_curve_and_median_interval_agree_with_scipy():
    durations, observed = simulated_repairs(1)
    durations = durations.round(1)
    ours = kaplan_meier(durations, observed)
    theirs = stats.ecdf(stats.CensoredData.right_censored(durations, ~observed)).sf
    band = theirs.confidence_interval(0.9, method="log-log")
    assert ours.shares_open == pytest.approx(theirs.evaluate(ours.times))
    assert ours.median_lower == theirs.quantiles[band.low.probabilities <= 0.5][0]
    assert ours.median_upper == theirs.quantiles[band.high.probabilities <= 0.5][0]


def test_intervals_cover_the_truth_at_their_level():
    samples = [simulated_repairs(seed, size=120) for seed in range(400)]
    medians = [kaplan_meier(*sample) for sample in samples]
    means = [exponential_repair(*sample) for sample in samples]
    assert np.mean([m.median_lower <= 10 * math.log(2) <= m.median_upper for m in medians]) > 0.85
    assert 0.85 < np.mean([m.mttr_lower <= 10 <= m.mttr_upper for m in means]) < 0.95
    assert np.mean([m.mttr for m in means]) == pytest.approx(10, rel=0.02)
    assert {m.status for m in means} == {Status.OK}


def test_a_curve_that_ends_on_zero_is_known_for_ever():
    survival = kaplan_meier(range(1, 11), [1] * 10)
    assert (survival.median, survival.share_open(99)) == (5, 0)


def test_a_median_that_is_never_reached_is_none():
    survival = kaplan_meier([1] * 5 + [9] * 95, [True] * 5 + [False] * 95)
    assert survival.status is Status.OK
    assert (survival.median, survival.median_lower, survival.median_upper) == (None, None, None)


@pytest.mark.parametrize("estimator", [kaplan_meier, exponential_repair])
@pytest.mark.parametrize("sample", [([], []), ([3, 4], [False, False]), ([3], [True])])
def test_few_closings_are_too_little_data(estimator, sample):
    result = estimator(*sample)
    assert result.status is Status.TOO_LITTLE_DATA
    assert "at least 5" in result.reason


def test_open_bugs_add_time_but_no_repairs():
    repair = exponential_repair(DURATIONS, OBSERVED)
    assert (repair.mttr, repair.rate) == pytest.approx((31 / 5, 5 / 31))


def test_instant_repairs_are_on_the_bound():
    repair = exponential_repair([0] * 6, [True] * 6)
    assert (repair.status, repair.mttr, repair.rate) == (Status.ON_BOUND, 0, None)


def test_skewed_repair_times_break_the_exponential_assumption():
    durations = np.random.default_rng(2).lognormal(0, 2.5, 300)
    assert exponential_repair(durations, [True] * 300).status is Status.ASSUMPTION_BROKEN


@pytest.mark.parametrize(
    ("durations", "observed", "cause"),
    [
        ([1, -1], [1, 1], r"durations\[1\]"),
        ([math.nan], [1], r"durations\[0\]"),
        ([1, 2], [1], "one flag for each"),
        ([1], [2], "true and false"),
    ],
)
def test_invalid_arguments_name_the_cause(durations, observed, cause):
    with pytest.raises(ValueError, match=cause):
        kaplan_meier(durations, observed)


def test_a_bug_closed_unfixed_is_never_fixed_later():
    # Fixed at 0, 2 and 5; closed unfixed at 1 and 3; one open at 4. Of the two left at 4, which
    # are a third of all, the one still watched is fixed.
    fixes = aalen_johansen(range(6), [1, 1, 1, 1, 0, 1], [1, 0, 1, 0, 0, 1], ages=(0, 2.5, 9))
    assert fixes.shares_by_age[0] == pytest.approx([1 / 6, 2 / 6, 2 / 6 + 1 / 3])
    assert (fixes.fixed, fixes.closed_unfixed, fixes.open, fixes.median) == (3, 2, 1, 5)


def test_without_open_bugs_the_share_fixed_is_binomial_and_may_have_no_median():
    fixed = np.arange(200) % 5 < 2
    fixes = aalen_johansen(np.arange(200) // 3, [True] * 200, fixed, ages=[1000])
    assert fixes.share == pytest.approx(0.4)
    assert fixes.errors_by_age[0, 0] == pytest.approx(math.sqrt(0.4 * 0.6 / 200))
    assert np.isnan(fixes.median)


def test_with_no_other_closings_each_group_is_its_own_kaplan_meier():
    samples = [simulated_repairs(seed, 20 + 30 * seed) for seed in range(4)]
    durations, closed = map(np.concatenate, zip(*samples, strict=True))
    groups = np.repeat([3, 2, 1, 0], [len(sample[0]) for sample in samples])
    fixes = aalen_johansen(durations, closed, closed, groups=groups, ages=(5, 1000))
    for group, sample in enumerate(reversed(samples)):
        survival = kaplan_meier(*sample)
        assert fixes.median[group] == survival.median
        assert fixes.shares_by_age[group, 0] == pytest.approx(1 - survival.share_open(5))
        assert np.isnan(fixes.shares_by_age[group, 1]) == (survival.share_open(1000) is None)


def test_the_median_of_the_share_fixed_is_held_by_its_interval():
    rng = np.random.default_rng(5)
    closing, watched = rng.exponential(10, 100_000), rng.uniform(0, 60, 100_000)
    closed = closing <= watched
    fixed, groups = closed & (rng.random(100_000) < 0.8), np.arange(100_000) // 200
    fixes = aalen_johansen(np.minimum(closing, watched), closed, fixed, groups=groups)
    truth = -10 * math.log(1 - 0.5 / 0.8)
    assert 0.86 < np.mean((fixes.median_lower <= truth) & (truth <= fixes.median_upper)) < 0.94


def test_a_fix_must_be_a_closing():
    with pytest.raises(ValueError, match="must also be closed"):
        aalen_johansen([1, 2], [True, False], [True, True])
