"""Find a table's header, and the column of each field in it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from pipeline.formats.spellings import fold
from pipeline.sources.records import Page
from pipeline.sources.tabular.forges import tells_pulls_from_issues
from pipeline.sources.tabular.header_words import hint_of
from pipeline.sources.tabular.layouts import GENERIC, all_layouts
from pipeline.sources.tabular.refusals import incomplete, refuse_absent
from pipeline.sources.tabular.release_dates import release_columns
from pipeline.sources.tabular.roles import MOST_COLUMNS, Columns, infer_roles, is_of_bugs
from pipeline.sources.tabular.values import Rows, Sample, looks_dated

T = TypeVar("T")

_TELLING_CELLS = 200  # of a row, to judge whether it is the header


def find_header(
    candidates: Iterable[tuple[T, Sequence[str]]],
    page: Page,
    tracker: str | None = None,
    below: Callable[[T], Rows] | None = None,
) -> tuple[T, Columns]:
    """The row that is most like a header of bugs, and the key that came with it.

    `below` gives the first rows under a candidate. Without it, only known headers count.
    """
    nearest: tuple[T, Sequence[str], Columns] | None = None
    best = (-1, 0)
    for key, cells in candidates:
        if below and (of_releases := release_columns(cells)):
            return key, of_releases
        # Only the first row, and the one that is chosen, are worth matching in all their width.
        named = _match(cells[:MOST_COLUMNS] if nearest else cells, page, tracker)
        if {"bug_id", "opened_at"} <= named.places.keys():
            nearest = key, cells, named
            break
        is_row = "opened_at" not in named.places and any(map(looks_dated, cells[:_TELLING_CELLS]))
        if not is_row and (likeness := _likeness(named)) > best:
            nearest, best = (key, cells, named), likeness
    if nearest is None:
        raise incomplete(None, page)
    key, cells, columns = nearest
    if len(cells) > len(columns.header):
        columns = _match(cells, page, tracker)
    if below is None:
        is_complete = {"bug_id", "opened_at"} <= columns.places.keys()
    else:
        sample = Sample(below(key))
        alone = not (page.context.get("in_folder") or page.context.get("among_tables"))
        is_free = columns.layout is GENERIC and "layouts" not in page.context
        if is_free and (sign := next(_forge_signs(columns.header, sample), None)):
            owner, field, place = sign
            columns = _match(columns.header, page, owner)
            columns.places.setdefault(field, [place])
        columns = _inferred(columns, sample, page, alone=alone)
        is_complete = is_of_bugs(columns, sample, alone=alone)
    if not is_complete:
        raise incomplete(columns, page)
    refuse_absent(columns, page)
    return key, columns


def _match(header: Sequence[str], page: Page, tracker: str | None) -> Columns:
    # pandas numbers a repeated header: Labels, Labels.1.
    stems = (re.sub(r"\.\d+$", "", cell) for cell in header)
    cells = set(header)
    folded = [
        fold(stem if stem in cells else cell) for stem, cell in zip(stems, header, strict=True)
    ]
    present = set(folded)
    layouts = all_layouts()
    allowed = [tracker] if tracker else page.context.get("layouts", layouts)
    tried = (layout for name, layout in layouts.items() if name in allowed)
    fitting = filter(None, (layout.for_header(present) for layout in tried))
    layout = next(fitting, layouts[tracker] if tracker else GENERIC)

    def places_of(name: str) -> list[int]:
        return [place for place, cell in enumerate(folded) if cell == name]

    places = {}
    # bugtide's own name for a field may stand beside any tracker's headers.
    for field in {**GENERIC.headers, **layout.headers}:
        names = [*layout.headers.get(field, ()), *GENERIC.headers.get(field, ())[:1]]
        if field in ("bug_id", "opened_at"):  # whichever layout claims the table, these still hold
            names += GENERIC.headers[field]
        if name := next((name for name in names if name in present), None):
            places[field] = places_of(name)
    absent = {}
    for field, name in page.options.columns.items():
        exact = [place for place, cell in enumerate(header) if cell.strip() == name]
        if found := exact or places_of(fold(name)):
            places[field] = found
            places.pop(layout.stand_ins.get(field, ""), None)
        else:
            absent[field] = name
    return Columns(header, layout, places, absent)


def _inferred(named: Columns, sample: Sample, page: Page, *, alone: bool) -> Columns:
    columns = infer_roles(named, sample, alone=alone)
    is_settled = "opened_at" in named.places and (
        named.layout is not GENERIC
        or "opened_at" in page.options.columns
        or fold(named.heading("opened_at")) == fold("opened_at")
    )
    return replace(columns, filing_rivals=()) if is_settled else columns


def _forge_signs(header: Sequence[str], sample: Sample) -> Iterator[tuple[str, str, int]]:
    """The tracker that a column's values betray, with that column's field and place."""
    for place, hint in enumerate(map(hint_of, header[:_TELLING_CELLS])):
        cells = sample.filled(place)
        # Links to pull requests alone are the bugs' fixes.
        if any("/issues/" in cell for cell in cells) and sample.is_full(place):
            is_own = (hint and hint.field == "url") or sample.ends_in_ids(place)
            for layout in all_layouts().values():
                if is_own and layout.address and sample.matches(place, layout.address):
                    yield layout.tracker, "url", place
        elif tells_pulls_from_issues(cells):
            yield "github", "kind", place


def _likeness(columns: Columns) -> tuple[int, int]:
    hinted = {hint.field for hint in map(hint_of, columns.header[:_TELLING_CELLS]) if hint}
    filled = sum(bool(cell.strip()) for cell in columns.header)
    # A title may well be one word that names a field, such as "Summary".
    return len(hinted | columns.places.keys()) if filled > 1 else 0, filled
