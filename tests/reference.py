"""Real data and recorded replies, which live outside the project."""

import os
from pathlib import Path

import pytest

ROOT = Path(os.environ.get("BUGTIDE_REFERENCE_DATA", Path(__file__).parents[2] / "shared"))
ABSENT = "they need real exports and replies; set BUGTIDE_REFERENCE_DATA to their folder"


def reference(relative):
    """The path of a reference file; skips the test where the folder is absent."""
    if not ROOT.is_dir():
        pytest.skip(ABSENT)
    return ROOT / relative
