import math
from datetime import timedelta

import numpy as np
import pytest

from tests.pipeline.assess.studies.bench import Bench, bug, file_source, month, monthly

TOTAL, RATE, MONTHS = 2000, 0.05, 48


@pytest.fixture(scope="module")
def counts():
    """One path of the exponential process, with sigma = 0.01 and omega = 0.02."""
    t = np.arange(1, MONTHS + 1)
    noise = 0.01 * np.exp(-0.02 * t) * np.random.default_rng(4).standard_normal(MONTHS).cumsum()
    return np.diff(np.round(TOTAL * (1 - np.exp(-RATE * t - noise))), prepend=0).astype(int)


@pytest.fixture(scope="module")
def bench(tmp_path_factory, counts):
    folder = tmp_path_factory.mktemp("stack")
    web = [*monthly("web", counts // 2), *monthly("web", [50], first=-1)]
    database = [*monthly("db", [*(counts - counts // 2), 99]), *monthly("late", [30], first=20)]
    sources = {
        "one": file_source(folder / "1.csv", web, MONTHS, simulated=True),
        "two": file_source(folder / "2.csv", database, MONTHS + 5),
    }
    return Bench(folder, sources, projects={"both": ["web", "db"], "again": ["web"]})


@pytest.fixture(scope="module")
def result(bench):
    return bench.study("stacks", projects=["web", "two/db"], mttr_days=0.1)


def test_projects_are_summed_over_the_months_complete_in_all(result, counts):
    assert result.lines("faults")["observed"] == counts.cumsum().tolist()
    assert result.subject == "web and db, 2020-01 to 2023-12"
    assert result.simulated


def test_the_simulated_process_is_recovered_and_named_the_better_form(result):
    fit = result.values("exponential")
    assert fit["total (a)"] == pytest.approx(TOTAL, rel=0.03)
    assert fit["b"] == pytest.approx(RATE, rel=0.08)
    assert fit["remaining at the end"] == pytest.approx(TOTAL * math.exp(-RATE * MONTHS), rel=0.3)
    assert result.values("delayed S")["AIC above the better form"] > 10
    assert result.finding.startswith("The exponential form fits")
    assert result.status == "ok"


def test_the_band_holds_the_expected_count(result):
    lower, expected, upper = (result.lines("paths", c)["expected"] for c in ("lower", "y", "upper"))
    assert np.all(np.less(lower, expected) & np.less(expected, upper))


def test_a_configured_mttr_is_turned_into_months(result, counts):
    busy_days = 0.1 * counts.sum()
    ratio = result.values("performability")["ratio at the end"]
    assert ratio == pytest.approx(1 - busy_days / 1461, abs=0.002)
    assert result.lines("performability")["expected"][-1] == ratio


def test_the_seed_moves_only_the_simulated_paths(bench, result):
    other = bench.study("stacks", projects=["web", "two/db"], mttr_days=0.1, seed=1)
    for figure, path in [("paths", "simulated path 1"), ("performability", "simulated path")]:
        assert other.lines(figure)["expected"] == result.lines(figure)["expected"]
        assert other.lines(figure)[path] != result.lines(figure)[path]


def test_omega_can_be_fixed_and_no_bug_counts_twice(bench, counts):
    result = bench.study("stacks", projects=["both", "web"], months=MONTHS, omega=0.03)
    assert result.values("exponential")["omega"] == 0.03
    assert result.values("data")["faults"] == counts.sum()
    assert "mttr_days" in result.parts["performability"]["reason"]
    assert "performability" not in result.figures
    assert "count twice" in bench.study("stacks", projects=["both", "again"]).reason


def test_the_window_takes_whole_months_only(bench, counts):
    result = bench.study("stacks", projects=["web", "db"], start="2023-06-10", months=12)
    assert result.values("data")["months asked for but not yet complete"] == 6
    assert result.lines("faults")["observed"] == counts[42:].cumsum().tolist()


def test_a_project_that_joins_late_is_pointed_out(bench):
    result = bench.study("stacks", projects=["web", "late"], omega=0)
    assert result.status == "assumption-broken"
    assert "the bugs of late begin only in 2021-09" in result.reason


def test_no_total_is_published_for_rising_counts(tmp_path):
    bench = Bench.of(tmp_path, monthly("a", [n * n + n % 3 for n in range(1, 13)]), 12)
    result = bench.study("stacks", projects="a", omega=0)
    for form in ("exponential", "delayed S"):
        fit = result.values(form)
        assert [fit[name] for name in ("total (a)", "remaining at the end", "b")] == [None] * 3
    assert result.status == "no-finite-total"
    assert "cannot say how many faults remain" in result.finding
    assert "remaining" not in result.figures


@pytest.mark.parametrize("quality", ["exact", "estimated"])
def test_repairs_are_censored_at_the_end_of_the_window(tmp_path, quality):
    def lasting(opened, days, **fields):
        return bug("a", opened, opened + timedelta(days), **fields)

    end = month(6, 1)
    bugs = [
        *(lasting(month(number), 2 * number + 2) for number in range(6)),
        lasting(month(1, 1), 20, severity="critical"),
        lasting(month(1, 11), 20, severity="critical"),
        lasting(month(0, 1) - timedelta(5), 9, severity="critical"),
        lasting(end - timedelta(15), 40),
        bug("a", end - timedelta(30)),
        lasting(month(2), 1, resolution="WONTFIX"),
        lasting(month(2), 99, resolution="DUPLICATE"),
        bug("a", month(3), status="RESOLVED", resolution="FIXED"),
    ]
    source = file_source(tmp_path / "s.csv", bugs, 12, closed_at_quality=quality)
    result = Bench(tmp_path, {"s": source}).study("stacks", projects="a", months=6, omega=0)
    repair = result.values("time to repair")
    assert repair["MTTR"] == pytest.approx((42 + 40 + 15 + 30 + 1) / 8)
    assert repair["Kaplan-Meier median"] == 10
    assert (repair["censored"], repair["left out for want of a closing time"]) == (3, 1)
    assert result.values("performability")["MTTR from closing times"] == pytest.approx(16 / 30.4375)
    free = result.values("critical bugs")["share of time with none open"]
    assert free == pytest.approx(1 - (30 + 4) / 182)
    assert ("estimated closing times" in result.finding) == (quality == "estimated")
    assert repair["fixed at an estimated time"] == (8 if quality == "estimated" else 0)


def test_overlapping_repairs_are_not_passed_off_as_availability(bench):
    result = bench.study("stacks", projects=["web", "db"], mttr_days=30, omega=0.02)
    assert result.values("performability")["ratio at the end"] < -30
    assert result.status == "assumption-broken"
    assert "no share of time" in result.finding


def test_unknown_severities_do_not_mean_no_critical_bug(tmp_path):
    bench = Bench.of(tmp_path, monthly("a", [2, 1], severity=""), 2)
    result = bench.study("stacks", projects="a")
    assert result.values("critical bugs")["share of time with none open"] is None
    assert result.status == "too-little-data"
    assert result.lines("faults") == {"observed": [2, 3]}
