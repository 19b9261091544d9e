"""The walk over a spool: list every bug, and read on all cores those whose files have changed."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from datetime import UTC, datetime
from itertools import chain, islice
from pathlib import Path

import numpy as np

from pipeline.progress import log
from pipeline.sources.bulk import BulkRecorder
from pipeline.sources.debbugs.builders import Builders, archive_builders
from pipeline.sources.debbugs.names import package_names
from pipeline.sources.debbugs.projects import builders_in_spool
from pipeline.sources.debbugs.source import SpoolSource
from pipeline.sources.debbugs.spool.listing import find_halves, listings
from pipeline.sources.debbugs.spool.pages import SPOOL
from pipeline.sources.debbugs.spool.reading import read_page
from pipeline.sources.debbugs.spool.summaries import Selection
from pipeline.sources.debbugs.systems.package_list import PackageList
from pipeline.sources.debbugs.systems.reading import read_package_file
from pipeline.sources.walks.names import warn_of_empty
from pipeline.workers import available_cores, worker_pool

_BUGS_PER_PAGE = 2000
_PAGES_WORTH_WORKERS = 5
_MOST_PASSES = 3


def count_bugs(source: SpoolSource) -> int:
    """All of the spool's, before `source_packages` narrows them."""
    return sum(len(listing.bugs) for listing in listings(find_halves(source.path)))


def fetch(source: SpoolSource, recorder: BulkRecorder) -> None:
    halves, wanted = find_halves(source.path), source.wanted()
    if len(halves) == 1:
        log.warning(
            "%s is one half of a spool. Open bugs are in db-h and most closed ones in archive, so "
            "copy both.",
            halves[0],
        )
    index = dict(wanted.builders)
    if source.sources_index:
        index |= read_package_file(source.sources_index, "the sources_index").builders
    index = archive_builders(recorder, index)

    selection, last_change = None, 0
    # The bugs of one pass can show further binaries of the wanted sources.
    for _ in range(_MOST_PASSES):
        builders = builders_in_spool(recorder.held()) | index if wanted else {}
        if selection == (selection := _selection(wanted, builders)):
            break
        last_change = _read_changed(halves, selection, recorder)
    recorder.commit(source.scope(), datetime.fromtimestamp(last_change, UTC))
    if wanted:
        held = recorder.held()["project"].unique().to_pylist()
        names = {name for packages in held for name in package_names(packages)}
        found = {builders.get(name, name.removeprefix("src:")) for name in names}
        warn_of_empty("source_packages", sorted(wanted.as_sources(builders)), found)


def _selection(wanted: PackageList, builders: Builders) -> Selection:
    sources = wanted.as_sources(builders)
    packages = {f"src:{name}" for name in sources} | (sources - builders.keys())
    binaries = {name for name, source in builders.items() if source in sources}
    # A version can name a binary where the source belongs.
    packages |= binaries | (
        {f"src:{name}" for name in binaries if ":" not in name} - builders.keys()
    )
    undecided = {name.lower() for name in wanted.undecided} - builders.keys()
    return Selection(frozenset(packages), frozenset(undecided))


def _read_changed(halves: list[Path], selection: Selection, recorder: BulkRecorder) -> int:
    """Returns the time of the newest log."""
    recorder.begin([sorted(names) for names in selection])
    last_change = 0

    def changed() -> Iterator[np.ndarray]:
        nonlocal last_change
        for listing in listings(halves):
            last_change = max(last_change, listing.last_change)
            unread = recorder.unread(listing.bugs, listing.stamps)
            yield np.stack([listing.bugs, listing.stamps, listing.homes])[:, unread]

    batches = _in_batches(changed())
    first = list(islice(batches, _PAGES_WORTH_WORKERS))
    workers = available_cores() if len(first) == _PAGES_WORTH_WORKERS else 1
    folders = [str(half) for half in halves]
    with worker_pool(workers) as pool:
        # Only a few pages wait at a time, so that memory does not grow with the spool.
        waiting: deque[tuple[Future[bytes], np.ndarray, np.ndarray]] = deque()
        for bugs, stamps, homes in chain(first, batches):
            job = folders, bugs.tolist(), homes.tolist(), selection
            if pool is None:
                recorder.store_bugs(SPOOL, read_page(*job), bugs, stamps)
                continue
            waiting.append((pool.submit(read_page, *job), bugs, stamps))
            if len(waiting) > 3 * workers:
                page, *read = waiting.popleft()
                recorder.store_bugs(SPOOL, page.result(), *read)
        for page, *read in waiting:
            recorder.store_bugs(SPOOL, page.result(), *read)
    return last_change


def _in_batches(parts: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    """Arrays with a column a bug, cut and joined to the size of a page."""
    rest = np.empty((3, 0), np.int64)
    for part in parts:
        rest = np.hstack([rest, part])
        while rest.shape[1] >= _BUGS_PER_PAGE:
            yield rest[:, :_BUGS_PER_PAGE]
            rest = rest[:, _BUGS_PER_PAGE:]
    if rest.shape[1]:
        yield rest
