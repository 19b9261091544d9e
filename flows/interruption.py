"""A bound on how long an interrupted flow may take to wind down."""

import os
import signal
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_GRACE_SECONDS = 8


@contextmanager
def ending_promptly() -> Iterator[None]:
    """End the process soon after Ctrl-C or SIGTERM, whoever handles them.

    Ctrl-C also stops Prefect's temporary server, to which Prefect then tries to report for
    minutes. A workspace survives a kill at any point, so nothing is lost by not waiting.
    """
    listener, sender = socket.socketpair()
    sender.setblocking(False)
    threading.Thread(target=_watch, args=(listener,), daemon=True).start()
    before = signal.set_wakeup_fd(sender.fileno())
    try:
        yield
    finally:
        signal.set_wakeup_fd(before)
        sender.close()


def _watch(listener: socket.socket) -> None:
    with listener:
        while received := listener.recv(1):
            if received[0] in (signal.SIGINT, signal.SIGTERM):
                time.sleep(_GRACE_SECONDS)
                os._exit(128 + received[0])
