"""Mine bug trackers into monthly tables, and publish reliability snapshots.

workspace = bugtide.analyze("bugs.csv", out="results")
workspace.table("bugs")
workspace.snapshot().table("outlooks")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bugtide.own_packages import import_own

import_own("models", "pipeline")

if TYPE_CHECKING:
    from bugtide.analysis import analyze
    from bugtide.snapshot import Snapshot
    from bugtide.workspace import Run, Workspace
    from pipeline.errors import BugtideError, InputError
    from pipeline.publish.checks import CheckResult

__all__ = ["BugtideError", "CheckResult", "InputError", "Run", "Snapshot", "Workspace", "analyze"]

# Imported on first use, so that `bugtide --help` does not wait for pandas.
_HOMES = {
    "BugtideError": "pipeline.errors",
    "CheckResult": "pipeline.publish.checks",
    "InputError": "pipeline.errors",
    "Run": "bugtide.workspace",
    "Snapshot": "bugtide.snapshot",
    "Workspace": "bugtide.workspace",
    "analyze": "bugtide.analysis",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bugtide' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
