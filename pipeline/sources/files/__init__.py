"""Saved exports, recognised by their content and handed to the tracker that wrote them."""

from pipeline.sources.declaration import Tracker
from pipeline.sources.records import Page, Parsed

FORMAT = "file/any"
BUNDLE = "file/bundle"


def parse_saved(page: Page) -> Parsed:
    # Imported late, since it asks the registry, which imports this.
    from pipeline.sources.files.recognition import parse_any

    return parse_any(page)


def _parse_bundle(page: Page) -> Parsed:
    from pipeline.sources.files.bundles import parse_bundle

    return parse_bundle(page)


TRACKER = Tracker("file", parsers={FORMAT: parse_saved, BUNDLE: _parse_bundle})
