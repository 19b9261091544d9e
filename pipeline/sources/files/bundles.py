"""Small JSON files of one bug each, archived and parsed as one page.

A bundle is their bytes as they were, between record separators, which JSON cannot contain.
"""

import gc
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from pipeline.formats.faults import NotAnExportError
from pipeline.formats.json_documents import read_document
from pipeline.sources.files.extent import finished
from pipeline.sources.files.json_envelopes import Items, only_item
from pipeline.sources.files.json_exports import parse_unwrapped
from pipeline.sources.records import Page, Parsed, Reject, combine

_SEPARATOR = b"\x1e"
_LARGEST = 2**17
_OBJECT = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:\[\s*)?\{\s*"')
_UNIT = "file"


def may_be_bundled(body: bytes) -> bool:
    return len(body) <= _LARGEST and bool(_OBJECT.match(body)) and _SEPARATOR not in body


def bundle(bodies: Iterable[bytes]) -> bytes:
    return _SEPARATOR.join(bodies)


def misfits(parsed: Parsed) -> set[int]:
    """The places, from 0, of the files that have to be read by themselves."""
    return {int(reject.place.removeprefix(_UNIT)) - 1 for reject in parsed.rejects}


@contextmanager
def _uncollected() -> Iterator[None]:
    """Decoded JSON has no cycles, and searching it for some would take a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_uncollected()
def parse_bundle(page: Page) -> Parsed:
    # Only files with the same keys are read together, so that none changes how another is read.
    alike: dict[frozenset[str], Items] = {}
    odd = []
    for number, body in enumerate(page.body.split(_SEPARATOR) if page.body else (), 1):
        item = only_item(read_document(body))
        if item is None:
            odd.append(Reject(None, f"{_UNIT} {number}", "it does not hold exactly one bug"))
            continue
        items = alike.get(keys := frozenset(item)) or alike.setdefault(keys, Items(unit=_UNIT))
        items.values.append(item)
        items.numbers.append(number)
    parts = [_parse_alike(items, page) for items in alike.values()]
    return finished(combine([*parts, Parsed(rejects=odd)]), page, is_export=False)


def _parse_alike(items: Items, page: Page) -> Parsed:
    try:
        return parse_unwrapped(items, page)
    except NotAnExportError as error:
        return Parsed(rejects=[Reject(None, f"{_UNIT} {at}", error.reason) for at in items.numbers])
