"""Sources on different hosts are fetched at the same time, and those of one host in turn."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context
from typing import TypeVar
from urllib.parse import urlsplit

from filelock import FileLock

from pipeline.archive.people import People
from pipeline.config.sections import Config
from pipeline.errors import BugtideError

T = TypeVar("T")


def side_by_side(config: Config, names: Sequence[str], fetch: Callable[[str], T]) -> dict[str, T]:
    """Sources on this machine take turns too, which bounds the memory."""
    by_host: dict[str, list[str]] = {}
    for name in names:
        by_host.setdefault(urlsplit(getattr(config.sources[name], "url", "")).netloc, []).append(
            name
        )
    locks = config.workspace.state / "walks"
    locks.mkdir(parents=True, exist_ok=True)
    abandoned = threading.Event()

    def in_turn(group: list[str]) -> dict[str, T]:
        results = {}
        for name in group:
            # After Ctrl-C in a notebook, a thread of the run before may still be at this source.
            with FileLock(locks / f"{name}.lock"):
                if not abandoned.is_set():
                    results[name] = fetch(name)
        return results

    if len(by_host) < 2:
        return in_turn(list(names))
    with suppress(BugtideError):  # which each source then reports
        People(config.workspace)  # a new workspace must get one key, not one a thread
    try:
        futures = [_in_background(in_turn, group) for group in by_host.values()]
        fetched = {name: result for future in futures for name, result in future.result().items()}
    finally:
        abandoned.set()
    return {name: fetched[name] for name in names}


def _in_background(work: Callable[[list[str]], T], group: list[str]) -> Future[T]:
    """On a daemon thread, since an executor's would keep Ctrl-C waiting for a slow host."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work(group))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=copy_context().run, args=(run,), daemon=True).start()
    return future
