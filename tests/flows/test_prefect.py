"""The flows against a real Prefect server, which `bugtide serve` starts for them all."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from uuid import uuid4

import pandas as pd
import psutil
import pytest
import requests

from bugtide.demo.bugzilla import SampleBugzilla
from bugtide.demo.server import Response, SampleBug, serving
from tests.command import (
    EXECUTABLE,
    bugtide,
    bugzilla_source,
    contents,
    latest,
    spawn,
    write_config,
)
from tests.exports import fading, filings, write_export
from tests.workspaces import sample_bugs

pytestmark = pytest.mark.xdist_group("prefect")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if found := condition():
                return found
        except (FileNotFoundError, requests.ConnectionError):
            pass
        time.sleep(0.3)
    raise AssertionError("it never happened")


@dataclass
class Served:
    folder: Path
    api: str
    tracker: SampleBugzilla
    process: subprocess.Popen

    def ask(self, what, **filters):
        return requests.post(f"{self.api}/{what}/filter", json=filters, timeout=30).json()

    def tasks(self, name):
        return self.ask("task_runs", task_runs={"name": {"like_": name}})


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("served"), free_port()
    (folder / "models").mkdir()
    for name in ("models/__init__.py", "pipeline.py"):
        (folder / name).write_text("raise SystemExit('the wrong module')")
    tracker = SampleBugzilla(sample_bugs(30))
    with serving(tracker) as url:
        config = write_config(
            folder,
            {"s": bugzilla_source(url)},
            schedule={"cron": "* * * * *"},
            checks={"backlog": {"kind": "open-critical", "at_most": 0}},
        )
        bugtide("refresh", "--direct", "--config", config)
        now = datetime.now(UTC).replace(microsecond=0)
        tracker.bugs[31] = SampleBug(31, "frob", now, now, severity="critical")
        with (folder / "serve.log").open("w") as log:
            process = subprocess.Popen(
                [EXECUTABLE, "serve", "--port", str(port)],
                cwd=folder,
                stderr=log,
                env={**os.environ, "PREFECT_RUNNER_POLL_FREQUENCY": "2"},
            )
        try:
            eventually(lambda: requests.get(f"http://127.0.0.1:{port}/api/health", timeout=30).ok)
            yield Served(folder, f"http://127.0.0.1:{port}/api", tracker, process)
        finally:
            if process.poll() is None:
                for child in (*psutil.Process(process.pid).children(recursive=True), process):
                    child.kill()
                process.wait()


def test_the_flow_retries_a_source_shows_its_failure_and_publishes_the_rest(served, tmp_path):
    tracker, asked = SampleBugzilla(sample_bugs(40, "a|<b>")), []
    for bug in range(41, 66):  # enough series for two batches, and so for two workers
        tracker.bugs[bug] = replace(tracker.bugs[1], id=bug, project=f"p{bug}")
        tracker.products.append(f"p{bug}")

    def flaky(request):
        asked.append(request)
        return Response(b"", "text/plain", 504) if len(asked) == 1 else tracker(request)

    with serving(flaky) as url:
        sources = {
            "flaky": bugzilla_source(url, *tracker.products, retries=0),
            "lost": {"kind": "file", "path": "no.csv"},
        }
        config = write_config(tmp_path, sources, runner={"workers": 2})
        ran = spawn("refresh", "--json", "--config", config, status=3, PREFECT_API_URL=served.api)
    assert list(ran.json["failures"]) == ["lost"]
    assert ran.json["projects"][0]["counted"] == 40

    def runs(name):
        return [(task["state_type"], task["run_count"]) for task in served.tasks(f"fetch {name}")]

    eventually(lambda: runs("flaky") == [("COMPLETED", 2)] and runs("lost") == [("FAILED", 1)], 60)
    stages = {f"bugtide-{stage}" for stage in ("refresh", "ingest", "tables", "fit", "publish")}
    assert stages <= {flow["name"] for flow in served.ask("flows")}
    (summary,) = (a["data"] for a in served.ask("artifacts") if ran.json["snapshot"] in a["data"])
    assert "| flaky | 65 | 0 | 0 | 65 |" in summary
    assert "<b>" not in summary


def test_ctrl_c_stops_a_flow_in_the_middle_of_a_fetch(served, tmp_path):
    asked, over = threading.Event(), threading.Event()

    def stalling(_request):
        asked.set()
        over.wait(100)
        return Response(b"", "text/plain", 504)

    with serving(stalling) as url:
        run = subprocess.Popen(
            [
                EXECUTABLE,
                "refresh",
                "--config",
                write_config(tmp_path, {"s": bugzilla_source(url)}),
            ],
            env={**os.environ, "PREFECT_API_URL": served.api},
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        try:
            assert asked.wait(100)
            run.send_signal(signal.SIGINT)
            assert b"Traceback" not in run.communicate(timeout=60)[1]
        finally:
            over.set()
            run.kill()
    assert run.returncode == 130


WORKER = """
import os, signal, sys
from pathlib import Path
from distributed.cli.dask_worker import main
import flows
from pipeline.assess import batches

