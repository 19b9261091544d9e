"""Phase-type curves against the matrix exponential, and pysrat's likelihoods as floors."""

import numpy as np
import pytest
from scipy import linalg, stats

from models.campaign import Campaign, fit_campaign, fit_phase_type
from models.campaign._phases import PhaseCourse, canonical
from models.status import Status
from tests.models.classic import from_pysrat


def by_matrix(starts, rates, times):
    """The bugs found by each time, and the intensity then."""
    generator = np.diag(rates[:-1], 1) - np.diag(rates)
    generator[-1, 0] = 1e-300  # scipy's shortcut for triangles loses digits at near ties
    hidden = np.array([np.asarray(starts) @ linalg.expm(generator * t) for t in times])
    return sum(starts) - hidden.sum(axis=1), hidden[:, -1] * rates[-1]


def test_the_published_value():
    course = PhaseCourse((0.5, 0.3, 0.2), (0.1, 0.2, 0.4), span=5)
    assert course.cumulative(np.array([10.0])) == pytest.approx([0.562407], abs=1e-6)


@pytest.mark.parametrize("rates", [[2.0] * 5, [0.01, 0.01, 3, 3.0001, 900], [5, 0.2, 40, 1, 0.2]])
def test_tied_stiff_and_unsorted_rates_agree_with_the_matrix_exponential(rates):
    starts, times = np.array([5, 0, 1, 3, 1.0]), np.geomspace(1e-3, 60, 12)
    sorted_starts, sorted_rates = canonical(starts, np.array(rates))
    assert list(sorted_rates) == sorted(rates)
    course = PhaseCourse(tuple(sorted_starts), tuple(sorted_rates), span=1)
    found, intensity = by_matrix(starts, rates, times)
    assert course.cumulative(times) == pytest.approx(found, rel=1e-7)
    assert course.intensity(times) == pytest.approx(intensity, rel=1e-6, abs=0)


def test_published_floors():
    campaign = Campaign.of_counts(from_pysrat("musa", "sys1g")["fault"])
    for fit, floor in zip(
        fit_phase_type(campaign, (2, 3, 5)), (-180.732, -178.189, -176.002), strict=True
    ):
        assert fit.log_likelihood > floor - 1e-3


@pytest.mark.parametrize("timed", [True, False])
def test_the_likelihood_follows_from_the_parameters_and_one_phase_is_goel_okumoto(timed):
    random = np.random.default_rng(0)
    times = np.sort(np.append(random.exponential(0.5, 60), random.gamma(3, 5, 120)))
    campaign = Campaign.of_times(times[times < 40], 40)
    campaign = campaign if timed else campaign.coarse(40)
    one, two, four = fit_phase_type(campaign, (1, 2, 4))
    exponential, chosen = fit_campaign(campaign, models=["goel-okumoto", "phase-type"])
    assert one.log_likelihood == pytest.approx(exponential.log_likelihood, abs=1e-3)
    assert one.log_likelihood < two.log_likelihood < four.log_likelihood
    assert chosen.aic <= four.aic + 1e-3
    total, *rest = four.params.values()
    found, intensity = by_matrix(total * np.array(rest[:4]), rest[4:], [*campaign.times, 40])
    expected = np.log(intensity[:-1]).sum() - found[-1]
    if not timed:
        expected = stats.poisson.logpmf(campaign.counts, np.diff(found[:-1], prepend=0)).sum()
    assert four.log_likelihood == pytest.approx(expected, abs=1e-5)
    assert (four.aic, four.intensity) == pytest.approx((16 - 2 * expected, intensity[-1]))


def test_phases_are_limited_by_the_data():
    one, three = fit_phase_type(Campaign.of_counts([9, 5, 3, 2, 1]), (1, 3))
    assert (one.status, three.status) == (Status.OK, Status.TOO_LITTLE_DATA)
    with pytest.raises(ValueError, match="over the limit"):
        fit_phase_type(Campaign.of_counts([1]), (11,))
