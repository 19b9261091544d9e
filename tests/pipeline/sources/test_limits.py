"""Replies that are too large, too slow, or ask the XML parser for favours."""

import gzip
import time
import tracemalloc
from dataclasses import replace
from itertools import count

import pytest

from bugtide.demo.server import Response, serving
from pipeline.formats.safe_xml import parse_xml
from pipeline.sources import client


def zipped(reply, body):
    return replace(reply, body=gzip.compress(body, 1), headers={"Content-Encoding": "gzip"})


def test_a_compressed_reply_is_read(start):
    rig = start("bugzilla-rest")
    rig.fail(lambda reply: zipped(reply, reply.body))
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


def test_a_reply_declared_too_large_is_refused_unread(start):
    rig = start("github")
    rig.fail(lambda reply: replace(reply, headers={"Content-Length": str(257 * 2**20)}))
    health = rig.ingest()
    assert "more than 256 MiB" in health.error
    assert health.requests == 1


def test_a_gzip_bomb_is_not_unpacked_past_the_limit(start, monkeypatch):
    monkeypatch.setattr(client, "MAX_REPLY_BYTES", 2**20)
    rig = start("github")
    rig.ingest()
    bomb = zipped(Response(b"", "application/json"), b" " * 2**25)
    rig.fail(lambda reply: bomb)
    tracemalloc.start()
    try:
        error = rig.ingest().error
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert "more than 1 MiB" in error
    assert peak < 2**23


def test_a_body_that_only_drips_times_out(start, monkeypatch):
    rig = start("github", timeout=10, retries=0)
    minutes = count(step=60)
    monkeypatch.setattr(time, "monotonic", lambda: next(minutes))
    assert "timed out (10 s)" in rig.ingest().error


def test_redirects_in_a_circle_end(start):
    rig = start("jira-server")
    rig.fail(lambda reply: Response(b"", "text/plain", 302, {"Location": "/again"}))
    assert "in a circle" in rig.ingest().error


@pytest.mark.parametrize("entity", ['"inner"', 'SYSTEM "{file}"'])
def test_xml_entities_are_refused(start, tmp_path, entity):
    secret = tmp_path / "secret.txt"
    secret.write_text("private")
    doctype = f"?><!DOCTYPE x [<!ENTITY e {entity.format(file=secret.as_uri())}>]>".encode()
    rig = start("debbugs", retries=0)
    rig.fail(lambda reply: replace(reply, body=reply.body.replace(b"?>", doctype, 1)))
    assert "declares XML entities" in rig.mine.attempt().error
    assert not rig.mine.manifest


def test_entities_are_refused_when_a_comment_hides_their_declaration():
    with pytest.raises(ValueError, match="declares XML entities"):
        parse_xml(b'<!-- <a --><!DOCTYPE x [<!ENTITY e "inner">]><x>&e;</x>')


def test_a_dtd_is_not_fetched_and_control_characters_are_dropped():
    received = []
    with serving(received.append) as url:
        root = parse_xml(f'<!DOCTYPE x SYSTEM "{url}/x.dtd"><x>a\x1b&#27;b</x>'.encode())
    assert (root.text, received) == ("ab", [])
