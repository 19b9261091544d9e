"""Real data, which lives outside the project."""

import os
from pathlib import Path

_ROOT = Path(os.environ.get("BUGTIDE_REFERENCE_DATA", Path(__file__).parents[2] / "shared"))


class Skipped(Exception):
    """A benchmark cannot run here; the message says why."""


def reference(relative: str) -> Path:
    path = _ROOT / relative
    if not path.exists():
        raise Skipped(f"no reference data at {relative}: set BUGTIDE_REFERENCE_DATA to its folder")
    return path
