"""A small HTTP server on loopback, and the bugs that sample trackers serve through it."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qs, urlsplit


@dataclass
class SampleBug:
    """A bug in its tracker's own words."""

    id: int
    project: str
    opened_at: datetime
    updated_at: datetime
    title: str = "Simulated fault"
    component: str = "Core"
    version: str = "1.0"
    os: str = "Linux"
    severity: str = "normal"
    status: str = "NEW"
    resolution: str = ""  # empty while open
    reporter: str = "reporter@example.org"
    assignee: str = "maintainer@example.org"
    archived: bool = False
    merged_with: tuple[int, ...] = ()
    # Time, field, old value, new value.
    history: list[tuple[datetime, str, str, str]] = field(default_factory=list)


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    query: Mapping[str, list[str]]
    headers: Mapping[str, str]
    body: bytes

    def value(self, name: str, default: str = "") -> str:
        return self.query.get(name, [default])[0]


@dataclass(frozen=True)
class Response:
    body: bytes
    content_type: str
    status: int = 200
    headers: Mapping[str, str] = field(default_factory=dict)

    def send(self, handler: BaseHTTPRequestHandler, now: datetime) -> None:
        handler.send_response_only(self.status)
        standard = {
            "Date": format_datetime(now.astimezone(UTC), usegmt=True),
            "Content-Type": self.content_type,
            "Content-Length": str(len(self.body)),
        }
        for name, value in {**standard, **self.headers}.items():
            handler.send_header(name, value)
        handler.end_headers()
        handler.wfile.write(self.body)


@contextmanager
def serving(
    answer: Callable[[Request], Response],
    clock: Callable[[], datetime] = lambda: datetime.now(UTC),
    port: int = 0,
) -> Iterator[str]:
    """Serve `answer` until the block ends, and yield the server's address."""

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"
        disable_nagle_algorithm = True

        def do_GET(self) -> None:
            parts = urlsplit(self.path)
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            query = parse_qs(parts.query, keep_blank_values=True)
            request = Request(self.command, parts.path, query, dict(self.headers), body)
            answer(request).send(self, clock())

        do_POST = do_GET

        def handle(self) -> None:
            try:
                super().handle()
            except ConnectionError:
                self.close_connection = True  # the client has given up

        def log_message(self, format: str, *args: Any) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
