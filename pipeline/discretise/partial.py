"""Signs that saved files hold only some of the bugs. One file may make up for another."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.archive.state import ArchiveState
from pipeline.sources.registry import tracker_named

Extent = dict[str, Any]  # a fact of pipeline.sources.files.extent
Finding = tuple[str, Sequence[str] | None, str]  # its cause, its projects or all, its message

_FEWEST_OPEN = 10  # fewer bugs can all be open, or all closed, by chance
_FEWEST_CLOSED = 20
_DRIFT = 0.02  # of a search's total, as bugs are filed between its pages
_MOST_NAMED = 3
_OPEN_ONLY = (
    "No bug{where} is closed, so the export may hold open bugs only. Then all counts are too low, "
    "older months most, and the trend is wrong. Export again with every status."
)
_CLOSED_ONLY = (
    "No bug{where} is open, so the export may hold resolved bugs only. Then recent months, the "
    "backlog and the time to fix are too low. Export again with every status."
)


def partial_exports(state: ArchiveState, bugs: pa.Table) -> list[dict[str, Any]]:
    """The manifest's notices."""
    extents = state.facts.get("extent", [])
    if not extents or not len(bugs):
        return []
    one_sided = list(_one_sided(bugs)) or list(_hidden_by_default(state.bugs, extents))
    capped = _capped([extent for extent in extents if not extent.get("goes_on")])
    findings = [*_without_last_page(extents), *capped, *_short_of_total(extents, state), *one_sided]
    everyone = set(pc.unique(bugs["project"]).to_pylist()) if findings else set()
    return [
        {"kind": "partial-export", "project": project, "cause": cause, "message": message}
        for cause, projects, message in findings
        for project in (projects if projects and set(projects) < everyone else [None])
    ]


def _capped(extents: list[Extent]) -> Iterator[Finding]:
    exports = [extent for extent in extents if extent["rows"] and not extent["total"]]
    at_a_cap: dict[tuple[str, int], list[Extent]] = {}
    for extent in exports:
        if extent["is_cut"] or extent["rows"] in tracker_named(extent["tracker"]).exports.caps:
            at_a_cap.setdefault((extent["tracker"], extent["rows"]), []).append(extent)
    for (tracker, cap), full in at_a_cap.items():
        projects = _projects(full)
        sizes = [
            extent["rows"]
            for extent in exports
            if extent["tracker"] == tracker
            and (not projects or not set(projects).isdisjoint(extent["projects"] or projects))
        ]
        # A larger file shows that this is no limit, and the pages of a search end in a short one.
        if max(sizes) == cap and len(sizes) - len(full) != 1:
            holds = "holds" if len(full) == 1 else "each hold"
            message = (
                f"{_names(full)} {holds} exactly {cap:,} rows, a usual limit of exports, so bugs "
                "may be missing and the counts too low. Check the search's total, and export the "
                "rest too."
            )
            yield "cap", projects, message


def _without_last_page(extents: list[Extent]) -> Iterator[Finding]:
    ends = [extent for extent in extents if not extent.get("goes_on")]
    ended = _projects(ends)  # None where they may be of any project
    pages = [
        extent
        for extent in extents
        if extent.get("goes_on") and not extent["total"]
        if not ends or (ended and set(ended).isdisjoint(extent["projects"] or ended))
    ]
    if pages:
        message = (
            f"The search goes on after {_names(pages)}, and its last page is missing, so the "
            "counts are too low. Save the other pages too."
        )
        yield "pages-short", _projects(pages), message


def _short_of_total(extents: list[Extent], state: ArchiveState) -> Iterator[Finding]:
    searches: list[list[Extent]] = []
    for extent in sorted((each for each in extents if each["total"]), key=lambda it: it["total"]):
        if searches and extent["total"] <= searches[-1][0]["total"] * (1 + _DRIFT) + 1:
            searches[-1].append(extent)
        else:
            searches.append([extent])
    for pages in searches:
        projects, total = _projects(pages), pages[0]["total"]
        held = len(state.bugs)
        if projects:
            held = pc.sum(pc.is_in(state.bugs["project"], pa.array(projects)), min_count=0).as_py()
        held += sum(page["rejected"] for page in pages)
        if held < total:
            message = (
                f"{_names(pages)} {'holds' if len(pages) == 1 else 'hold'} {held:,} of the "
                f"{total:,} results of a search, so the counts are too low. Save the other pages "
                "too."
            )
            yield "pages-short", projects, message


def _one_sided(bugs: pa.Table) -> Iterator[Finding]:
    is_open = pc.equal(bugs["outcome"], "open").to_numpy()
    # A closed bug would have been dated by its last change, so this is a status of the team's own.
    is_unsaid = pc.and_(pc.is_null(bugs["closed_at"]), pc.is_valid(bugs["updated_at"])).to_numpy()
    is_unknown = pc.and_(pc.equal(bugs["outcome"], "unknown"), pc.is_null(bugs["closed_at"]))
    for cause, others, fewest, message in (
        ("open-only", ~(is_open | (is_unsaid & is_open.any())), _FEWEST_OPEN, _OPEN_ONLY),
        ("closed-only", is_open | is_unknown.to_numpy(), _FEWEST_CLOSED, _CLOSED_ONLY),
    ):
        if not others.any():
            if len(bugs) >= fewest:
                yield cause, None, message.format(where="")
        elif projects := _of_exports_without(bugs, others, fewest):
            yield cause, projects, message.format(where=f" of {some_of(projects)}")


def _of_exports_without(bugs: pa.Table, others: np.ndarray, fewest: int) -> list[str]:
    """The projects of the files that hold none of the others, where no further file does."""
    export = bugs["export"].to_numpy()
    suspect = (np.bincount(export, others) == 0) & (np.bincount(export) >= fewest)
    if not suspect.any():
        return []
    projects = set(pc.unique(bugs["project"].filter(suspect[export])).to_pylist())
    return sorted(projects - set(pc.unique(bugs["project"].filter(others)).to_pylist()))


def _hidden_by_default(records: pa.Table, extents: list[Extent]) -> Iterator[Finding]:
    for tracker in sorted({extent["tracker"] for extent in extents}):
        if hides := tracker_named(tracker).exports.hidden_by_default:
            own = records.filter(pc.equal(records["tracker"], tracker))
            if len(own) and (message := hides(own)):
                yield (
                    "open-only",
                    sorted(filter(None, own["project"].unique().to_pylist())),
                    message,
                )


def _projects(extents: list[Extent]) -> list[str] | None:
    if not all(extent["projects"] for extent in extents):
        return None
    return sorted({project for extent in extents for project in extent["projects"]})


def _names(extents: list[Extent]) -> str:
    return some_of([extent["page"] for extent in extents])


def some_of(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
