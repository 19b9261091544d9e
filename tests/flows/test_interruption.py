import subprocess
import sys

import pytest

STUBBORN = """
import os, signal, sys, time
from flows import interruption
interruption._GRACE_SECONDS = 0
signal.signal(int(sys.argv[1]), lambda *_: None)
with interruption.ending_promptly():
    os.kill(os.getpid(), int(sys.argv[1]))
    time.sleep(30)
"""


@pytest.mark.parametrize(("number", "status"), [(2, 130), (15, 143)])
def test_a_run_that_does_not_wind_down_is_ended(number, status):
    assert subprocess.run([sys.executable, "-c", STUBBORN, str(number)]).returncode == status
