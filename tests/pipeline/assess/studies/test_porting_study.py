import math
from datetime import timedelta

import numpy as np
import pytest

from tests.pipeline.assess.studies.bench import Bench, bug, month, monthly

DAYS = 731
GIVEN = {
    "x": {"with_kernel": 0.8, "without_kernel": 0.3},
    "y": {"with_kernel": 0.6, "without_kernel": 0.2},
}


def on_days(project, days):
    return [bug(project, month(0, 1) + timedelta(days=day, hours=12)) for day in days]


def following(cumulative):
    return np.diff(np.round(cumulative(np.arange(25)))).astype(int)


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    bugs = [
        *on_days("kernel", range(0, DAYS, 10)),
        *on_days("echo", range(0, DAYS, 20)),
        *on_days("apart", range(5, DAYS, 10)),
        *monthly("x", following(lambda t: 300 * (1 - np.exp(-0.1 * t)))),
        *monthly("y", following(lambda t: 200 * (1 - (1 + 0.2 * t) * np.exp(-0.2 * t)))),
        *monthly("u", [100, *following(lambda t: 100 * np.exp(1 - np.exp(-0.1 * t)))], first=-1),
        *monthly("w", [50, *following(lambda t: 50 * np.exp(2 - 2 * np.exp(-0.1 * t)))], first=-1),
        bug("silent", month(-3)),
    ]
    folder = tmp_path_factory.mktemp("porting")
    return Bench.of(folder, bugs, 24)


def study(bench, *components, **settings):
    return bench.study("porting", **{"kernel": "kernel", "components": components, **settings})


def test_each_component_gets_the_curve_that_made_it(bench):
    result = study(bench, "x", "y", conditionals=GIVEN)
    for part, total, rate in [("x: exponential", 300, 0.1), ("y: delayed S", 200, 0.2)]:
        fit = result.values(part)
        assert (fit["total (a)"], fit["b"]) == pytest.approx((total, rate), rel=0.02)
    assert "exponential growth curve of x" in result.finding
    assert "delayed S growth curve of y" in result.finding
    assert result.figures == ["kernel", "component-1", "component-2", "portability", "chances"]
    assert set(result.lines("component-2")) == {"observed", "exponential", "delayed S"}
    assert result.subject == "x and y on kernel, 2020-01 to 2021-12"


@pytest.mark.parametrize("components", [("x", "y"), ("y", "x")])
def test_the_first_day_follows_bayes_rule(bench, components):
    result = study(bench, *components, conditionals=GIVEN, prior=0.25)
    bx, by = (result.lines("chances")[name][0] for name in "xy")
    assert bx == pytest.approx(-math.expm1(-30 * 24 / DAYS), rel=0.02)
    expected = 0
    for state, x_with, x_without in [(bx, 0.8, 0.3), (1 - bx, 0.2, 0.7)]:
        for other, y_with, y_without in [(by, 0.6, 0.2), (1 - by, 0.4, 0.8)]:
            faulty = 0.25 * x_with * y_with
            expected += state * other * faulty / (faulty + 0.75 * x_without * y_without)
    days = result.lines("portability", "x")["kernel"]
    assert result.lines("portability")["kernel"][:2] == pytest.approx([0.25, expected])
    assert (days[:2], days[-1]) == ([0, 1], DAYS)
    assert len(days) <= 300


def test_conditionals_are_estimated_from_coinciding_days(bench):
    result = study(bench, "echo", "apart")
    chances = result.values("conditionals")
    # The kernel has faults on 74 days and none on 657; each tally is smoothed by one.
    assert chances["chance of a fault in echo with one in kernel"] == pytest.approx(38 / 76)
    assert chances["chance of a fault in echo without one in kernel"] == pytest.approx(1 / 659)
    assert chances["chance of a fault in apart with one in kernel"] == pytest.approx(1 / 76)
    assert chances["chance of a fault in apart without one in kernel"] == pytest.approx(74 / 659)
    assert result.lines("portability")["kernel"][0] == pytest.approx(75 / 733)


def test_chance_coincidence_makes_the_curve_doubtful(bench):
    result = study(bench, "x", "y")
    assert result.status == "not-identified"
    assert "Do not lean on it" in result.finding


def test_sde_intensities_grow_from_the_earlier_bugs(bench):
    result = study(bench, "u", "w", intensities="sde")
    assert result.values("u: exponential SDE")["alpha"] == pytest.approx(0.1, rel=0.02)
    scaled = result.values("w: exponential SDE (extension: fitted scale)")
    assert scaled["scale on L"] == pytest.approx(2, rel=0.02)
    first_day = -math.expm1(-100 * 0.1 * 24 / DAYS)
    assert result.lines("chances")["u"][0] == pytest.approx(first_day, rel=0.02)


@pytest.mark.parametrize(
    ("components", "settings", "status", "reason"),
    [
        (("x", "silent"), {}, "too-little-data", "silent has no fitted curve"),
        (("x", "u"), {"intensities": "sde"}, "too-little-data", "cannot grow from 0"),
        (("x", "y"), {"kernel": "silent"}, "too-little-data", "faults on 0 of 731 days"),
        (("x", "s/*"), {}, "failed", "stands for 8 projects"),
        (("x", "s/x"), {}, "failed", "three different projects"),
    ],
)
def test_what_cannot_be_studied_says_why(bench, components, settings, status, reason):
    result = study(bench, *components, **settings)
    assert result.status == status
    assert reason in result.reason
