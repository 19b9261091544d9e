import numpy as np
import pytest
from scipy import stats

from models.comparison import compare_counts, compare_shares, growing_shares, onsets, rises

pytestmark = pytest.mark.filterwarnings("error")


def bursty(means, seed, shape=4):
    rng = np.random.default_rng(seed)
    return rng.poisson(means * rng.gamma(shape, 1 / shape, means.shape)).astype(float)


def differ(ratios):
    return (ratios.upper < 1) | (ratios.lower > 1)


def test_onsets_ignore_strays_and_a_trickle_of_testing():
    rng = np.random.default_rng(0)
    days, starts = [], np.arange(50) * 100.0 + 2000
    for start in starts:
        before = start - np.append(rng.uniform(0, 1800, 5), rng.uniform(0, 200, 8))
        days.append(np.sort(np.append(before, start + rng.exponential(250, 150))))
    errors = onsets(np.concatenate(days), np.repeat(np.arange(50), 163)) - starts
    assert np.median(abs(errors)) < 5
    assert abs(errors).max() < 45


@pytest.mark.parametrize("months", [1, 3, 12])
def test_equal_releases_are_seldom_called_different(months):
    means = np.tile(10 * 0.85 ** np.arange(months), (2000, 1))
    assert differ(compare_counts(bursty(means, 1), bursty(means, 2))).mean() < 0.07


def test_a_release_with_a_third_of_the_bugs_is_found_better():
    means = np.tile(30 * 0.85 ** np.arange(12), (500, 1))
    assert (compare_counts(bursty(means / 3, 1), bursty(means, 2)).upper < 1).mean() > 0.8


def test_no_bugs_on_one_side_or_both():
    ratios = compare_counts(np.array([[0.0] * 6] * 2), np.array([[0.0] * 6, [9.0] * 6]))
    assert differ(ratios).tolist() == [False, True]


def test_shares_differ_only_where_fishers_test_agrees():
    first, second = (grid.ravel() for grid in np.mgrid[0:40:3, 0:60:3])
    found = differ(compare_shares(first, np.full(first.size, 80), second, np.full(first.size, 120)))
    tables = [[[a, 80 - a], [b, 120 - b]] for a, b in zip(first, second, strict=True)]
    p_values = np.array([stats.fisher_exact(table).pvalue for table in tables])
    assert p_values[found].max() < 0.06
    assert found[p_values < 0.005].all()


@pytest.mark.parametrize(("growth", "low", "high"), [(1, 0, 0.05), (4, 0.7, 1)])
def test_growing_shares_are_found_and_false_alarms_held_over_all_components(growth, low, high):
    means = np.tile(np.repeat(10 / np.arange(1, 21), 36).reshape(20, 36), (300, 1, 1))
    means[:, 3, -12:] *= growth
    counts = bursty(means, 3)
    totals, projects = np.repeat(counts.sum(axis=1), 20, axis=0), np.arange(6000) // 20
    found = growing_shares(counts.reshape(-1, 36), totals, 12, projects).reshape(300, 20)
    assert low <= found.any(axis=1).mean() <= high


def test_a_backlog_must_stand_out_among_its_projects_components():
    # Seven gains and no loss have a chance of 1 in 128: enough alone, but not among ten.
    gains, losses = np.array([7.0, 7] + [3] * 9), np.array([0.0, 0] + [3] * 9)
    assert rises(gains, losses, np.array([0] + [1] * 10)).tolist() == [True] + [False] * 10
