import math

import numpy as np
import pandas as pd
import pytest

from tests.command import bugtide
from tests.models.classic import from_pysrat
from tests.reference import reference

# The expected times of 95 of 100 bugs that are found at a rate of 0.01.
TIMES = -100 * np.log1p(-(np.arange(95) + 0.5) / 100)
FEW = ("--model", "goel-okumoto", "--model", "jelinski-moranda", "--model", "constant")
COSTS = ("--test-fix-cost", 1, "--field-fix-cost", 101, "--test-time-cost", 2, "--life", 1e4)


@pytest.fixture
def times(tmp_path):
    (tmp_path / "times.csv").write_text("\n".join(["FT", *map(str, TIMES)]))
    return tmp_path / "times.csv"


@pytest.fixture
def effort(tmp_path):
    hours = np.tile([1.0, 6, 3, 8], 5)
    exposure = 0.03 * np.exp(0.25 * hours)
    counts = np.diff(-500 * np.exp(-np.append(0, exposure.cumsum()))).round()
    rows = [
        f"{count:g},{e},{n % 3}" for n, (count, e) in enumerate(zip(counts, hours, strict=True))
    ]
    (tmp_path / "effort.csv").write_text("\n".join(["FC,E,C", *rows]))
    return tmp_path / "effort.csv"


def test_fit_ranks_failure_times_by_aic_and_by_prediction(times):
    rows = {row["model"]: row for row in bugtide("fit", times, "--end", 300, *FEW, "--json").json}
    assert rows["goel-okumoto"]["params"] == pytest.approx({"a": 100, "b": 0.01}, rel=0.01)
    constant = rows["constant"]
    assert constant["log_likelihood"] == pytest.approx(95 * math.log(95 / 300) - 95)
    assert (constant["rank"], constant["prediction_rank"], constant["bias"]) == (
        3,
        3,
        "pessimistic",
    )
    assert (constant["data"], constant["failures"], constant["end"]) == ("times", 95, 300)
    out = bugtide("fit", times, *FEW).out
    assert "95 failure times" in out and "Best over 71 predictions" in out


def test_fit_finds_the_covariate_that_matters(effort):
    rows = {row["model"]: row for row in bugtide("fit", effort, "--no-predict", "--json").json}
    assert rows["cox-geometric"]["covariates"] == ["E", "C"]
    assert rows["cox-geometric(E)"]["rank"] <= 2 < rows["goel-okumoto"]["rank"]
    assert rows["cox-geometric(E)"]["params"]["beta_E"] == pytest.approx(0.25, abs=0.01)
    assert "phase-type" not in rows
    every = bugtide(
        "fit", effort, "--model", "logit", "--model", "phase-type", "--every-choice", "--json"
    )
    assert [row["model"] for row in every.json] == [
        "phase-type",
        "logit",
        "logit(E)",
        "logit(C)",
        "logit()",
    ]


def test_ship_gives_the_same_answers_as_text_and_as_json(times):
    arguments = ("ship", times, "--end", 300, "--target-mtbf", 100, *COSTS, *FEW, "--unit", "hours")
    (result,) = bugtide(*arguments, "--json").json
    models = {row["model"]: row for row in result["models"]}
    assert (result["verdict"], result["growth"]) == ("wait", "growing")
    assert models["goel-okumoto"]["wait"] == pytest.approx(100 * math.log(100) - 300, rel=0.02)
    assert models["goel-okumoto"]["cheapest_wait"] == pytest.approx(
        100 * math.log(50) - 300, rel=0.02
    )
    assert (models["constant"]["plausible"], models["constant"]["wait"]) == (False, None)
    ran = bugtide(*arguments)
    assert not ran.err
    for answer in result["answers"]:
        assert f"{answer['question']}: {answer['answer']}" in ran.out


@pytest.mark.parametrize(
    ("text", "arguments", "verdict"),
    [
        ("count\n" + "9\n11\n" * 12, ("--target-intensity", 1), "Never"),
        ("count\n" + "9\n11\n" * 12, (), "No goal was set"),
        ("IF\n5\n9\n20\n", ("--target-mtbf", 50), "Too early to tell"),
        ("-500\n", ("--reliability", 0.9, "--mission", 10), "Ship"),
        ("count\n0\n0\n0\n0\n0\n0\n2\n3\n4\n", ("--target-intensity", 0.5), "Too early to tell"),
        ("FC\n9\n9\n0\n0\n0\n", ("--target-mtbf", 1, "--frozen-at", 2), "Ship"),
        ("FC\n9\n9\n8\n0\n0\n", ("--target-mtbf", 1, "--frozen-at", 2), "Wait, and fix more"),
    ],
    ids=range(7),
)
def test_verdicts_in_words(tmp_path, text, arguments, verdict):
    (tmp_path / "f.csv").write_text(text)
    ran = bugtide("ship", tmp_path / "f.csv", *arguments, "--out", tmp_path)
    assert f"Verdict: {verdict}" in ran.out
    assert verdict in (tmp_path / "ship.html").read_text("utf-8")


def test_ship_allocates_effort(effort):
    arguments = (
        "--model",
        "cox-geometric",
        "--budget",
        12,
        "--unit-cost",
        "E=2",
        "--effort",
        "E=6",
    )
    (result,) = bugtide("ship", effort, *arguments, "--horizon", 1, "--find", 900, "--json").json
    plan = result["effort"]
    left = 500 * math.exp(-0.15 * np.exp(0.25 * np.array([1, 6, 3, 8])).sum())
    assert plan["allocation"]["amounts"] == {"E": 6}
    assert plan["expected"] == pytest.approx(plan["allocation"]["expected"])
    assert plan["expected"] == pytest.approx(left * -math.expm1(-0.03 * math.exp(1.5)), rel=0.05)
    assert plan["least_effort"] is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--reliability", 0.9), "Add --mission"),
        (("--reliability", 90, "--mission", 1), "between 0 and 1"),
        (("--life", 5), "Add --test-fix-cost"),
        ((*COSTS[:-1], 5), "count the life from the start"),
        (("--end", 5), "cannot end at 5"),
        (("--frozen-at", 5), "needs a target"),
        (("--target-mtbf", 5, "--ratio", 1), "ratio must be above 1"),
        (("--target-mtbf", "nan"), "above 0"),
        (("--budget", 5), "columns of effort"),
        (("--effort", "E"), "like E=2.5"),
        (("--model", "gompertz"), "not a model"),
        (("--out", "times.csv"), ".html"),
    ],
)
def test_mistakes_are_named(times, arguments, message):
    assert message in " ".join(bugtide("ship", times, *arguments, status=2).err.split())


def test_a_model_that_claims_the_last_bug_does_not_plan_effort(tmp_path):
    table = from_pysrat("dmetrics", "dmetrics1")
    pd.DataFrame(table).to_csv(tmp_path / "d.csv", index=False)
    (result,) = bugtide(
        "ship", tmp_path / "d.csv", "--model", "cox-weibull-3", *FEW[:2], "--json"
    ).json
    assert result["effort"]["expected"] > 0.01


def test_the_manuals_decision_on_sys1():
    path = reference("data/failure-times/sys1.csv")
    (result,) = bugtide("ship", path, "--end", 91208, "--target-mtbf", 10000, "--json").json
    assert (result["verdict"], result["models"][0]["model"]) == ("wait", "musa-okumoto")
    assert result["wait"]["best"] == pytest.approx(327_907, rel=1e-4)
    assert result["wait"]["lowest"] > 20_835
