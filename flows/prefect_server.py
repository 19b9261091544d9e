"""The Prefect server that schedules need: the user's, or one of our own on loopback."""

import ctypes
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from types import FrameType

import requests

from pipeline.errors import BugtideError, InputError
from pipeline.progress import log
from pipeline.workspace.layout import Workspace

_HOST = "127.0.0.1"
_USUAL_PORT = 4200
_START_SECONDS = 300
_STOP_SECONDS = 20
_PR_SET_PDEATHSIG = 1


@contextmanager
def prefect_server(workspace: Workspace, port: int | None) -> Iterator[str]:
    """Yield the API's address, with PREFECT_API_URL set to it. Enter before importing Prefect."""
    signal.signal(signal.SIGTERM, _leave)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        signal.signal(signal.SIGHUP, _leave)
    # Prefect puts the current folder on its subprocesses' import path, where a user's own
    # `models` or `pipeline` would hide ours.
    with tempfile.TemporaryDirectory() as empty, chdir(empty):
        if api_url := os.environ.get("PREFECT_API_URL"):
            yield api_url
        else:
            with _own_server(workspace, _free_port(port)) as api_url:
                yield api_url


@contextmanager
def _own_server(workspace: Workspace, port: int) -> Iterator[str]:
    api_url = os.environ["PREFECT_API_URL"] = f"http://{_HOST}:{port}/api"
    output = workspace.state / "prefect-server.log"
    output.parent.mkdir(parents=True, exist_ok=True)
    # A database of its own: two servers on one would both fire its schedules.
    home = os.environ.setdefault("PREFECT_HOME", str(workspace.state / "prefect"))
    if "?" in home:
        raise InputError(
            f"Prefect cannot keep a database in {home}. Set PREFECT_HOME to a path without ?."
        )
    log.info("Starting a Prefect server on %s:%d...", _HOST, port)
    command = [
        sys.executable,
        "-m",
        "prefect",
        "server",
        "start",
        "--host",
        _HOST,
        "--port",
        str(port),
    ]
    with output.open("wb") as file:
        # In a session of its own, so that Ctrl-C leaves it up until the schedules are paused.
        server = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=subprocess.STDOUT,
            env={
                **os.environ,
                "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "0",
                "PREFECT_SERVER_LOGGING_LEVEL": "WARNING",
            },
            start_new_session=True,
            preexec_fn=_end_with_parent if sys.platform == "linux" else None,
        )
    try:
        _await_health(server, api_url, output)
        yield api_url
    finally:
        server.terminate()
        try:
            server.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            server.kill()


def _end_with_parent() -> None:
    """So that not even SIGKILL leaves the server behind."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _free_port(wanted: int | None) -> int:
    for port in [wanted] if wanted else [_USUAL_PORT, 0]:
        try:
            with socket.create_server((_HOST, port)) as probe:
                return int(probe.getsockname()[1])
        except OSError:
            continue
    raise InputError(
        f"Port {wanted} is taken. Choose another, or set PREFECT_API_URL to use that server."
    )


def _await_health(server: subprocess.Popen[bytes], api_url: str, output: Path) -> None:
    deadline = time.monotonic() + _START_SECONDS
    with requests.Session() as session:
        session.trust_env = False  # no proxy stands between us and loopback
        while server.poll() is None and time.monotonic() < deadline:
            try:
                if session.get(f"{api_url}/health", timeout=5).ok:
                    return
            except requests.RequestException:
                pass
            time.sleep(0.3)
    raise BugtideError(f"The Prefect server did not start. Its output is in {output}.")


def _leave(_signal: int, _frame: FrameType | None) -> None:
    sys.exit(0)
