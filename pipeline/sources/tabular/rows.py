"""A grid's rows as records, with a reject for each row that is none."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.errors import InputError
from pipeline.formats.grid import Grid
from pipeline.formats.spellings import FOOTER, fold
from pipeline.sources.records import RECORD_SCHEMA, Page, Parsed, Reject
from pipeline.sources.tabular.account import column_facts, column_warnings
from pipeline.sources.tabular.fields import ids_from_content, plain_id, read_fields
from pipeline.sources.tabular.layouts import ESTIMATED_CLOSINGS, Fields, last_changed_headers
from pipeline.sources.tabular.release_dates import RELEASE_DATES, read_release_dates
from pipeline.sources.tabular.roles import Columns
from pipeline.sources.tabular.times import read_dates
from pipeline.sources.words import SHARED

_ID = re.compile(r"(?:[A-Z][A-Z0-9_]{0,30}-?)?\d{1,12}")  # safe to publish: it is nobody's name
_LIKE_FOOTER = "it has a filing date, but looks like a footer"
_NO_DUPLICATE = (
    r"(?i)^[^\pL\d]*(?:false|f|no?|n/?a|nan|none|null|(?:0|-1)(?:\.0)?|nein|non|нет|否)?[^\pL\d]*$"
)
_CHUNK = 2**16
_FEWEST_OPEN = 3  # fewer may all have been reopened
_DATE_LIKE = re.compile(r"\d[-/. ]\w+[-/. ]\d")


def read_rows(grid: Grid[Columns], page: Page, *, footers: bool = True) -> Parsed:
    """`footers` says that people may have typed notes around the rows."""
    layout = grid.columns.layout
    if layout is RELEASE_DATES:
        return read_release_dates(grid, page)
    fields = read_fields(grid)
    if layout.no_resolution and "resolution" in fields:
        words = fields["resolution"]
        said = filter(None, words.unique().to_pylist())
        if none := [word for word in said if fold(word) in layout.no_resolution]:
            fields["resolution"] = pc.if_else(pc.is_in(words, pa.array(none)), "", words)
    if layout.normalise:
        layout.normalise(fields)
    dates = read_dates(fields, grid, page)
    facts = column_facts(grid.columns, fields.keys(), page)
    if "bug_id" not in fields:
        fields["bug_id"] = ids_from_content(fields)
    if "closed_at" in fields:
        exact, is_closed = _exactness(fields, grid.columns, page), pc.is_valid(fields["closed_at"])
        fields["closed_is_exact"] = pc.if_else(is_closed, exact, None)
        if exact is True and not fields.keys() & {"status", "resolution", "is_open"}:
            fields["is_open"] = pc.invert(is_closed)  # the empty cell is all that says so
    if "duplicate_of" in fields:
        is_own = pc.match_substring_regex(fields["duplicate_of"], _NO_DUPLICATE)
        stated = fields.get("resolution", pa.scalar(None, pa.string()))
        fields["resolution"] = pc.if_else(pc.fill_null(is_own, True), stated, "duplicate")
    records = _records(fields, layout.tracker)
    default = fields.get("default_project", layout.project)  # what an id or a link tells
    records = name_project(records, page.options.project or default)

    faults = _faults(fields, dates.faults)
    sound = ~np.any(list(faults.values()), axis=0)
    if footers and len(sound) > 1 and FOOTER.match(fields["bug_id"][-1].as_py() or ""):
        sound[-1] = False  # such as "Exported", with its date under the filing dates
    rejects = _rejects(grid, page, fields["bug_id"], faults, sound, footers)
    if not sound.all():
        records = records.filter(sound)
    warnings = [*dates.warnings, *grid.warnings, *column_warnings(grid, page)]
    return Parsed(records, rejects, warnings=warnings, facts=facts)


def name_project(records: pa.Table, project: str | pa.ChunkedArray | None) -> pa.Table:
    """Give `project` to the records whose file names none."""
    if project is None:
        return records
    named = records["project"]
    unnamed = pc.fill_null(pc.equal(named, ""), True)
    position = RECORD_SCHEMA.get_field_index("project")
    return records.set_column(position, "project", pc.if_else(unnamed, project, named))


def _records(fields: Fields, tracker: str) -> pa.Table:
    count = len(fields["bug_id"])

    def constant(value: str | None, kind: pa.DataType) -> pa.ChunkedArray:
        chunk = pa.repeat(pa.scalar(value, kind), min(count, _CHUNK))  # shared by all chunks
        return pa.chunked_array([chunk[: count - at] for at in range(0, count, _CHUNK)], kind)

    columns = [
        fields[name] if name in fields else constant(tracker if name == "tracker" else None, kind)
        for name, kind in zip(RECORD_SCHEMA.names, RECORD_SCHEMA.types, strict=True)
    ]
    return pa.table(columns, RECORD_SCHEMA)


def _exactness(fields: Fields, columns: Columns, page: Page) -> bool | pa.ChunkedArray:
    places, stated = columns.places.get("closed_at"), page.options.closed_at_quality
    heading = fold(columns.heading("closed_at")) if places else ""  # else a layout derived it
    if places and (heading in last_changed_headers() or places == columns.places.get("updated_at")):
        return False
    if stated:
        return stated == "exact"
    if "closed_at_quality" in fields:
        return pc.not_equal(pc.ascii_lower(fields["closed_at_quality"]), "estimated")
    return heading not in ESTIMATED_CLOSINGS and not _dates_open_bugs(fields)


def _dates_open_bugs(fields: Fields) -> bool:
    """A closing date that every open bug has too is their last change under another name."""
    if fields["closed_at"].null_count or "status" not in fields:
        return False
    words, counts = (each.to_pylist() for each in pc.value_counts(fields["status"]).flatten())
    is_open = (SHARED.statuses.get(fold(word or "")) == "open" for word in words)
    return bool(sum(compress(counts, is_open)) >= _FEWEST_OPEN)


def _faults(fields: Fields, of_dates: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The rows that each reason applies to; the first that applies is given."""
    return {
        "it has no id": np.asarray(pc.fill_null(pc.equal(fields["bug_id"], ""), True), bool),
        **of_dates,
        "it has no filing date": np.asarray(pc.is_null(fields["opened_at"]), bool),
    }


