import os
import re
import sys
from collections import Counter
from uuid import uuid4

import pytest
from hypothesis import HealthCheck, settings

from tests import reference

# Before anything imports Prefect.
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def _keep_to_loopback(event, arguments):
    """An example's real address must not be looked up, whatever a test forgets to replace."""
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host and not re.fullmatch(r"localhost|::1|127(\.\d+){3}", os.fsdecode(host)):
        pytest.fail(f"Tests talk to loopback only, not to {host!r}.")


sys.addaudithook(_keep_to_loopback)


@pytest.fixture(scope="session", autouse=True)
def _own_prefect_home(tmp_path_factory):
    """Tests must not reach a developer's own Prefect server or database."""
    os.environ.pop("PREFECT_API_URL", None)
    os.environ.pop("PREFECT_API_KEY", None)
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))


@pytest.fixture(scope="session", autouse=True)
def _own_user_folders(tmp_path_factory):
    for name in ("XDG_STATE_HOME", "XDG_CACHE_HOME"):
        os.environ[name] = str(tmp_path_factory.mktemp("user"))


@pytest.fixture(autouse=True)
def _own_request_budgets(_own_user_folders, monkeypatch):
    """Budgets are kept for the whole machine, and loopback's ports come round again."""
    monkeypatch.setenv("XDG_STATE_HOME", f"{os.environ['XDG_STATE_HOME']}/{uuid4().hex}")


def pytest_make_parametrize_id(val, argname):
    """Packed bytes can hold the time, and parallel workers must agree on every test's id."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs all that tests need. Only the reference data, being others', may be absent."""
    report = yield
    if report.skipped and os.environ.get("CI") and _why(report) != reference.ABSENT:
        report.outcome, report.longrepr = "failed", f"No test may skip in CI. {_why(report)}"
    return report


def pytest_terminal_summary(terminalreporter):
    reasons = Counter(map(_why, terminalreporter.stats.get("skipped", ())))
    for reason, count in reasons.most_common():
        terminalreporter.write_line(f"{count} skipped: {reason}")


def _why(report):
    return report.longrepr[2].removeprefix("Skipped: ")
