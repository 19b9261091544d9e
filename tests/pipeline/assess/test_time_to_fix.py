import pandas as pd
import pytest

from tests.pipeline.assess.assessed import QUICK, Run, fixed, spread


def test_time_to_fix_censors_open_bugs_and_keeps_estimates_apart(tmp_path):
    def closed(days, column):
        return {"opened_at": "2018-01-01", "status": "fixed", column: f"2018-01-{1 + days:02}"}

    exact = [closed(days, "closed_at") for days in (1, 2, 3, 4, 5, 6)]
    still_open = [{"opened_at": "2018-01-01"}] * 3
    rows = (
        exact
        + still_open
        + [{**row, "project": "vague"} for row in exact[:5] + [closed(20, "updated_at")] * 6]
    )
    run = Run(tmp_path, {"s": rows})
    fixes = run.table("time_to_fix", "project", "severity", "quality")
    # Of nine bugs the fifth is fixed on day 5; without the open ones the median would be 3.
    assert fixes.loc[("frob", "all", "exact"), ["median_days", "censored"]].tolist() == [5, 3]
    assert fixes.loc[("vague", "all", "exact"), ["median_days", "status"]].tolist() == [
        3,
        "assumption-broken",
    ]
    assert fixes.loc[("vague", "all", "estimated"), "median_at_most"] == 20
    assert pd.isna(fixes.loc[("vague", "all", "estimated"), "median_days"])
    assert [p["time_to_fix"]["quality"] for p in run.summary["projects"]] == ["exact", "estimated"]
    curve = run.table("fix_curves", "project", "severity", "days").loc[("frob", "all", 7)]
    assert curve["share_unfixed"].item() == pytest.approx(1 / 3)


def test_where_most_bugs_close_unfixed_there_is_no_median(tmp_path):
    refused = [
        {**row, "status": "closed", "resolution": "WONTFIX"} for row in fixed(spread([6] * 5))
    ]
    rows = refused + fixed(spread([4] * 5), days=100) + spread([0] * 40 + [1], project="other")
    fix = Run(tmp_path, {"s": rows}, fitting=QUICK).summary["projects"][0]["time_to_fix"]
    assert (fix["fixed"], fix["closed_unfixed"], fix["median_days"]) == (20, 30, None)
    assert fix["share_fixed"] == pytest.approx(0.4)
    assert fix["sentence"].startswith("40% were ever fixed")


def test_young_open_bugs_are_not_promised_a_fix(tmp_path):
    rows = fixed(spread([2] * 10), days=200) + spread([0] * 47 + [5])
    fix = Run(tmp_path, {"s": rows}, fitting=QUICK).summary["projects"][0]["time_to_fix"]
    assert fix["sentence"].startswith("20 of 25 have been fixed so far")
    assert fix["share_fixed_lower"] < 0.9