def _rejects(
    grid: Grid[Columns],
    page: Page,
    ids: pa.ChunkedArray,
    faults: dict[str, np.ndarray],
    sound: np.ndarray,
    footers: bool,
) -> list[Reject]:
    columns = grid.columns
    id_place = columns.places.get("bug_id", [len(columns.header)])[0]
    rows = np.flatnonzero(~sound)
    reasons = np.select([mask[rows] for mask in faults.values()], list(faults), _LIKE_FOOTER)
    found = [
        *zip(
            grid.numbers[rows].tolist(),
            ids.filter(~sound).to_pylist(),
            reasons.tolist(),
            strict=True,
        ),
        *((row.number, _cell(row.cells, id_place), row.fault) for row in grid.odd),
        *(
            (number, _cell(cells, id_place), "it stands above the header")
            for number, cells in grid.titles
            if _ID.fullmatch(plain_id(_cell(cells, id_place))) or _is_full(cells, columns)
        ),
    ]
    last = grid.numbers[sound].max(initial=0)
    heading = fold(columns.heading("bug_id" if "bug_id" in columns.places else "opened_at"))
    rejects = []
    for number, text, reason in sorted(found, key=lambda fault: fault[0]):
        place, bug_id = f"{grid.unit} {number}", plain_id(text or "")
        if _ID.fullmatch(bug_id):
            rejects.append(Reject(bug_id, place, reason))
            continue
        cells = [cell or "" for cell in grid.whole_row(number)]
        if heading in map(fold, cells) and _repeats_header(cells, columns, f"{page.name}, {place}"):
            continue
        if footers and not "".join(cells).strip():
            continue
        is_note = footers and number > last and _is_footer(cells, id_place)
        if reason == _LIKE_FOOTER or not is_note:
            rejects.append(Reject(None, place, reason))
    return rejects


def _cell(cells: Sequence[str], place: int) -> str:
    return cells[place].strip() if place < len(cells) else ""


def _is_full(cells: Sequence[str], columns: Columns) -> bool:
    return len(cells) == len(columns.header) and bool(
        _DATE_LIKE.search(_cell(cells, columns.places["opened_at"][0]))
        and not FOOTER.match(cells[0])
    )


def _repeats_header(cells: Sequence[str], columns: Columns, place: str) -> bool:
    """Exports that were joined end to end repeat their header, which must stay the same."""
    if fold(columns.heading("opened_at")) not in map(fold, cells):
        return False
    if any(fold(_cell(cells, at)) != fold(columns.header[at]) for at in columns.used):
        raise InputError(
            f"{place}: a second header with other columns begins here. Save each table as a "
            "file of its own."
        )
    return True


def _is_footer(cells: Sequence[str], id_place: int) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    if FOOTER.match(filled[0]):
        return True
    # A sentence where the id belongs, and little else, is not a bug.
    return (
        id_place == 0 and " " in cells[0].strip() and not cells[0][0].isdigit() and len(filled) < 3
    )
