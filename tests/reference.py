"""Real data and recorded replies, which live outside the project."""

import os
from pathlib import Path

import pytest

_ROOT = Path(os.environ.get("BUGTIDE_REFERENCE_DATA", Path(__file__).parents[2] / "shared"))


def reference(relative):
    """The path of a reference file; skips the test where the folder is absent."""
    path = _ROOT / relative
    if not path.exists():
        pytest.skip(
            "they need real exports and replies; set BUGTIDE_REFERENCE_DATA to their folder"
        )
    return path
