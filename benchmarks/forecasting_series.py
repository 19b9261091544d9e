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
