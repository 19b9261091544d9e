"""Bugs to come, waits, costs, the demonstration test and the verdict."""

import math

import numpy as np
import pytest

from benchmarks import campaign as benchmark
from benchmarks.growth_data import musa_counts
from models.campaign import (
    Campaign,
    Costs,
    Target,
    bugs_to_come,
    demonstrate,
    fit_campaign,
    ship_or_wait,
)
from models.campaign._to_come import ERRORS
from tests.models.classic import from_pysrat, from_reference

FADING = np.random.default_rng(0).poisson(np.diff(-400 * np.exp(-0.1 * np.arange(31))))
FEW = ["goel-okumoto", "weibull", "musa-okumoto", "power-law", "constant"]


def test_bugs_to_come_holds_on_musas_sets_each_left_out():
    from_pysrat("musa", "sys1g")
    cuts = benchmark.cuts(musa_counts().values())
    assert len(cuts) == 111
    assert benchmark.errors(cuts) == pytest.approx(ERRORS, abs=0.006)
    for ranges in (benchmark.left_out(cuts), benchmark.shipped(cuts)):
        held, score = benchmark.scores(cuts, ranges)
        assert 0.85 <= held <= 0.95
        assert score <= 2.6


def test_bugs_to_come_follows_the_level_the_unit_and_a_clear_fall():
    narrow, usual, wide = (bugs_to_come([5] * 40, 20, level) for level in (0.5, 0.9, 0.99))
    assert (
        wide.lower
        < usual.lower
        < narrow.lower
        < usual.median
        < narrow.upper
        < usual.upper
        < wide.upper
    )
    assert usual.lower < 100 < usual.upper
    assert bugs_to_come([5] * 40, 140, lengths=[7] * 40).upper == usual.upper
    over = bugs_to_come([20] * 10 + [0] * 30, 20)
    assert (over.lower, over.median < 3, over.upper < 30) == (0, True, True)
    assert usual.calibrated and not bugs_to_come([5] * 40, 400).calibrated
    assert bugs_to_come([0, 0], 5).lower == bugs_to_come([9, 9], 0).upper == 0


@pytest.mark.parametrize(
    ("model", "chance", "waits"),
    [
        ("goel-okumoto", 0.81630, [20_835, 39_516, 20_255]),
        ("musa-okumoto", 0.64226, [327_907, 729_009, 319_449]),
    ],
)
def test_published_waits(model, chance, waits):
    (fit,) = fit_campaign(Campaign.of_times(from_reference("sys1")["FT"], 91_208), models=[model])
    reliable = Target(reliability=0.95, mission=1000)
    assert reliable.reliability_now(fit) == pytest.approx(chance, abs=1e-5)
    found = [
        Target(intensity=1e-4).wait(fit),
        reliable.wait(fit),
        Costs(1, 50, 0.005, 1e6).cheapest_wait(fit),
    ]
    assert found == pytest.approx(waits, rel=2e-5)


def test_waits_have_goel_okumotos_closed_forms():
    (fit,) = fit_campaign(Campaign.of_counts(FADING), models=["goel-okumoto"])
    a, b = fit.params.values()
    by_rate = math.log(a * b / 0.5) / b - 30
    by_mission = math.log(a * -math.expm1(-2 * b) / -math.log(0.9)) / b - 30
    assert Target(intensity=0.5).wait(fit) == pytest.approx(by_rate)
    assert Target(intensity=0.5, reliability=0.9, mission=2).wait(fit) == pytest.approx(by_mission)
    assert Costs(1, 11, 5, 1000).cheapest_wait(fit) == pytest.approx(by_rate)
    assert Costs(5, 5, 5, 1000).cheapest_wait(fit) == 0
    assert Costs(1, 11, 5, 31).cheapest_wait(fit) == math.inf


def test_a_hump_that_is_not_worth_crossing_is_not_waited_for():
    t = np.arange(11)
    counts = np.round(np.diff(-1e6 * (1 + t / 30) * np.exp(-t / 30)))
    (fit,) = fit_campaign(Campaign.of_counts(counts), models=["delayed-s"], intervals="none")
    peak = fit.intensity_at(1 / fit.params["b"])
    assert (
        fit.time_to_intensity(0.98 * peak) > 0 == Costs(0, 1, 0.98 * peak, 1e4).cheapest_wait(fit)
    )


def test_the_demonstrations_published_lines():
    for failures, tau in [(0, 2.1972), (1, 2.8904), (4, 4.9698)]:
        result = demonstrate(Campaign.of_times(np.arange(1, failures + 1) * 50, 900), 0.01)
        assert (result.verdict, result.failures) == ("accept", failures)
        assert result.at == pytest.approx(100 * tau, abs=0.01)
    assert demonstrate(Campaign.of_times([0.1, 0.2, 0.3, 0.575], 99), 1).verdict == "reject"
    open_still = demonstrate(Campaign.of_times([0.1, 0.2, 0.3, 0.576]), 1)
    assert (open_still.verdict, open_still.wait) == (
        "continue",
        pytest.approx(4.9698 - 0.576, abs=1e-4),
    )


@pytest.mark.parametrize(("rate", "accepted"), [(1, 0.921), (2, 0.103)])
def test_the_demonstration_keeps_its_risks(rate, accepted):
    times = np.random.default_rng(1).exponential(1 / rate, (2000, 120)).cumsum(axis=1)
    verdicts = [demonstrate(Campaign.of_times(row), 1).verdict for row in times]
    assert verdicts.count("accept") / 2000 == pytest.approx(accepted, abs=0.02)


def test_a_demonstration_on_counts_starts_at_the_freeze_and_judges_whole_periods():
    campaign = Campaign.of_counts([9, 9, 0, 0, 1, 0, 0])
    assert demonstrate(campaign, 1).verdict == "reject"
    result = demonstrate(campaign, 1, since=2)
    assert (result.verdict, result.at, result.failures) == ("accept", 3, 1)


@pytest.mark.parametrize(
    ("counts", "target", "verdict", "growth"),
    [
        (FADING, 6, "ship", "growing"),
        (FADING, 0.5, "wait", "growing"),
        (FADING, 2.2, "too-early", "growing"),
        (np.random.default_rng(2).poisson(10, 30), 1, "never", "not-shown"),
        (np.random.default_rng(2).poisson(10, 30), 20, "ship", "not-shown"),
        (np.arange(30), 1, "never", "worsening"),
        ([2, 1, 2, 2, 1, 2, 2], 0.1, "too-early", "not-shown"),
        ([40] + [0] * 20, 1, "too-early", "too-little-data"),
        ([3, 1, 0, 0], 1, "too-early", "too-little-data"),
    ],
)
def test_verdicts(counts, target, verdict, growth):
    advice = ship_or_wait(Campaign.of_counts(counts), Target(intensity=target), models=FEW)
    assert (advice.verdict, advice.growth) == (verdict, growth)


def test_the_range_of_the_wait_holds_the_truth_and_leaves_out_ruled_out_models():
    advice = ship_or_wait(Campaign.of_counts(FADING), Target(intensity=0.5), models=FEW)
    assert advice.wait.lower < math.log(40 / 0.5) / 0.1 - 30 < advice.wait.upper < 30
    assert {rival.fit.model for rival in advice.rivals if rival.plausible} == {
        "goel-okumoto",
        "weibull",
    }
    assert advice.wait.by_model["constant"] == math.inf
