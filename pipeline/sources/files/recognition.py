"""Tell a saved file's format from its content."""

from dataclasses import replace

from pipeline.sources.files.delimited import parse_delimited
from pipeline.sources.files.unpacking import gunzip
from pipeline.sources.records import Page, Parsed


def parse_any(page: Page) -> Parsed:
    return parse_delimited(replace(page, body=gunzip(page.body, page.name)))
