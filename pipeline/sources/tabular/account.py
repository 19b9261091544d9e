"""What became of a table's columns, and what the missing ones cost."""

from collections.abc import Collection, Iterator, Mapping

import pyarrow.compute as pc

from pipeline.formats.grid import Grid
from pipeline.formats.spellings import fold
from pipeline.sources.records import Fact, Page
from pipeline.sources.tabular.fields import LISTS
from pipeline.sources.tabular.layouts import GENERIC
from pipeline.sources.tabular.refusals import listed
from pipeline.sources.tabular.roles import Columns

_MOST_UNUSED = 60
_STATE = {"status", "resolution", "is_open", "closed_at"}
_NOTHING_CLOSES = "no bug is known to be closed, so there is no backlog and no time to fix"


def column_facts(columns: Columns, present: Collection[str], page: Page) -> list[Fact]:
    """`present` are the fields that the records have, from a column or derived from one."""
    layout = columns.layout
    if layout is GENERIC:
        judged = {"status", "closed_at", *(() if "labels" in present else ("resolution", "kind"))}
    else:
        judged = {*layout.expected, *layout.headers.keys() & {"status"}, "closed_at"}
    missing = effects(judged | {"bug_id"}, present)
    unused = [heading[:40] for heading in dict.fromkeys(columns.unused)]
    asked = _asked_for(columns, present, page)
    account = {
        "tracker": layout.tracker,
        "roles": {name: columns.heading(name)[:40] for name in columns.places},
        "unused": unused[:_MOST_UNUSED],
        "unused_count": len(unused),
        "missing": missing,
        "warned": [name for name in missing if name in asked],
    }
    return [Fact("columns", account), *lack(asked, present, unused if layout is GENERIC else ())]


def lack(asked: Mapping[str, str], present: Collection[str], unused: Collection[str]) -> list[Fact]:
    """The fields of `asked` that an export should have had, each under its usual header."""
    costs = effects(asked, present)
    if not costs:
        return []
    headers = {name: asked[name] for name in costs}
    return [Fact("lack", {"headers": headers, "effects": costs, "unused": listed(unused, 12)})]


def effects(fields: Collection[str], present: Collection[str]) -> dict[str, str]:
    """What the figures lose by each of the fields that is not present."""
    has_state = bool(_STATE & set(present))
    costs = {
        "bug_id": "rows are told apart by filing time and title",
        "status": "a bug is open unless it has a resolution or a closing date",
        "resolution": "duplicates and invalid reports are counted",
        "kind": "feature requests and tasks are counted",
        "severity": "feature requests are counted",
        "labels": "feature requests, questions and duplicates are counted",
        "closed_at": "closing times are estimated from the last change"
        if "updated_at" in present
        else "closed bugs have no closing time, so there is no backlog and no time to fix",
    }
    if not has_state:
        costs["status"] = costs["closed_at"] = _NOTHING_CLOSES
    if "kind" in present:  # which tells features from bugs as well
        del costs["severity"]
    return {name: cost for name, cost in costs.items() if name in fields and name not in present}


def _asked_for(columns: Columns, present: Collection[str], page: Page) -> dict[str, str]:
    """Only what the user can supply is worth a warning."""
    asked = dict(columns.layout.expected)
    if columns.places.get("bug_id") == columns.places.get("stable_id"):
        asked.pop("kind", None)  # inner ids alone mark a study's extract, already cut to bugs
    is_prepared = fold(columns.heading("opened_at")) == fold("opened_at") and not columns.unused
    if not _STATE & set(present) and not is_prepared:
        asked = {"status": "status", "closed_at": "closing date", **asked}
    elif {"closed_at", "updated_at"}.isdisjoint(present) and not is_prepared:
        asked.setdefault("closed_at", "closing date")
    # Where the filing date's header meant nothing to us, those of other fields will not either.
    if columns.layout is GENERIC and columns.unused and "labels" not in present:
        is_foreign = columns.filing_is_guess or "opened_at" in page.options.columns
        if is_foreign and "status" in present and {"kind", "resolution"}.isdisjoint(present):
            asked |= {"resolution": "resolution", "kind": "type"}
    return asked


def column_warnings(grid: Grid[Columns], page: Page) -> Iterator[str]:
    columns = grid.columns
    filed = columns.heading("opened_at")[:40]
    if columns.filing_rivals:
        rivals = listed(columns.header[place] for place in columns.filing_rivals)
        yield (
            f"{page.name}: {filed!r} was taken for the filing date, but {rivals} could be it too. "
            "Say which it is with `columns` (--column opened_at=HEADER)."
        )
    if columns.filing_is_guess:
        yield (
            f"{page.name}: {filed!r} was taken for the filing date, as no other column holds "
            "dates. Confirm it with `columns` (--column opened_at=HEADER)."
        )
    if columns.absent:
        yield f"{page.name} has none of the headers that `columns` names, so its own were used."
    for name, places in columns.places.items():
        if name in LISTS or name in columns.inferred:
            continue
        first = grid.cells[places[0]]
        for other in (grid.cells[place] for place in places[1:]):
            both = pc.and_(pc.not_equal(first, ""), pc.not_equal(other, ""))
            if pc.any(pc.and_(both, pc.not_equal(first, other))).as_py():
                yield f"{page.name} has several columns for {name} that differ; the first was used."
                break
