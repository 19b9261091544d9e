"""The walk over UDD: stream a stamp for every bug, and fetch the rows of those that changed."""

import json
from datetime import UTC, datetime
from typing import Any

import numpy as np
from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, wait_exponential

from pipeline.errors import TransientError
from pipeline.sources.bulk import BulkRecorder
from pipeline.sources.debbugs.builders import archive_builders, built_by
from pipeline.sources.debbugs.names import package_names
from pipeline.sources.debbugs.source import UddSource
from pipeline.sources.debbugs.systems.package_list import PackageList
from pipeline.sources.debbugs.udd import queries
from pipeline.sources.debbugs.udd.pages import UDD, projects_of
from pipeline.sources.debbugs.udd.session import Session, session
from pipeline.sources.walks.names import warn_of_empty

_BUGS_PER_PAGE = 5000
_FIRST_WAIT = 1.0  # seconds


def count_bugs(source: UddSource) -> int:
    with session(source) as udd:
        names = _source_names(udd, source.wanted(), _builders(udd))
        listing = queries.listing(has_uploads=False, is_narrowed=bool(names))
        return int(udd.value(f"SELECT count(*) FROM ({listing}) AS listed", names=names))


def fetch(source: UddSource, recorder: BulkRecorder) -> None:
    """After a cut it starts again, and keeps the bugs whose stamps still hold."""
    Retrying(
        retry=retry_if_exception_type(TransientError),
        stop=stop_after_attempt(source.retries + 1),
        wait=wait_exponential(_FIRST_WAIT, max=60),
        reraise=True,
    )(_read, source, recorder)


def _read(source: UddSource, recorder: BulkRecorder) -> None:
    wanted = source.wanted()
    with session(source) as udd:
        last_change = udd.value(queries.LAST_CHANGE) or 0
        names = _source_names(udd, wanted, archive_builders(recorder, _builders(udd)))
        recorder.begin(names)
        has_uploads = udd.has("upload_history", "date") and udd.has("upload_history_closes", "bug")
        listing = queries.listing(has_uploads=has_uploads, is_narrowed=bool(names))
        changed: list[tuple[Any, ...]] = []
        for rows in udd.stream(listing, _BUGS_PER_PAGE, names=names):
            unread = recorder.unread(*_bugs_and_stamps(rows))
            changed += [rows[place] for place in np.flatnonzero(unread)]
            if len(changed) >= _BUGS_PER_PAGE:
                _store(udd, changed, set(names), recorder)
                changed = []
        if changed:
            _store(udd, changed, set(names), recorder)
    recorder.commit(source.scope(), datetime.fromtimestamp(last_change, UTC))
    if names:
        held = recorder.held()["project"].unique().to_pylist()
        warn_of_empty("source_packages", names, (n for some in held for n in package_names(some)))


def _builders(udd: Session) -> dict[str, str]:
    builders: dict[str, str] = {}
    for row in udd.rows(queries.BUILDERS) if udd.has("sources", "bin") else ():
        builders |= built_by(row["source"], package_names(row["bin"] or ""))
    return builders


def _source_names(udd: Session, wanted: PackageList, builders: dict[str, str]) -> list[str]:
    unknown = sorted({name.lower() for name in wanted.undecided} - builders.keys())
    rows = udd.rows(queries.SOURCES_OF_BINARIES, names=unknown) if unknown else []
    of_bugs = {row["package"]: row["source"] for row in rows if row["source"]}
    return sorted(wanted.as_sources(of_bugs | builders))


def _bugs_and_stamps(listed: list[tuple[Any, ...]]) -> np.ndarray:
    return np.array([row[:2] for row in listed], np.int64).T


def _store(
    udd: Session, listed: list[tuple[Any, ...]], names: set[str], recorder: BulkRecorder
) -> None:
    rows = []
    for archived in (False, True):
        uploads = {bug: times or [] for bug, _, half, times in listed if half == archived}
        found = udd.rows(queries.details(archived=archived), bugs=list(uploads)) if uploads else []
        rows += [row | {"archived": archived, "uploads": uploads[row["id"]]} for row in found]
    if names:
        rows = [row for row in rows if not names.isdisjoint(package_names(projects_of(row)))]
    page = json.dumps(sorted(rows, key=lambda row: row["id"]), separators=(",", ":"))
    recorder.store_bugs(UDD, page.encode(), *_bugs_and_stamps(listed))
