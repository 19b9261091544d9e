import json
from datetime import UTC, date, datetime
from pathlib import Path

import numpy as np
import pytest

from pipeline.workspace.storage import write_json


@pytest.mark.parametrize("count", [7, 10**30], ids=["quick encoder", "beyond its range"])
def test_json_holds_null_for_nan_and_iso_text_for_times(tmp_path, count):
    value = {
        "count": count,
        "numbers": (float("nan"), np.float64("inf"), np.int64(3), np.array([0.5, np.nan])),
        "times": [date(2020, 1, 31), datetime(2020, 1, 31, 6, tzinfo=UTC)],
        "file": Path("bücher.csv"),
    }
    write_json(tmp_path / "out.json", value)
    assert json.loads((tmp_path / "out.json").read_bytes()) == {
        "count": count,
        "numbers": [None, None, 3, [0.5, None]],
        "times": ["2020-01-31", "2020-01-31T06:00:00+00:00"],
        "file": "bücher.csv",
    }
