"""The search's short cuts, and interval ends that lie on a second ridge or at a limit."""

import numpy as np
import pytest
from scipy import special, stats

from models.growth import fit_growth, fit_growth_many
from models.growth._catalogue import BY_NAME
from models.growth._model import grid_of
from models.growth._periods import Periods
from models.growth._result import cumulative_bugs, times_to_intensity

SERIES = ([9, 4, 6, 0, 0, 2, 1, 0, 1], [1] + [0] * 40 + [30, 2], [50, 1] + [0] * 200 + [1])


@pytest.mark.parametrize("name", [name for name, model in BY_NAME.items() if model.exponent])
def test_a_models_exponent_gives_the_misfit_of_its_curve_all_over_its_range(name):
    model = BY_NAME[name]
    # A shape below e^-9 leaves a period's share to rounding in either form.
    axes = tuple(
        axis._replace(starts=(max(axis.low, -9), *axis.starts, axis.high / 2, axis.high))
        for axis in model.axes
    )
    periods = Periods.of([(np.array(one, float), np.arange(1.0, len(one) + 1)) for one in SERIES])
    with np.errstate(all="ignore"):
        constants = model.unpack(*grid_of(axes)[..., None].repeat(len(SERIES), axis=-1))
        quick, exact = periods.misfit(model, constants), periods.evaluate(model, constants)[0]
    # Where the curve makes the data all but impossible, neither keeps its digits.
    plausible = exact < 1e4
    assert quick[plausible] == pytest.approx(exact[plausible], rel=1e-6)
    assert (quick[~plausible] > 1e3).all()


def gompertz_fall(counts, fit, mu, sigma):
    """How far the log-likelihood is below the fit's, in units of the fall that is allowed."""
    edges = np.arange(len(counts) + 1.0)[:, None]
    shares = np.diff(-np.expm1(-np.exp(-mu / sigma) * np.expm1(edges / sigma)), axis=0)
    means = sum(counts) * shares / shares.sum(axis=0)
    observed = np.array(counts)[:, None]
    likelihood = (special.xlogy(observed, means) - means - special.gammaln(observed + 1)).sum(0)
    allowed = stats.chi2.ppf(0.9, 1) / 2 * max(fit.dispersion or 1, 1)
    return (fit.log_likelihood - likelihood) / allowed


def test_an_end_is_open_where_the_models_limit_fits_as_well():
    counts = [9, 8, 7, 5, 3, 2, 1, 1, 0, 1, 0, 0]
    (fit,) = fit_growth(counts, models=["truncated-gumbel-min"])
    sigma = 1e6  # with mu far below 0, the curve is all but an exponential one
    mu = -sigma * np.log(sigma * np.linspace(0.1, 1, 200))
    assert fit.limit is None
    assert gompertz_fall(counts, fit, mu, sigma).min() < 1
    assert fit.intervals["mu"][0] is None
    assert fit.intervals["sigma"][1] is None


@pytest.mark.parametrize("silence", [20, 57])
def test_no_curve_beyond_an_end_fits_well_enough_on_a_narrow_bent_ridge(silence):
    counts = [2, 2, 3, 2, 2, 7, 2, 2] + [0] * silence
    (fit,) = fit_growth(counts, models=["truncated-gumbel-min"])
    lower, sigma = fit.intervals["mu"][0], np.geomspace(1, 50, 4000)
    assert gompertz_fall(counts, fit, lower, sigma).min() == pytest.approx(1, abs=0.01)


def test_a_total_stands_although_too_few_bugs_are_left_for_a_float():
    (fit,) = fit_growth([1, 4, 5, 4, 3, 8, 4, 6, 1] + [0] * 269, models=["truncated-gumbel-min"])
    assert fit.total == pytest.approx(36)
    assert fit.remaining_interval == pytest.approx((0, 0))


def test_many_fits_look_ahead_as_each_does_alone():
    rising = [1, 3, 4, 9, 12, 15, 16]
    fits = [fit for row in fit_growth_many([*SERIES, rising, [0]], intervals="none") for fit in row]
    waits = times_to_intensity(fits, 0.2)
    assert waits == [fit.time_to_intensity(0.2) for fit in fits]
    assert {None, 0.0} < set(waits)
    usable = [fit for fit in fits if fit.usable]
    times = [np.arange(place % 4 + 1.0) for place in range(len(usable))]
    together = cumulative_bugs(usable, np.array([len(t) for t in times]), np.concatenate(times))
    alone = [fit.cumulative(t) for fit, t in zip(usable, times, strict=True)]
    assert together == pytest.approx(np.concatenate(alone), rel=1e-12)
