"""The series that the forecasting benchmark runs on."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.reference import reference

Series = Mapping[str, NDArray[np.float64]]

_HADOOP_PARTS = {"hdfs", "mapreduce", "yarn"}


def tuning_series() -> Series:
    table = pd.read_csv(reference("data/monthly-arrivals.csv"))
    return {name: rows["count"].to_numpy(float) for name, rows in table.groupby("series")}


def unseen_projects() -> Series:
    """The projects of the release benchmark that no tuning series overlaps."""
    table = pd.read_csv(reference("data/release-arrivals.csv"))
    counts = table.groupby(["series", "month"])["count"].sum()
    seen = tuning_series()
    return {name: own.to_numpy(float) for name, own in counts.groupby("series") if name not in seen}


def project_of(name: str) -> str:
    """The project whose series leave together. All Debian packages count as one project."""
    if name in _HADOOP_PARTS:
        return "hadoop"
    # "fixed-" marks a kind of export: each of those series is a project of its own.
    return name if name.startswith("fixed-") else name.split("-")[0]


def debian_packages() -> Series:
    bugs = pd.read_csv(reference("data/debian-core-2018.csv"), parse_dates=["arrival"])
    bugs = bugs[bugs["arrival"].dt.year > 1970]
    return _monthly("debian-" + bugs["source"], bugs["arrival"])


def httpd_components() -> Series:
    bugs = pd.read_csv(reference("data/httpd-bugzilla-2016.csv"), parse_dates=["Opened"])
    # The tracker opened during March 2002.
    bugs = bugs[bugs["Opened"] >= "2002-04-01"]
    return _monthly(bugs["Product"] + "/" + bugs["Component"], bugs["Opened"])


def jira_components() -> Series:
    bugs = pd.read_csv(reference("data/apache-jira-2018.csv"), parse_dates=["Created"])
    series: dict[str, NDArray[np.float64]] = {}
    # Each project was saved on a day of its own.
    for project, own in bugs.dropna(subset="Component/s").groupby("Project key"):
        first = own["Component/s"].str.split("[,;]").str[0]
        series |= _monthly(f"{project}/" + first, own["Created"])
    return series


def sparse(series: Series) -> Series:
    """Those with less than one bug in two months."""
    return {name: counts for name, counts in series.items() if counts.mean() < 0.5}


def _monthly(names: pd.Series, opened: pd.Series) -> Series:
    """Counts from each name's first bug, without the export's last, partial month."""
    months = opened.dt.year * 12 + opened.dt.month
    end = months.max()
    return {
        name: np.bincount(own - own.min(), minlength=end - own.min() + 1)[:-1].astype(float)
        for name, own in months.groupby(names)
    }
