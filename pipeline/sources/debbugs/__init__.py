"""The Debian BTS: over SOAP, from a copy of its spool, and from UDD."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    """TRACKER is imported on demand, so that the spool's workers start without pandas."""
    if name != "TRACKER":
        raise AttributeError(name)
    return import_module(f"{__name__}.tracker").TRACKER
