"""Saved exports, recognised by their content."""

from pathlib import Path

from pipeline.sources.bugzilla.rest_replies import parse_bugs

FORMAT = "file/any"
PARSERS = {FORMAT: parse_bugs}


def read_saved_file(path: Path) -> bytes:
    return path.read_bytes()