def fatal(*_):
    Path(sys.argv[2]).touch()
    os.kill(os.getpid(), signal.SIGKILL)

if len(sys.argv) > 2:
    assert batches.growth_tables
    batches.growth_tables = fatal
main([sys.argv[1], "--host", "127.0.0.1", "--no-nanny", "--no-dashboard", "--nthreads", "1",
      "--dashboard-address", "127.0.0.1:0"])
"""


def test_dask_gives_the_local_results_although_a_worker_is_killed(served, tmp_path):
    from distributed import LocalCluster

    rows = [row for n in range(45) for row in filings(fading(26, 3 + n % 9), project=f"p{n}")]
    write_export(tmp_path / "bugs.csv", rows)
    sources = {"s": {"kind": "file", "path": "bugs.csv"}}
    bugtide("refresh", "--direct", "--config", write_config(tmp_path, sources))
    local = contents(latest(tmp_path / "data"), "*.parquet")

    def start_worker(*arguments):
        command = [sys.executable, "-c", WORKER, cluster.scheduler_address, *arguments]
        return subprocess.Popen(command, cwd=tmp_path, env=environment)

    environment = {**os.environ, "PREFECT_API_URL": served.api}
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        config = write_config(
            tmp_path, sources, runner={"dask_scheduler": cluster.scheduler_address}
        )
        processes = [start_worker(tmp_path / "died")]
        try:
            run = subprocess.Popen([EXECUTABLE, "rebuild", "--config", config], env=environment)
            processes.append(run)
            eventually(lambda: any(process.poll() is not None for process in processes))
            assert processes[0].poll() == -signal.SIGKILL
            processes.append(start_worker())
            assert run.wait(120) == 0
            through_prefect = latest(tmp_path / "data")
            bugtide("rebuild", "--direct", "--config", config)
        finally:
            for process in processes:
                process.kill()
                process.wait()
    assert (tmp_path / "died").exists()
    assert len(list((tmp_path / "data" / "snapshots").glob("2*"))) == 3
    assert contents(through_prefect, "*.parquet") == local
    assert contents(latest(tmp_path / "data"), "*.parquet") == local


def test_a_failing_check_becomes_a_message_as_the_manual_shows(served):
    manual = (Path(__file__).parents[2] / "docs" / "operation.md").read_text("utf-8")
    program, posted = re.findall(r"(?s)```py\n(.*?)```", manual)[0], []

    def chat(request):
        posted.append(json.loads(request.body)["text"])
        return Response(b"", "text/plain")

    def announced():
        found = {"filter": {"event": {"prefix": ["bugtide.check."]}}}
        return requests.post(f"{served.api}/events/filter", json=found, timeout=30).json()["events"]

    (event,) = eventually(announced)
    assert (event["event"], event["payload"]["check"]) == ("bugtide.check.failing", "backlog")
    with serving(chat) as url:
        program = program.replace('"https://chat.example.org/hook"', repr(url))
        environment = {**os.environ, "PREFECT_API_URL": served.api}
        subprocess.run([sys.executable, "-c", program], env=environment, check=True)

        def repeated():  # the next turn is a minute away, and the automation needs a moment
            again = {**event, "id": str(uuid4()), "occurred": datetime.now(UTC).isoformat()}
            del again["received"]
            requests.post(f"{served.api}/events", json=[again], timeout=30).raise_for_status()
            time.sleep(1)
            return posted

        assert "s/frob has 1 open critical bug (limit 0)" in eventually(repeated, 60)[0]


def test_a_scheduled_run_finds_a_new_bug_a_snapshot_follows_and_the_server_stops_on_exit(served):
    def counted():
        return pd.read_parquet(latest(served.folder / "data") / "projects.parquet")[
            "counted"
        ].item()

    eventually(lambda: counted() == 31)
    scheduled, triggered = (
        served.ask("flow_runs", flows={"name": {"any_": [f"bugtide-update-{what}"]}})
        for what in ("tables", "snapshot")
    )
    assert any(run["auto_scheduled"] and run["state_type"] == "COMPLETED" for run in scheduled)
    assert {run["created_by"]["type"] for run in triggered} == {"AUTOMATION"}

    eventually(lambda: "The latest snapshot is" in (served.folder / "serve.log").read_text(), 60)

    children = psutil.Process(served.process.pid).children(recursive=True)
    served.process.terminate()
    assert served.process.wait(90) == 0
    eventually(lambda: not any(c.is_running() and c.status() != "zombie" for c in children), 60)
    with pytest.raises(requests.ConnectionError):
        requests.get(f"{served.api}/health", timeout=5)


def test_an_absent_server_or_a_taken_port_is_explained(tmp_path):
    config = write_config(tmp_path, {"s": {"kind": "file", "path": "bugs.csv"}})
    nowhere = f"http://127.0.0.1:{free_port()}/api"
    assert (
        "--direct"
        in spawn(
            "refresh",
            "--config",
            config,
            status=1,
            PREFECT_API_URL=nowhere,
            PREFECT_CLIENT_MAX_RETRIES="0",
        ).err
    )
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "is taken" in spawn("serve", "--port", port, "--config", config, status=2).err
