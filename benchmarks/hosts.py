"""Three equally slow simulated trackers on loopback, against one of them."""

import tempfile
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path

import yaml

import bugtide
from bugtide.demo.bugzilla import SampleBugzilla
from bugtide.demo.server import Request, Response, SampleBug, serving

_REPLY_SECONDS = 1
_FILED = [datetime.now(UTC).replace(microsecond=0) - timedelta(day) for day in range(1000, 0, -1)]


def main() -> None:
    _refresh(1, 0)  # so that neither pays for the imports
    one, three = _refresh(1, _REPLY_SECONDS), _refresh(3, _REPLY_SECONDS)
    print(f"A refresh of one host: {one:.1f} s. Of three: {three:.1f} s.")
    print(f"Ratio {three / one:.2f} (target 1.3)")


def _refresh(hosts: int, delay: float) -> float:
    tracker = SampleBugzilla([SampleBug(n, "frob", at, at) for n, at in enumerate(_FILED, 1)])

    def slow(request: Request) -> Response:
        time.sleep(delay)
        return tracker(request)

    with ExitStack() as stack:
        config = Path(stack.enter_context(tempfile.TemporaryDirectory()), "config.yaml")
        keys = {"kind": "bugzilla", "products": ["frob"], "min_interval": 0, "simulated": True}
        sources = {
            f"s{n}": {**keys, "url": stack.enter_context(serving(slow))} for n in range(hosts)
        }
        config.write_text(yaml.safe_dump({"sources": sources}))
        started = time.perf_counter()
        assert not bugtide.Workspace(config).refresh().failures
        return time.perf_counter() - started
