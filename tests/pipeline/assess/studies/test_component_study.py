import math
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from tests.pipeline.assess.studies.bench import Bench, bug, month, monthly

INITIAL, ALPHA, MONTHS = 400, 0.12, 24
SHARES = {"core": 5, "net": 3, "docs": 1, "ui": 1}


def simulated_bugs():
    """v exp(1 - exp(-alpha t)) without noise, dealt to the components in fixed shares."""
    cumulative = INITIAL * np.exp(1 - np.exp(-ALPHA * np.arange(MONTHS + 1)))
    months = np.repeat(np.arange(MONTHS), np.diff(cumulative.round()).astype(int))[:620]
    deck = [name for name, share in SHARES.items() for _ in range(share)]
    random = np.random.default_rng(0)
    return monthly("app", [INITIAL], first=-1, component="core") + [
        bug(
            "app",
            month(number),
            component=deck[place % 10],
            severity=random.choice(["minor", "normal", "critical"]),
            os=random.choice(["Linux", "BSD"]),
            reporter=f"r{random.zipf(1.6)}@example.org",
            assignee=f"a{random.zipf(2)}@example.org",
        )
        for place, number in enumerate(months.tolist())
    ]


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    others = monthly("lib", [5] * 25, first=-1)
    return Bench.of(tmp_path_factory.mktemp("components"), simulated_bugs() + others, MONTHS)


def study(bench, **settings):
    return bench.study("components", **{"projects": "app", **settings})


def weights(result, line):
    labels, heights = (result.lines("weights", column)[line] for column in ("label", "y"))
    return dict(zip(labels, heights, strict=True))


def test_a_known_process_is_recovered_and_predicted(bench):
    result = study(bench, max_components=1, months=20)
    fit = result.values("exponential")
    assert result.values("data")["faults known at the start (v)"] == INITIAL
    assert fit["alpha of (4 pooled components)"] == pytest.approx(ALPHA, rel=0.01)
    intensity = INITIAL * math.exp(1 - math.exp(-2.4)) * ALPHA * math.exp(-2.4)
    assert fit["instantaneous MTBF at the end"] == pytest.approx(1 / intensity, rel=0.03)
    assert fit["cumulative MTBF at the end"] == pytest.approx(20 / 993, rel=0.01)
    assert "the exponential is closer" in result.finding
    assert not any("fitted scale" in part for part in result.parts)
    (errors,) = result.lines("prediction").values()
    assert errors == pytest.approx([0] * 6, abs=0.03)
    assert result.figures == [
        *("weights", "faults", "paths", "variance", "instantaneous-mtbf", "cumulative-mtbf"),
        *("transition", "prediction"),
    ]


def test_small_components_are_pooled(bench):
    result = study(bench, max_components=3)
    expected = {"core": 0.5, "net": 0.3, "(2 pooled components)": 0.2}
    assert weights(result, "fault shares") == pytest.approx(expected)
    assert "by fault shares, core is the heaviest component (50%)" in result.finding


def test_a_pool_is_never_called_the_heaviest_component(bench):
    result = study(bench, lines_of_code={"core": 4, "net": 3, "ui": 3}, max_components=2)
    assert "core is the heaviest component (40%)" in result.finding


def test_lines_of_code_choose_and_weigh_the_components(bench):
    result = study(bench, lines_of_code={"Core": 100, "net": 300})
    assert weights(result, "lines of code") == {"net": 0.75, "core": 0.25}
    assert weights(result, "fault shares") == {"net": 3 / 8, "core": 5 / 8}
    assert result.values("data")["left out, in components without lines of code"] == 124


def test_a_misspelt_component_is_pointed_out(bench):
    partly = study(bench, lines_of_code={"core": 1, "nett": 1})
    assert partly.status == "assumption-broken"
    assert "is 'net' meant?" in partly.reason
    assert study(bench, lines_of_code={"nett": 1}).status == "failed"


def test_several_projects_are_the_components(bench):
    result = study(bench, projects=["app", "lib"], lines_of_code={"s/app": 9, "lib": 1})
    assert weights(result, "lines of code") == {"app": 0.9, "lib": 0.1}
    assert weights(result, "fault shares") == pytest.approx({"app": 620 / 740, "lib": 120 / 740})
    assert result.values("data")["faults known at the start (v)"] == INITIAL + 5


def test_the_network_does_not_depend_on_the_hashing_key(bench, tmp_path):
    twin = Bench.of(tmp_path, simulated_bugs(), MONTHS)
    ours, theirs = (study(one, weights="network", max_components=2) for one in (bench, twin))
    assert reporters(bench).isdisjoint(reporters(twin))
    assert ours.rows == theirs.rows
    assert weights(ours, "neural network")["core"] == pytest.approx(0.5, abs=0.05)
    assert weights(ours, "neural network") != weights(ours, "fault shares")


def reporters(bench):
    return set(pd.read_parquet(bench.config().workspace.partition("bugs", "s")).reporter.dropna())


def test_a_count_that_outgrows_the_model_gets_labelled_extensions(tmp_path):
    t = np.arange(37)
    noise = np.append(0, 0.004 * np.random.default_rng(1).standard_normal(36).cumsum())
    path = 200 * np.exp(2 * (1 - np.exp(-0.05 * t)) + noise)
    bench = Bench.of(tmp_path, monthly("app", np.diff(path.round()).astype(int)), 36)
    assert "set `initial_faults`" in study(bench).reason

    result = study(bench, initial_faults=200)
    assert result.parts["exponential"]["status"] == "assumption-broken"
    assert "passes the e-fold growth" in result.finding
    both = "fitted scale, sigma from noise"
    fit = result.values(f"exponential (extension: {both})")
    assert list(result.lines("variance")) == [f"exponential (extension: {both})"]
    assert fit["scale on L"] == pytest.approx(2, rel=0.05)
    assert fit["sigma"] == pytest.approx(0.004, rel=0.3)
    median = 200 * math.exp(fit["scale on L"] * -math.expm1(-36 * fit["alpha of (no component)"]))
    final = round(path[-1])
    chance = NormalDist(math.log(median), 6 * fit["sigma"]).cdf(math.log(final))
    assert result.lines("transition")[f"at most {final:,} faults"][-1] == pytest.approx(chance)


@pytest.mark.parametrize(
    "settings", [{"months": 3}, {"months": 5, "weights": "network", "max_components": 1}]
)
def test_too_few_months_still_give_the_fault_shares(bench, settings):
    result = study(bench, **settings)
    assert result.status == "too-little-data"
    assert sum(weights(result, "fault shares").values()) == pytest.approx(1)
