"""Results can be cached and shared out: they depend on their own series alone."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from models.growth import _fitting, best_fit, fit_growth, fit_growth_many


@pytest.fixture(scope="module")
def series():
    random = np.random.default_rng(4)
    simulated = [[], [0, 0, 0], [4], [2, 0, 0, 1]]
    for months in (5, 9, 17, 33, 64, 127, 200, 360):
        rates = np.exp(random.normal(-0.01, 0.2, months).cumsum())
        simulated += [random.poisson(rates / rates.sum() * bugs) for bugs in (15, 900)]
    return simulated


@pytest.fixture(scope="module")
def together(series):
    return fit_growth_many(series, intervals="best")


def test_a_series_alone_gives_the_same_bits_as_in_a_batch(series, together):
    assert [fit_growth(counts, intervals="best") for counts in series] == together


def test_order_and_batch_size_change_nothing(series, together, monkeypatch):
    monkeypatch.setattr(_fitting, "_WORK_PER_BATCH", 300)
    assert fit_growth_many(series[::-1], intervals="best") == together[::-1]


def test_all_intervals_are_independent_of_the_batch(series):
    assert fit_growth_many(series[8:14])[3] == fit_growth(series[11])


def test_another_process_gives_the_same_bits(series, together):
    program = (
        "import pickle, sys; from models.growth import fit_growth_many;"
        "fits = fit_growth_many(pickle.load(sys.stdin.buffer), intervals='best');"
        "pickle.dump(fits, sys.stdout.buffer)"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", program], input=pickle.dumps(series), cwd=Path(__file__).parents[2]
    )
    fits = pickle.loads(output)
    assert fits == together
    assert fits[-1][0].cumulative(400) == together[-1][0].cumulative(400)


def test_results_follow_the_order_of_models_and_ignore_the_others(series):
    everything = {fit.model: fit for fit in fit_growth(series[-1])}
    chosen = ["weibull", "constant", "pareto", "weibull"]
    assert fit_growth(series[-1], models=chosen) == tuple(everything[model] for model in chosen)


def test_each_series_has_its_own_lengths():
    fits = fit_growth_many([[4, 4], [4, 4, 4]], lengths=[[2, 2], None], models=["constant"])
    assert [row[0].params["rate"] for row in fits] == pytest.approx([2, 4])


def test_intervals_go_only_to_the_fits_that_asked(series, together):
    assert [fit for fit in together[-1] if fit.intervals] == [best_fit(together[-1])]
    assert not any(fit.intervals for fit in fit_growth(series[-1], intervals="none"))


def test_results_are_frozen(together):
    fit = together[-1][0]
    with pytest.raises(AttributeError):
        fit.aic = 0
    with pytest.raises(TypeError):
        fit.params["a"] = 0
