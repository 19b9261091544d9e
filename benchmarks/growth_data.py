"""Published data sets, read from the installed pysrat package and the reference folder."""

import csv
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.reference import Skipped, reference


def pysrat_folder(name: str) -> Path:
    spec = find_spec("pysrat")
    if spec is None or spec.origin is None:
        raise Skipped("pysrat is not installed: install the 'benchmark' extra")
    return Path(spec.origin).parent / "datasets" / name


def columns(path: Path) -> dict[str, np.ndarray]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, np.array(rows, dtype=float).T, strict=True))


def musa_counts() -> dict[str, np.ndarray]:
    """Musa's 16 sets, as failures a day."""
    files = sorted(pysrat_folder("musa").glob("*g.csv"))
    return {file.stem: columns(file)["fault"] for file in files}


def monthly_counts(name: str, *keys: str) -> list[np.ndarray]:
    """The series of a reference file; rows with an empty key are left out."""
    by_key = defaultdict(list)
    with reference(f"data/{name}").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            by_key[tuple(row[key] for key in keys)].append(float(row["count"]))
    return [np.array(counts) for key, counts in by_key.items() if all(key)]


def musa_times() -> dict[str, tuple[np.ndarray, float]]:
    """The same sets, as the time of each failure and the end of testing."""
    files = sorted(file for file in pysrat_folder("musa").glob("*.csv") if file.stem[-1] != "g")
    tables = {file.stem: columns(file) for file in files}
    return {
        name: (table["time"].cumsum()[table["indicator"] > 0], table["time"].sum())
        for name, table in tables.items()
    }


def tomcat() -> tuple[dict[str, dict[str, np.ndarray]], np.ndarray]:
    """Tomcat 5's monthly faults by module, and each module's ln(thousands of lines)."""
    folder = pysrat_folder("smetrics")
    with (folder / "tomcat5_smetrics.csv").open(encoding="utf-8", newline="") as file:
        lines = {row[""]: float(row["LOC"]) for row in csv.DictReader(file)}
    modules = {name: columns(folder / f"tomcat5_{name}.csv") for name in lines}
    return modules, np.log(np.array(list(lines.values())) / 1000)
