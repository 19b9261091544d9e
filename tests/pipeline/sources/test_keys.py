"""A key reaches its own server, and nothing else."""

import base64
import gzip
import logging
from urllib.parse import quote, urlencode

import pytest

from bugtide.demo.server import Response, serving
from pipeline.sources.credentials import is_home
from tests.trackers import faults
from tests.trackers.base import json_reply
from tests.trackers.rig import files_in

KEY = "made-up/key+0123456789"
BASIC = base64.b64encode(f"ann@example.org:{KEY}".encode()).decode()
SPELLINGS = (KEY, quote(KEY, safe=""), BASIC)
PLACES = {
    "bugzilla-rest": ("Bugzilla_api_key", KEY),
    "github": ("Authorization", f"Bearer {KEY}"),
    "gitlab": ("PRIVATE-TOKEN", KEY),
    "jira-server": ("Authorization", f"Bearer {KEY}"),
    "jira-cloud": ("Authorization", f"Basic {BASIC}"),
    "mantis": ("Authorization", KEY),
    "redmine": ("X-Redmine-API-Key", KEY),
}


@pytest.fixture
def keyed(start, monkeypatch):
    def started(name):
        monkeypatch.setenv("TRACKER_KEY", KEY)
        user = {"user": "ann@example.org"} if name == "jira-cloud" else {}
        rig = start(name, api_key_env="TRACKER_KEY", retries=0, **user)
        rig.tracker.required_key = KEY
        return rig

    return started


def holds_key(text):
    return any(spelling in text for spelling in SPELLINGS)


@pytest.mark.parametrize("name", PLACES)
def test_the_key_is_sent_but_never_logged_reported_or_stored(keyed, name, caplog):
    caplog.set_level(logging.DEBUG)
    rig, (place, value) = keyed(name), PLACES[name]
    rig.edit(1, title=f"A server that repeats {KEY}")
    rig.mine.refresh()
    keyed_requests = [r for r in rig.requests if not r.path.endswith("/version")]
    assert all(value in (r.headers.get(place), r.value(place)) for r in keyed_requests)

    def echo(reply):
        said = f"{value} is wrong: {urlencode({place: value})}"
        return json_reply({"error": True, "message": said, "errorMessages": [said]}, 401)

    errors = []
    for fault in (faults.PASSING["reset"], faults.PASSING["504"], echo):
        rig.fail(fault)
        errors.append(rig.ingest().error)
    assert "TRACKER_KEY" in errors[-1]
    assert "GET /" in caplog.text
    stored = [
        (gzip.decompress(content) if path.suffix == ".gz" else content).decode("latin-1")
        for path, content in files_in(rig.folder).items()
    ]
    assert not any(map(holds_key, [*errors, caplog.text, *stored]))


@pytest.mark.parametrize("name", PLACES)
def test_a_redirect_to_another_server_goes_without_the_key(keyed, name):
    rig, received = keyed(name), []

    def other(request):
        received.append(request)
        return json_reply({}, 401)

    def redirect(reply):
        request = rig.requests[-1]
        target = f"{elsewhere}{request.path}?{urlencode(request.query, doseq=True)}"
        return Response(b"", "text/plain", 302, {"Location": target})

    with serving(other) as elsewhere:
        rig.fail(redirect)
        assert rig.ingest().error
    assert received
    assert not holds_key(repr(received))


@pytest.mark.parametrize("name", ["github", "gitlab"])
def test_behind_a_proxy_the_next_page_is_asked_of_the_configured_server(keyed, name):
    rig, received = keyed(name), []
    rig.tracker.cap = 5
    for bug_id in rig.bugs:
        rig.edit(bug_id)  # all in one second, so that pages must be followed
    with serving(received.append) as elsewhere:
        rig.tracker.link_host = elsewhere.removeprefix("http://")
        rig.mine.refresh()
    assert not received
    assert rig.mined() == rig.truth()


def test_bugzillas_pages_are_not_sent_a_key_that_they_would_ignore(keyed, caplog):
    rig = keyed("bugzilla-pages")
    rig.mine.refresh()
    assert not holds_key(repr([r for r in rig.requests if "/rest" not in r.path]))
    assert "only public bugs" in caplog.text


@pytest.mark.parametrize(
    ("url", "home", "same"),
    [
        ("https://a.example:443/x", "https://a.example/bugs", True),
        ("https://a.example/x", "http://a.example", True),
        ("/x?page=2", "https://a.example", True),
        ("http://a.example/x", "https://a.example", False),
        ("https://a.example:8443/x", "https://a.example", False),
        ("https://a.example.b.example/x", "https://a.example", False),
        ("https://a.example@b.example/x", "https://a.example", False),
        ("https://a.example:port/x", "https://a.example", False),
    ],
)
def test_which_addresses_are_the_trackers_own(url, home, same):
    assert is_home(url, home) == same


def test_a_garbled_key_is_refused_without_being_shown(start, monkeypatch):
    monkeypatch.setenv("TRACKER_KEY", f"{KEY}\nsecond line")
    health = start("github", api_key_env="TRACKER_KEY").ingest()
    assert health.bad_input
    assert "TRACKER_KEY" in health.error
    assert not holds_key(health.error)
