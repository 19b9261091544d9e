import subprocess
import sys

import pytest

from pipeline.assess import stage
from tests.pipeline.assess.assessed import QUICK, Run, spread


def test_models_are_not_loaded_until_there_is_something_to_fit():
    program = "import sys, pipeline.run; print('scipy.special' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"


def test_a_failure_among_the_answers_publishes_nothing(tmp_path, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(stage, "time_to_fix", fail)
    with pytest.raises(MemoryError):
        Run(tmp_path, {"s": spread([3] * 12)}, fitting=QUICK)
    assert not list(tmp_path.glob("data/snapshots/*"))
