"""Short ways to parse a saved file."""

from pathlib import Path

from pipeline.sources.files import parse_saved
from pipeline.sources.records import Page, ReadOptions
from tests.workspaces import Mine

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


def mine_of(folder, files, path="exports", **options):
    """A workspace whose source is a folder of these files."""
    for name, content in files.items():
        file = folder / "exports" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content.encode() if isinstance(content, str) else content)
    return Mine(folder, {"kind": "file", "path": path, **options})


def alone(folder, content, **options):
    """The refreshed workspace of one file, which is named outright."""
    mine = mine_of(folder, {"export": content}, "exports/export", **options)
    mine.refresh()
    return mine


def verdicts(mine):
    """For each bug, why it is excluded, or else its outcome."""
    return mine.bugs["excluded_reason"].fillna(mine.bugs["outcome"]).to_dict()
