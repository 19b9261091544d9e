import os
import time
from contextlib import ExitStack

import pytest

from tests.trackers.rig import CONNECTORS, running
from tests.workspaces import sample_bugs


@pytest.fixture
def waits(monkeypatch):
    """The seconds of every sleep, which takes no time here."""
    asked = []
    monkeypatch.setattr(time, "sleep", asked.append)
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    return asked


@pytest.fixture
def start(tmp_path_factory, waits):
    """Starts a tracker by its connector's name, with a list of bugs or a number of them."""
    with ExitStack() as stack:

        def started(name, bugs=12, **settings):
            bugs = sample_bugs(bugs) if isinstance(bugs, int) else bugs
            folder = tmp_path_factory.mktemp("rig")
            return stack.enter_context(running(name, bugs, folder, **settings))

        yield started


@pytest.fixture(params=CONNECTORS)
def name(request):
    """Each connector in turn."""
    return request.param
