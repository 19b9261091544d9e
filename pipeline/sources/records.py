"""What a parser makes of a raw page: the tracker's own words, not yet judged."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import Any, NamedTuple, Required, TypedDict, TypeVar

import pyarrow as pa

from pipeline.formats.dates import TIMESTAMP

T = TypeVar("T")


class Record(TypedDict, total=False):
    """One bug. A missing key or None means "the page does not say"; "" means "empty"."""

    bug_id: Required[str]  # as people see it
    tracker: Required[str]  # picks the vocabulary: the name of a tracker's declaration
    opened_at: Required[datetime]
    stable_id: str | None  # an inner id that survives a change of bug_id
    project: str | None
    component: str | None
    version: str | None
    os: str | None
    title: str | None
    updated_at: datetime | None
    closed_at: datetime | None  # never the last-changed time: cleaning falls back to that
    closed_is_exact: bool | None  # False for a stand-in; None counts as True
    is_open: bool | None  # only where the tracker states it outright
    archived: bool | None
    severity: str | None
    status: str | None
    resolution: str | None
    kind: str | None  # the issue type, or PULL_REQUEST
    labels: str | None  # one a line
    merged_with: str | None  # ids, separated by blanks
    reporter: str | None  # hashed as soon as the page is parsed
    assignee: str | None


PULL_REQUEST = "pull request"

_TYPES = {
    **dict.fromkeys(("opened_at", "updated_at", "closed_at"), TIMESTAMP),
    **dict.fromkeys(("closed_is_exact", "is_open", "archived"), pa.bool_()),
}
_PYTHON_TYPES = {name: datetime if kind == TIMESTAMP else bool for name, kind in _TYPES.items()}
RECORD_SCHEMA = pa.schema(
    [(name, _TYPES.get(name, pa.string())) for name in Record.__annotations__]
)


class Change(NamedTuple):
    """One edit in a bug's history. A resolution that stops being "" is a closing."""

    at: datetime
    field: str  # a key of Record
    old: str
    new: str


class Reject(NamedTuple):
    """A record that could not be read. It is published, so it quotes no person."""

    bug_id: str | None
    place: str  # within the page, such as "line 12"
    reason: str


class Fact(NamedTuple):
    """Something that a page says besides its bugs. It is published, so it quotes no person."""

    kind: str
    value: Mapping[str, Any]  # JSON


def release_date(project: str, version: str, day: date) -> Fact:
    return Fact("release-date", {"project": project, "version": version, "day": day.isoformat()})


def search_total(total: int) -> Fact:
    """How many results the search had, of which a saved file may hold one page."""
    return Fact("search-total", {"total": total})


@dataclass(frozen=True)
class Parsed:
    records: pa.Table = field(default_factory=RECORD_SCHEMA.empty_table)
    rejects: Sequence[Reject] = ()
    histories: Mapping[str, Sequence[Change]] = field(default_factory=dict)  # whole, oldest first
    warnings: Sequence[str] = ()
    facts: Sequence[Fact] = ()


@dataclass(frozen=True)
class ReadOptions:
    """The keys of a source's config that bear on parsing."""

    timezone: str = "UTC"
    project: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None
    encoding: str | None = None
    closed_at_quality: str | None = None


@dataclass(frozen=True)
class Page:
    body: bytes
    name: str = "reply"  # for messages
    context: Mapping[str, Any] = field(default_factory=dict)  # archived beside the body
    options: ReadOptions = field(default_factory=ReadOptions)


class UnreadableRecord(ValueError):
    """Raised for one record; the message becomes the reason in the rejects table."""


def instant(text: Any, what: str) -> datetime:
    """An ISO 8601 time that states its zone, in UTC."""
    try:
        moment = datetime.fromisoformat(text)
        if moment.tzinfo:
            return moment.astimezone(UTC)
    except (TypeError, ValueError, OverflowError):
        pass
    raise UnreadableRecord(f"{what} is missing or is not a time with a zone")


def parse_items(
    items: Iterable[T], read: Callable[[T], Record], identify: Callable[[T], Any]
) -> Parsed:
    """Read each item of a page, so that a bad one costs only itself."""
    records, rejects = [], []
    for position, item in enumerate(items, 1):
        try:
            records.append(_checked(read(item)))
        except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
            rejects.append(Reject(_id_of(item, identify), f"record {position}", _reason(error)))
    return Parsed(pa.Table.from_pylist(records, RECORD_SCHEMA), rejects)


def _checked(record: Record) -> dict[str, Any]:
    if not record["bug_id"]:
        raise UnreadableRecord("it has no id")
    row: dict[str, Any] = dict(record)
    for name, value in row.items():
        if value is None:
            continue
        if not isinstance(value, _PYTHON_TYPES.get(name, str)):
            raise UnreadableRecord(f"its {name} has an unexpected form")
        if isinstance(value, str) and not value.isascii():
            # JSON can carry half a surrogate pair, which UTF-8 cannot.
            row[name] = value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return row


def _id_of(item: T, identify: Callable[[T], Any]) -> str | None:
    try:
        found = identify(item)
    except (LookupError, TypeError, AttributeError):
        return None
    return str(found) if isinstance(found, str | int) and found != "" else None


def _reason(error: Exception) -> str:
    if isinstance(error, UnreadableRecord):
        return str(error)
    if isinstance(error, KeyError):
        return f"it lacks the field {error}"
    return "a field has an unexpected form"


def combine(parts: Sequence[Parsed]) -> Parsed:
    """Several readings of parts of one page as one."""
    if len(parts) < 2:
        return parts[0] if parts else Parsed()
    return Parsed(
        pa.concat_tables(part.records for part in parts),
        [reject for part in parts for reject in part.rejects],
        {bug_id: history for part in parts for bug_id, history in part.histories.items()},
        list(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        [fact for part in parts for fact in part.facts],
    )
