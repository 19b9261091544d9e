"""How a tracker describes the headers, and the layout of a table that is no tracker's."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.cells import may_hold
from pipeline.formats.spellings import fold
from pipeline.sources.words import Words

Fields = dict[str, pa.ChunkedArray]
DATES = {"opened_at": "filing date", "updated_at": "last change", "closed_at": "closing date"}
Signs = list[list[set[str]]]  # any one of these: a header from each of its sets


@dataclass(frozen=True)
class Language:
    """A tracker's tables in one language. Its English headers and words hold beside these."""

    signs: Signs
    headers: Mapping[str, list[str]]
    words: Words = field(default_factory=Words)
    unresolved: str = ""  # what stands for "no resolution", separated by commas
    date_order: str | None = None  # for dates that do not settle it themselves


@dataclass(frozen=True)
class Layout:
    tracker: str
    signs: Signs
    headers: Mapping[str, list[str]]  # for each field, folded, the preferred one first
    how_to_add_filing_date: str = "Export again with the column of filing dates"
    # Brings the tracker's habits in tables to the form that its live replies take.
    normalise: Callable[[Fields], None] | None = None
    project: str | None = None  # for a tracker whose tables name none
    languages: Mapping[str, Language] = field(default_factory=dict)  # by code, such as "de"
    # The fields that its figures depend on, each with the header to ask for when it is missing.
    expected: Mapping[str, str] = field(default_factory=dict)
    # For a field, the other one that `normalise` prefers, unless `columns` names the first.
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    address: str | None = None  # a pattern of its bugs' web addresses, which is a sign too
    unresolved: str = ""
    date_order: str | None = None
    encoding: str | None = None  # its default, which needs no warning when a file seems to be in it

    def for_header(self, header: set[str]) -> "Layout | None":
        """This layout in the language that explains most of a header, if any of its signs fit."""
        spoken = [self, *self._translations]
        if not any(all(header & some for some in sign) for each in spoken for sign in each.signs):
            return None
        return max(spoken, key=lambda each: len(header & each._known))

    @cached_property
    def _known(self) -> set[str]:
        named = [*self.headers.values(), *(some for sign in self.signs for some in sign)]
        return {name for names in named for name in names}

    @cached_property
    def _translations(self) -> list["Layout"]:
        return [
            replace(
                self,
                signs=[*self.signs, *language.signs],
                headers={
                    name: [*language.headers.get(name, ()), *self.headers.get(name, ())]
                    for name in {**self.headers, **language.headers}
                },
                date_order=language.date_order,
            )
            for language in self.languages.values()
        ]

    @cached_property
    def no_resolution(self) -> set[str]:
        """In every language: a page's words need not be in the language of its headers."""
        said = [self.unresolved, *(each.unresolved for each in self.languages.values())]
        return set(_folded(",".join(said))) - {""}


def _folded(names: str) -> list[str]:
    return [fold(name) for name in names.split(",")]


def signs(*each: str) -> Signs:
    return [[set(_folded(choices)) for choices in sign.split("+")] for sign in each]


def headers(**fields: str) -> dict[str, list[str]]:
    return {name: _folded(names) for name, names in fields.items()}


def split_labels(fields: Fields) -> None:
    if "labels" in fields and may_hold(fields["labels"], *",;|\n"):
        fields["labels"] = pc.replace_substring_regex(fields["labels"], r"\s*[,;|\n]\s*", "\n")


GENERIC = Layout(
    "generic",
    signs("opened_at"),
    headers(
        bug_id="bug_id, id, issue_id, number",
        project="project, product",
        component="component",
        version="version",
        os="os",
        title="title, summary",
        opened_at="opened_at, created_at, created, opened, opendate, creation_time",
        updated_at="updated_at, updated",
        closed_at="closed_at, resolved_at",
        closed_at_quality="closed_at_quality",
        severity="severity",
        status="status, state, outcome",
        resolution="resolution",
        duplicate_of="duplicate_of, is_duplicate, dup_of, dupe_of, dup_id",
        kind="kind, type",
        labels="labels",
        reporter="reporter",
        assignee="assignee",
    ),
    normalise=split_labels,
)


ESTIMATED_CLOSINGS = set(_folded("changelog_closed, done_date"))


def all_layouts() -> dict[str, Layout]:
    """By tracker, in the order in which they are tried."""
    from pipeline.sources.registry import trackers  # whose declarations import this module

    declared = (tracker.exports.layout for tracker in trackers())
    return {layout.tracker: layout for layout in (GENERIC, *declared) if layout}


@cache
def last_changed_headers() -> set[str]:
    return {
        *(
            name
            for layout in all_layouts().values()
            for name in layout.headers.get("updated_at", ())
        ),
        *_folded("last_changed, last_change, modified_at, changed_at, date_modified, mtime"),
    }
