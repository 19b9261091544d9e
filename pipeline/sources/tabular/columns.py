"""Find a table's header, and the column of each field in it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from pipeline.errors import InputError
from pipeline.formats.faults import SEE_FORMATS, NotAnExportError
from pipeline.formats.spellings import fold
from pipeline.sources.records import Page
from pipeline.sources.tabular.layouts import GENERIC, Layout, all_layouts

T = TypeVar("T")

_MOST_SHOWN = 25


@dataclass(frozen=True)
class Columns:
    header: Sequence[str]
    layout: Layout
    places: dict[str, list[int]]  # several where a header is repeated
    absent: dict[str, str]  # what `columns` names and the header lacks

    @property
    def used(self) -> list[int]:
        return sorted({place for places in self.places.values() for place in places})

    @property
    def complete(self) -> bool:
        return "bug_id" in self.places and "opened_at" in self.places

    def heading(self, field: str) -> str:
        return self.header[self.places[field][0]].strip()


def find_header(
    candidates: Iterable[tuple[T, Sequence[str]]], page: Page, tracker: str | None = None
) -> tuple[T, Columns]:
    """The first row that names an id and a filing date, and the key that came with it."""
    nearest = None
    for key, cells in candidates:
        columns = _match(cells, page, tracker)
        if columns.complete:
            _refuse_absent(columns, page)
            return key, columns
        if nearest is None or _likeness(columns) > _likeness(nearest):
            nearest = columns
    raise _incomplete(nearest, page)


def _match(header: Sequence[str], page: Page, tracker: str | None) -> Columns:
    folded = [fold(cell) for cell in header]
    present = set(folded)
    layouts = all_layouts()
    tried = [layouts[tracker]] if tracker else layouts.values()
    fitting = filter(None, (layout.for_header(present) for layout in tried))
    layout = next(fitting, layouts[tracker] if tracker else GENERIC)

    def places_of(name: str) -> list[int]:
        return [place for place, cell in enumerate(folded) if cell == name]

    places = {}
    # bugtide's own name for a field may stand beside any tracker's headers.
    for field in {**GENERIC.headers, **layout.headers}:
        names = [*layout.headers.get(field, ()), *GENERIC.headers.get(field, ())[:1]]
        if name := next((name for name in names if name in present), None):
            places[field] = places_of(name)
    absent = {}
    for field, name in page.options.columns.items():
        exact = [place for place, cell in enumerate(header) if cell.strip() == name]
        if found := exact or places_of(fold(name)):
            places[field] = found
        else:
            absent[field] = name
    return Columns(header, layout, places, absent)


def _likeness(columns: Columns) -> tuple[int, bool]:
    return len(columns.places), sum(bool(cell.strip()) for cell in columns.header) > 1


def _refuse_absent(columns: Columns, page: Page) -> None:
    # One source may hold files of several kinds, of which only some need the mapping.
    mapping = page.options.columns
    for_other_files = len(columns.absent) == len(mapping) and (
        page.context.get("in_folder") or {"bug_id", "opened_at"} <= mapping.keys()
    )
    for field, name in columns.absent.items():
        if not for_other_files:
            raise InputError(
                f"{page.name} has no column {name!r}, which `columns` (--column) gives for "
                f"{field}. {_listing(columns)}"
            )


def _incomplete(nearest: Columns | None, page: Page) -> InputError:
    if nearest is None or not any(_likeness(nearest)):
        return NotAnExportError(page.name, "it is not an export of bugs", SEE_FORMATS)
    missing = [field for field in ("bug_id", "opened_at") if field not in nearest.places]
    mapping = ", ".join(f"{field}: HEADER" for field in missing)
    flags = " ".join(f"--column {field}=HEADER" for field in missing)
    remedy = f"with `columns: {{{mapping}}}` ({flags}). {_listing(nearest)}"
    for field in missing:
        if name := nearest.absent.get(field):
            remedy = f"{remedy} There is no {name!r} among them."
    if missing == ["opened_at"] and len(nearest.places) > 2:
        return InputError(
            f"{page.name} has no filing date, so its bugs cannot be counted by month. "
            f"{nearest.layout.how_to_add_filing_date}. If a column does hold that date, "
            f"name it {remedy}"
        )
    words = {"bug_id": "the bug's id", "opened_at": "the filing date"}
    reason = f"no column is known to hold {' or '.join(words[field] for field in missing)}"
    return NotAnExportError(page.name, reason, f"Name the right ones {remedy}")


def _listing(columns: Columns) -> str:
    names = list(dict.fromkeys(cell.strip()[:40] for cell in columns.header if cell.strip()))
    more = ", ..." if len(names) > _MOST_SHOWN else ""
    return f"Its columns are {', '.join(map(repr, names[:_MOST_SHOWN]))}{more}."
