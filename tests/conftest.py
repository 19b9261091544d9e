import os

import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture(scope="session", autouse=True)
def _own_prefect_home(tmp_path_factory):
    """Tests must not reach a developer's own Prefect server or database."""
    os.environ.pop("PREFECT_API_URL", None)
    os.environ.pop("PREFECT_API_KEY", None)
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))


def pytest_make_parametrize_id(val, argname):
    """Packed bytes can hold the time, and parallel workers must agree on every test's id."""
    return argname if isinstance(val, bytes) else None
