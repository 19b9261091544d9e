import pytest


@pytest.fixture(autouse=True)
def _no_waiting(waits):
    """Every test here may meet a retry."""
