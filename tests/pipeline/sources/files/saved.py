"""Short ways to parse a saved file."""

from pathlib import Path

from pipeline.sources.files import parse_saved
from pipeline.sources.records import Page, ReadOptions

SAMPLES = Path(__file__).parent / "samples"


def sample(name):
    return (SAMPLES / name).read_bytes()


def parse(content, name="export", in_folder=False, **options):
    body = content.encode() if isinstance(content, str) else content
    return parse_saved(Page(body, name, {"in_folder": in_folder}, ReadOptions(**options)))


def bugs(content, **options):
    """The records by id, from a file that must have no reject."""
    parsed = parse(content, **options)
    assert list(parsed.rejects) == []
    return by_id(parsed)


def by_id(parsed):
    return {record["bug_id"]: record for record in parsed.records.to_pylist()}


def assert_has(record, **expected):
    found = {name: record[name] for name in expected}
    assert found == expected, f"{found} != {expected}"
