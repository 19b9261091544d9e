"""Why a table cannot be read as bugs, and how to mend that."""

from collections.abc import Iterable

from pipeline.errors import InputError
from pipeline.formats.faults import SEE_FORMATS, NotAnExportError
from pipeline.sources.records import Page
from pipeline.sources.tabular.release_dates import could_date_releases
from pipeline.sources.tabular.roles import Columns

_MOST_SHOWN = 25
_WORDS = {"bug_id": "the bug's id", "opened_at": "the filing date"}


def refuse_absent(columns: Columns, page: Page) -> None:
    # One source may hold files of several kinds, of which only some need the mapping.
    mapping = page.options.columns
    for_other_files = len(columns.absent) == len(mapping) and (
        page.context.get("in_folder") or {"bug_id", "opened_at"} <= mapping.keys()
    )
    for field, name in columns.absent.items():
        if not for_other_files:
            raise InputError(
                f"{page.name} has no column {name!r}, which `columns` (--column) gives for "
                f"{field}. Its columns are {listed(columns.header)}."
            )


def incomplete(nearest: Columns | None, page: Page) -> InputError:
    if nearest is None or (not nearest.places and sum(map(bool, nearest.header)) < 2):
        return NotAnExportError(page.name, "it is not an export of bugs", SEE_FORMATS)
    if nearest.filing_rivals and "opened_at" not in nearest.places:
        rivals = listed(nearest.header[place] for place in nearest.filing_rivals)
        return NotAnExportError(
            page.name,
            "more than one column could be the filing date",
            f"Which of {rivals} is it? Name it {_how_to_map(['opened_at'])}.",
        )
    missing = [field for field in _WORDS if field not in nearest.places]
    remedy = f"{_how_to_map(missing or list(_WORDS))}. Its columns are {listed(nearest.header)}."
    for field in missing:
        if name := nearest.absent.get(field):
            remedy = f"{remedy} There is no {name!r} among them."
    if could_date_releases(nearest.header):
        remedy += " If it lists releases, keep only the project, the version and the release date."
    if missing == ["opened_at"] and len(nearest.places.keys() - nearest.inferred) > 2:
        return InputError(
            f"{page.name} has no filing date, so its bugs cannot be counted by month. "
            f"{nearest.layout.how_to_add_filing_date}. If a column does hold that date, "
            f"name it {remedy}"
        )
    if not missing:
        advice = f"If they are, name the id and the filing date {remedy}"
        return NotAnExportError(page.name, "its rows do not seem to be one bug each", advice)
    reason = f"no column is known to hold {' or '.join(_WORDS[field] for field in missing)}"
    return NotAnExportError(page.name, reason, f"Name the right ones {remedy}")


def listed(headings: Iterable[str], most: int = _MOST_SHOWN) -> str:
    names = list(dict.fromkeys(cell.strip()[:40] for cell in headings if cell.strip()))
    return ", ".join(map(repr, names[:most])) + (", ..." if len(names) > most else "")


def _how_to_map(fields: list[str]) -> str:
    mapping = ", ".join(f"{field}: HEADER" for field in fields)
    flags = " ".join(f"--column {field}=HEADER" for field in fields)
    return f"with `columns: {{{mapping}}}` ({flags})"
