import pandas as pd
import pytest

from tests.pipeline.assess.studies.bench import Bench
from tests.reference import reference


def test_the_hazard_and_porting_on_debians_core_packages(tmp_path):
    path = reference("data/debian-core-2018.csv")
    columns = {"bug_id": "bug", "project": "source", "opened_at": "arrival"}
    bench = Bench(tmp_path, {"s": {"kind": "file", "path": path, "columns": columns}})
    rows = pd.read_csv(path).query("severity != 'wishlist' and '2008-02' <= arrival < '2009-02'")

    hazard = bench.study("hardware", projects="s/*", start="2008-02", population=42)
    assert hazard.values("data")["failed"] == rows.source.nunique()
    assert hazard.parts["linear hazard"]["status"] == "assumption-broken"
    assert hazard.values("Weibull")["beta"] < 1

    port = bench.study(
        "porting", kernel="glibc", components=["bash", "coreutils"], start="2008-02", months=12
    )
    assert port.values("data")["faults of glibc"] == (rows.source == "glibc").sum()
    assert "portability" in port.figures


def test_the_stack_and_components_on_httpd_and_zookeeper(tmp_path):
    files = {"apache": "httpd-bugzilla-2016.csv", "jira": "zookeeper-jira-2018.json"}
    sources = {name: {"kind": "file", "path": reference(f"data/{f}")} for name, f in files.items()}
    bench = Bench(tmp_path, sources)

    stack = bench.study("stacks", projects=["Apache httpd-2", "ZooKeeper"], start="2008-07")
    assert stack.subject.endswith("2008-07 to 2016-03")
    assert stack.values("performability")["ratio at the end"] < 0
    assert "estimated closing times" in stack.finding

    parts = bench.study("components", projects="Apache httpd-2", start="2006-01", max_components=3)
    # The export's 3,640 counted bugs, less the few of its last, incomplete month.
    assert parts.lines("faults")["observed"][-1] == pytest.approx(3640, abs=20)
    assert parts.parts["exponential"]["status"] == "assumption-broken"
