import threading
from contextlib import ExitStack

import pytest

import bugtide
from bugtide.demo.bugzilla import SampleBugzilla
from bugtide.demo.server import serving
from pipeline.archive.side_by_side import side_by_side
from pipeline.config.loading import build_config
from tests.command import bugzilla_source, write_config
from tests.workspaces import sample_bugs


def test_three_hosts_are_asked_at_once_and_hash_people_alike(tmp_path):
    together = threading.Barrier(3)

    def waiting_for_the_others(bugs):
        tracker, first = SampleBugzilla(sample_bugs(bugs)), iter([True])

        def answer(request):
            if next(first, False):
                together.wait(60)
            return tracker(request)

        return answer

    with ExitStack() as stack:
        urls = {f"s{n}": stack.enter_context(serving(waiting_for_the_others(n))) for n in (5, 6, 7)}
        sources = {name: bugzilla_source(url, retries=0) for name, url in urls.items()}
        workspace = bugtide.Workspace(write_config(tmp_path, sources))
        assert workspace.refresh().failures == {}
    bugs = workspace.table("bugs")
    assert bugs["source"].value_counts().to_dict() == {"s5": 5, "s6": 6, "s7": 7}
    assert bugs[bugs["bug_id"] == "1"]["reporter"].nunique() == 1


@pytest.fixture
def config(tmp_path):
    ports = {"a": 1, "b": 2, "c": 1}
    sources = {name: bugzilla_source(f"http://127.0.0.1:{n}/{name}") for name, n in ports.items()}
    return build_config({"sources": sources}, tmp_path)


def test_sources_of_one_host_share_a_thread(config):
    threads = side_by_side(config, ["a", "b", "c"], lambda name: threading.current_thread())
    assert list(threads) == ["a", "b", "c"]
    assert threads["a"] is threads["c"] is not threads["b"]


def test_a_failure_in_a_thread_reaches_the_caller(config):
    with pytest.raises(ZeroDivisionError):
        side_by_side(config, ["a", "b"], lambda name: 1 / (name == "a"))
