import lzma
import math

import pytest

from bugtide.demo.debbugs import SampleDebbugs
from bugtide.demo.server import serving
from tests.pipeline.assess.studies.bench import Bench, bug, month, monthly
from tests.workspaces import at, sample_bugs

SOURCES = b"""Package: a
Binary: a, liba1
Maintainer: Ren\xe9 <r@example.org>
Package-List:
 liba1 deb libs optional

Package: b

Package: b
Version: 2

Package: old
Extra-Source-Only: yes

Package: quiet
"""


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    """First failures of 3, 2, 0 and 1 packages in the four months."""
    bugs = [
        *monthly("a", [5, 1, 1, 1]),
        *monthly("b", [1]),
        *monthly("c", [4, 1], first=-1),
        *monthly("d", [0, 1]),
        *monthly("e", [0, 2, 3]),
        bug("f", month(0), severity="enhancement"),
        bug("f", month(3)),
        bug("before", month(-2)),
        bug("after", month(4)),
    ]
    return Bench.of(tmp_path_factory.mktemp("hardware"), bugs, 6)


def watch(bench, **settings):
    return bench.study("hardware", **{"projects": "s/*", "months": 4, **settings})


def test_the_life_table_counts_each_packages_first_counted_bug(bench):
    result = watch(bench, population=10)
    assert result.lines("reliability")["observed"] == pytest.approx([1, 0.7, 0.5, 0.5, 0.4])
    hazards = [3 / 8.5, 2 / 6, 0, 1 / 4.5]
    assert result.lines("hazard")["observed"] == pytest.approx(hazards)
    assert result.values("constant hazard")["rate"] == pytest.approx(sum(hazards) / 4)
    slope = sum((t - 2.5) * z for t, z in enumerate(hazards, 1)) / 5
    assert result.values("linear hazard")["a"] == pytest.approx(-slope)
    assert result.subject == "10 packages of s, 2020-01 to 2020-04"
    assert result.finding.startswith("6 of 10 packages had a bug within 4 months, leaving 40%")
    assert result.figures == ["reliability", "hazard"]


def test_hardware_parts_stand_in_series_however_they_are_given(bench):
    parts = {"x": {"rate_per_month": 0.1}, "y": {"mtbf_months": 20}, "z": {"mtbf_hours": 7305}}
    result = watch(bench, population=10, parts=parts)
    line, system = result.values("linear hazard"), result.values("system")
    software = math.exp(line["a"] * 8 - line["b"] * 4)
    assert system["hardware failure rate"] == pytest.approx(0.25)
    assert system["system reliability at the end"] == pytest.approx(software / math.e)
    assert system["overstatement by software alone"] == pytest.approx(math.e - 1)
    assert system["overstatement by hardware alone"] == pytest.approx(1 / software - 1)
    assert result.lines("system")["hardware"][-1] == pytest.approx(1 / math.e)
    assert "software alone gives 2.72 times" in result.finding


def test_a_rival_replaces_a_line_that_does_not_hold(tmp_path):
    firsts = [120, 20, 10, 6, 5, 4, 3, 2, 2, 2, 1, 1]
    bugs = [bug(f"p{m}-{i}", month(m)) for m, count in enumerate(firsts) for i in range(count)]
    result = Bench.of(tmp_path, bugs, 12).study(
        "hardware", projects="s/*", population=200, parts={"x": {"mtbf_months": 50}}
    )
    weibull = result.values("Weibull")
    assert result.parts["linear hazard"]["status"] == "assumption-broken"
    assert "Weibull fit is used" in result.finding
    assert result.values("system")["software reliability at the end"] == pytest.approx(
        math.exp(-((12 / weibull["alpha"]) ** weibull["beta"]))
    )


def test_a_list_adds_bug_free_packages_and_leaves_out_others(bench):
    result = watch(bench, population=["A", "d", "quiet", "before"])
    data = result.values("data")
    assert result.lines("reliability")["observed"] == [1, 0.75, 0.5, 0.5, 0.5]
    assert data["without any report in the tables"] == 1
    assert data["with reports but outside the population"] == 5
    assert result.status == "too-little-data"


def test_a_population_that_may_be_wrong_is_pointed_out(bench):
    assert "8 packages" in watch(bench).finding
    assert "bug-free packages may be missing" in watch(bench).finding
    assert "the 992 with no report at all" in watch(bench, population=1000).finding


@pytest.mark.parametrize(
    ("given", "reason"),
    [(5, "covers 8 packages"), (["x"], "none of the"), ("gone.txt", "gone.txt is missing")],
)
def test_an_impossible_population_fails_the_study(bench, given, reason):
    result = watch(bench, population=given)
    assert result.status == "failed"
    assert reason in result.reason
    assert str(bench.folder) not in result.reason


def test_packages_asked_of_debian_are_the_default_population(tmp_path):
    bugs = sample_bugs(5)
    for number, one in enumerate(bugs):
        one.project = one.component = f"p{number}"
    with serving(SampleDebbugs(bugs), lambda: at("2020-07-02")) as url:
        packages = [f"p{number}" for number in range(8)]
        source = {"kind": "debbugs", "url": url, "source_packages": packages, "min_interval": 0}
        bench = Bench(tmp_path, {"s": source})
    assert watch(bench).lines("reliability")["observed"][-1] == 3 / 8
    assert watch(bench, population=8).parts["data"]["status"] == "ok"
    unfetched = watch(bench, population=[*packages, "never-asked-for"])
    assert unfetched.status == "assumption-broken"
    assert "1 of the 9 packages are not among those fetched" in unfetched.finding


def test_a_study_reads_its_index_from_beside_the_config(bench):
    (bench.folder / "Sources.xz").write_bytes(lzma.compress(SOURCES))
    observed = watch(bench, population="Sources.xz").lines("reliability")["observed"]
    assert observed[-1] == pytest.approx(1 / 3)
