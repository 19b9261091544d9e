"""No series, however awkward, makes one of the papers' methods raise, warn or give NaN."""

import json
import pickle
from dataclasses import asdict

import numpy as np
import pytest

from models.components import Form, fit_components, weights_from_network
from models.hazard import fit_hazards, life_table
from models.porting import choose_growth, daily_faults, estimate_conditionals, portability
from models.repair import exponential_repair, kaplan_meier
from models.stack import fit_stack, performability
from models.status import Status

SERIES = {
    "empty": [],
    "all zero": [0] * 12,
    "one period": [30],
    "constant": [4] * 12,
    "rising": [2**power for power in range(12)],
    "huge": [10**12 // period for period in range(1, 13)],
    "leading zeros": [0] * 9 + [5, 9, 4],
    "trailing zeros": [5, 9, 4] + [0] * 9,
    "one spike": [1] * 6 + [10**6] + [1] * 5,
}

pytestmark = [
    pytest.mark.filterwarnings("error"),
    pytest.mark.parametrize("counts", SERIES.values(), ids=SERIES),
]


def assert_sound(*results):
    for result in results:
        json.dumps(asdict(result), allow_nan=False)
        assert bool(result.reason) == (result.status is not Status.OK)
        assert pickle.loads(pickle.dumps(result)) == result


def assert_finite_curves(model):
    times = [0, 1, 12, 1e4]
    measures = [model.expected, model.variance, model.instantaneous_mtbf, model.cumulative_mtbf]
    curves = [*(measure(times) for measure in measures), *model.sample_paths(times)]
    assert all(value is None or np.isfinite(value) for curve in curves for value in curve)


@pytest.mark.parametrize("survivors", [0, 1000])
def test_hazard(counts, survivors):
    fits = fit_hazards(life_table(counts, max(sum(counts) + survivors, 1)))
    assert_sound(fits.linear, fits.constant, fits.weibull)


@pytest.mark.parametrize("form", list(Form))
def test_stack(counts, form):
    fit = fit_stack(counts, form)
    assert_sound(fit)
    if fit.model:
        assert_finite_curves(fit.model)
        assert_sound(performability(fit.model, 0.1, range(13)))


@pytest.mark.parametrize("form", list(Form))
@pytest.mark.parametrize("options", [{}, {"scaled": True}, {"objective": "increments"}])
def test_components(counts, form, options):
    fit = fit_components(counts, [0.3, 0.7], 14, form, **options)
    assert_sound(fit)
    if fit.model:
        assert_finite_curves(fit.model)


def test_network(counts):
    by_component = np.column_stack([counts, counts[::-1]])
    assert_sound(weights_from_network(np.full((len(counts), 4), 0.5), by_component))


def test_porting(counts):
    faults = daily_faults(choose_growth(counts), 90)
    estimate = estimate_conditionals([0, 1] * 6, *[np.resize(counts, 12)] * 2)
    assert_sound(estimate, portability(estimate, faults, faults))


def test_repair(counts):
    closed = [True] * len(counts)
    assert_sound(kaplan_meier(counts, closed), exponential_repair(counts, closed))
