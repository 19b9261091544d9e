"""Ways for a server to fail. Each takes the right reply and returns what is sent instead."""

import socket
import struct
from dataclasses import dataclass, replace

from bugtide.demo.server import Response
from tests.trackers.base import SERVER_ERROR, html_reply


class _Reset:
    def send(self, handler, now):
        handler.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        handler.close_connection = True
        handler.rfile.close()
        handler.connection.close()


@dataclass
class _Unfinished:
    """Promises the whole body and sends half."""

    reply: Response
    stall: bool

    def send(self, handler, now):
        body = self.reply.body
        promise = {**self.reply.headers, "Content-Length": str(len(body))}
        replace(self.reply, body=body[: len(body) // 2], headers=promise).send(handler, now)
        if self.stall:
            handler.rfile.read(1)  # until the client hangs up
        handler.close_connection = True


def asks_to_wait(status, seconds):
    return lambda reply: html_reply("Slow down", status=status, headers={"Retry-After": seconds})


def stalled(reply):
    return _Unfinished(reply, stall=True)


PASSING = {
    "429": asks_to_wait(429, "7"),
    "503": asks_to_wait(503, "11"),
    "504": lambda reply: html_reply("504 Gateway Time-out", status=504),
    "500": lambda reply: SERVER_ERROR,
    "reset": lambda reply: _Reset(),
    "truncated": lambda reply: _Unfinished(reply, stall=False),
    # A proxy has passed on part of the body as if it were all.
    "cut": lambda reply: replace(reply, body=reply.body[: len(reply.body) * 2 // 3]),
    "empty": lambda reply: replace(reply, body=b""),
}
PAGES = {
    "login page": lambda reply: html_reply("Log in to Tracker", '<input type="password">'),
    "bot wall": lambda reply: html_reply("Oh noes!", '<script id="anubis_challenge"></script>'),
    "web page": lambda reply: html_reply("Buy this domain"),
}
