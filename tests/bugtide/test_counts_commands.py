import math

import pytest
from scipy import stats

from tests.command import bugtide
from tests.exports import fading


def counts_file(tmp_path, **series):
    lines = [
        f"{name},{2000 + month // 12}-{month % 12 + 1:02},{count}"
        for name, counts in series.items()
        for month, count in enumerate(counts)
    ]
    (tmp_path / "counts.csv").write_text("\n".join(["series,month,count", *lines]))
    return tmp_path / "counts.csv"


def test_fit_gives_every_model_with_its_likelihood(tmp_path):
    counts = fading()
    fits = {
        row["model"]: row for row in bugtide("fit", counts_file(tmp_path, a=counts), "--json").json
    }
    assert len(fits) == 15
    expected = stats.poisson.logpmf(counts, sum(counts) / len(counts)).sum()
    assert fits["constant"]["log_likelihood"] == pytest.approx(expected)
    assert fits["constant"]["aic"] == pytest.approx(2 - 2 * expected)
    exponential = fits["goel-okumoto"]
    assert (exponential["series"], exponential["status"], exponential["trend"]) == (
        "a",
        "ok",
        "falling",
    )
    assert exponential["params"]["b"] == pytest.approx(0.06, rel=0.02)
    assert exponential["intervals"]["b"][0] < 0.06 < exponential["intervals"]["b"][1]
    assert exponential["months_to_target"] == pytest.approx(
        math.log(exponential["intensity"]) / 0.06, rel=0.02
    )


def test_fit_takes_periods_of_unequal_length(tmp_path):
    (tmp_path / "c.csv").write_text("count,length\n10,1\n20,2\n5,0.5\n30,3\n")
    (fit,) = bugtide("fit", tmp_path / "c.csv", "--model", "constant", "--json").json
    assert fit["intensity"] == pytest.approx(10)
    assert "equal length" in bugtide("forecast", tmp_path / "c.csv", status=2).err


def test_fit_says_no_growth_and_withholds_the_remaining_bugs(tmp_path):
    out = bugtide("fit", counts_file(tmp_path, a=range(5, 45))).out
    assert "rising, so no growth" in out
    assert "Remaining bugs are withheld" in out


def test_forecast_continues_the_calendar(tmp_path):
    (result,) = bugtide(
        "forecast", counts_file(tmp_path, a=[7] * 40), "--horizon", 3, "--json"
    ).json
    assert [period["month"] for period in result["periods"]] == ["2003-05", "2003-06", "2003-07"]
    assert result["total"]["lower"] < 21 < result["total"]["upper"]
    assert result["total"]["median"] == pytest.approx(21, abs=1)


def test_forecast_gives_each_release_its_part_of_the_series(tmp_path):
    releases = {"": [2] * 36, "1.9": [20] * 24 + [9, 4, 2] + [0] * 9, "1.10": [0] * 24 + [20] * 12}
    releases |= {"0.1": [5] + [0] * 35, "2.0": [0] * 36}
    lines = [
        f"{name},{2020 + month // 12}-{month % 12 + 1:02},{count}"
        for name, counts in releases.items()
        for month, count in enumerate(counts)
        if count or month == 0
    ]
    path = tmp_path / "releases.csv"
    path.write_text("\n".join(["release,month,count", *lines]))
    (result,) = bugtide("forecast", path, "--json").json
    whole = counts_file(tmp_path, a=map(sum, zip(*releases.values(), strict=True)))
    (plain,) = bugtide("forecast", whole, "--json").json
    assert result["total"] == plain["total"]
    assert "releases" not in plain
    old, new, _, unborn = result["releases"]
    assert (old["release"], old["last_year"], old["quiet_month"]) == ("1.9", 15, "2023-01")
    assert (new["release"], new["status"], new["naive"]) == ("1.10", "ok", 240)
    assert old["total"]["upper"] < 10 < 100 < new["total"]["median"] < result["total"]["median"]
    assert (unborn["status"], unborn["total"]["median"]) == ("too-little-data", None)
    out = bugtide("forecast", path).out
    assert out.index("\n1.10 ") < out.index("\n1.9 ") < out.index("No forecast for 2.0")
    assert "none expected: 1." in out


def test_few_cuts_give_no_verdict_and_many_can(tmp_path):
    falling = [round(900 * 0.97**month) for month in range(120)]
    path = counts_file(tmp_path, short=falling[:48], long=falling)
    results = bugtide("backtest", path, "--json").json
    assert [(r["ratio"] < 0.5, r["verdict"]) for r in results] == [
        (True, "unclear"),
        (True, "better"),
    ]
    assert "which may be chance" in bugtide("forecast", path).out


def test_backtest_scores_the_naive_forecast_beside_ours(tmp_path):
    path = counts_file(tmp_path, a=[10] * 24 + [5] * 12, b=[2] * 36)
    first, _ = bugtide("backtest", path, "--json").json
    assert first["naive_error"] == pytest.approx(math.log(121 / 61))
    pooled = next(
        line for line in bugtide("backtest", path).out.splitlines() if "All series" in line
    )
    assert f"{math.log(121 / 61) / 2:.3f}" in pooled


@pytest.mark.parametrize("command", ["fit", "forecast", "backtest"])
def test_awkward_series_get_an_answer_or_a_reason(tmp_path, command):
    series = {
        "zero": [0] * 40,
        "one": [3],
        "flat": [4] * 40,
        "rising": range(40),
        "huge": [10**12] * 40,
    }
    path = counts_file(tmp_path, **series)
    results = bugtide(command, path, "--json").json
    assert {result["series"] for result in results} == set(series)
    assert all(result["status"] == "ok" or result["reason"] for result in results)
    out = bugtide(command, path).out
    assert all(name in out for name in series)
    assert "nan" not in out.lower()


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["fit", "--model", "weibul"], "weibull"),
        (["fit", "--level", "90"], "between 0 and 1"),
        (["fit", "--target-intensity", "nan"], "above 0"),
        (["forecast", "--horizon", "0"], "--horizon"),
        (["forecast", "--encoding", "klingon"], "klingon"),
    ],
)
def test_bad_options_are_explained(tmp_path, flags, said):
    assert said in bugtide(*flags, counts_file(tmp_path, a=[1, 2, 3]), status=2).err


def test_a_bad_count_is_named_by_its_row(tmp_path):
    assert (
        "3"
        in bugtide("fit", counts_file(tmp_path, a=[1, -2, 5]), status=2).err.partition(
            "counts.csv"
        )[2]
    )


def test_reproduce_shows_agreement_difference_and_what_cannot_be_checked():
    figures = bugtide("reproduce", "--json").json
    assert {figure["agrees"] for figure in figures} == {True, False, None}
    assert all(
        set(f) == {"paper", "quantity", "published", "computed", "agrees", "note"} for f in figures
    )
    (constant,) = (f for f in figures if f["published"] == 0.151)
    assert (constant["computed"], constant["agrees"]) == (pytest.approx(0.07634, abs=1e-5), False)
    assert constant["note"] in bugtide("reproduce").out
