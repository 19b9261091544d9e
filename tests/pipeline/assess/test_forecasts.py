"""Forecasts of simulated exports, through the whole pipeline."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from models.releases import forecast_releases
from tests.exports import filings
from tests.pipeline.assess.test_assessment import Run

OLD, NEW = [12] * 30 + [6, 3, 2, 1, 1, 1] + [0] * 12, [0] * 28 + [12] * 20


def steady(per_day, days, start="2015-01-01", **fields):
    times = pd.Timestamp(start) + pd.to_timedelta(np.arange(days * per_day) / per_day, "D")
    return [{"opened_at": f"{time:%Y-%m-%d %H:%M:%S}", **fields} for time in times]


def test_live_releases_get_the_models_forecast_of_their_complete_months(tmp_path):
    critical = [0] * 28 + [3] * 20
    rows = [
        *filings([9] + [0] * 47, version="0.9"),
        *filings(OLD, version="1.0.2"),
        *filings(np.subtract(NEW, critical), version="1.1"),
        *filings(critical, version="1.1.1", severity="critical"),
        *filings([2] * 48, version=""),
        *filings([0] * 48 + [7], version="1.2"),
        *filings([3] * 48, project="plain", version=""),
        *filings([3] * 48, project="unrated", version="4.0", severity=""),
    ]
    run = Run(tmp_path, {"s": rows}, saved_on="2019-01-20", fitting={"horizon": 6, "level": 0.8})
    table = run.table("release_outlooks", "release")
    counts = {"0.9": [9] + [0] * 47, "1.0": OLD, "1.1": NEW, "": [2] * 48}
    expected = forecast_releases(counts, 6, level=0.8, critical={"1.1": critical})["1.1"]
    assert list(table.index) == ["1.0", "1.1", "1.2", "4.0"]
    new = table.loc["1.1"]
    assert (new["median"], new["upper"]) == (expected.total.median, expected.total.upper)
    assert new["critical_median"] == expected.critical.median > 0
    assert (new["last_year"], new["naive"], new["first_month"]) == (144, 72, date(2019, 1, 1))
    assert table.loc["1.0", "quiet_month"] == date(2019, 1, 1)
    assert "complete month" in table.loc["1.2", "reason"]
    assert table.loc["4.0", "median"] > 0
    assert np.isnan(table.loc["4.0", "critical_median"])

    outlooks = run.table("outlooks", "project")
    of_releases = table.loc[["1.0", "1.1"], "median"].sum()
    assert outlooks.loc["frob", "releases_median"] == of_releases <= outlooks.loc["frob", "median"]
    assert np.isnan(outlooks.loc["plain", "releases_median"])


def test_a_release_past_its_configured_end_has_no_outlook(tmp_path):
    releases = {"a": {"start": "2015-01-01", "end": "2018-06-01"}, "b": {"start": "2018-06-01"}}
    run = Run(tmp_path, {"s": filings([9] * 48)}, releases={"frob": releases})
    assert list(run.table("release_outlooks")["release"]) == ["b"]


def test_a_short_silence_is_forecast_across_and_a_long_one_withholds_the_forecast(tmp_path):
    rows = [
        *steady(1, 1461, project="going", version="1.0"),
        *steady(1, 1340, project="paused", version="1.0"),
        *steady(1, 900, project="gone", version="1.0"),
    ]
    run = Run(tmp_path, {"s": rows})
    outlooks, releases = (run.table(name, "project") for name in ("outlooks", "release_outlooks"))
    assert outlooks.loc["paused", "median"] == pytest.approx(365, rel=0.05)
    assert releases.loc["paused", "median"] > 250
    assert outlooks.loc["paused", "first_month"] == date(2019, 1, 1)
    for table in (outlooks, releases):
        assert table.loc["gone", "status"] == "assumption-broken"
        assert "no report since 2017-06" in table.loc["gone", "reason"]
        assert np.isnan(table.loc["gone", "median"])
    assert set(run.table("forecasts")["project"]) == {"going", "paused"}
    assert run.table("unusual_months").empty


@pytest.mark.parametrize(("column", "share"), [("closed_at", 100 / 465), ("updated_at", 0)])
def test_late_labels_are_allowed_for_only_with_exact_closing_times(tmp_path, column, share):
    # Of two reports a day one is fixed in 5 days, and one is found a duplicate after 100.
    rows = []
    for lag, resolution in ((5, "fixed"), (100, "duplicate")):
        for row in steady(1, 1461):
            closed = pd.Timestamp(row["opened_at"]) + pd.Timedelta(days=lag)
            done = {"status": "closed", "resolution": resolution, column: str(closed)}
            rows.append(row | done if closed.year < 2019 else row)
    (outlook,) = Run(tmp_path, {"s": rows}).table("outlooks").to_dict("records")
    assert np.nan_to_num(outlook["late_share"]) == pytest.approx(share, abs=0.04)
    assert np.isnan(outlook["late_share"]) == (column == "updated_at")
