"""Saved files into the archive."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

from pipeline.archive.journal import Journal, Packed, pack
from pipeline.archive.parsed import ParsedArchive
from pipeline.config.sources import FileSource
from pipeline.errors import InputError
from pipeline.formats.unpacking import read_saved_file
from pipeline.progress import Progress
from pipeline.sources.files import BUNDLE, FORMAT
from pipeline.sources.files.bundles import bundle, may_be_bundled, misfits
from pipeline.sources.files.finding import Found, find_files, members_of
from pipeline.sources.files.first_reader import MARK
from pipeline.sources.records import Parsed
from pipeline.workspace.layout import Workspace
from pipeline.workspace.storage import checksum

_FEWEST_BUNDLED = 20
_MOST_BUNDLED = 1000
_FILES_PER_UPDATE = 50


class _Page(NamedTuple):
    format: str
    name: str
    context: dict[str, Any]
    packed: Future[Packed]
    parsed: Parsed


def import_files(
    archive: ParsedArchive, source: FileSource, workspace: Workspace, progress: Progress
) -> None:
    """Archive the files that are new or changed. If one cannot be read, none is archived."""
    journal, files = archive.journal, find_files(source, workspace)
    with ThreadPoolExecutor(1) as packer:
        batch = _Batch(archive, packer)
        for done, found in enumerate(files, 1):
            batch.take(found, read_saved_file(found.path))
            if done < _FILES_PER_UPDATE or done % _FILES_PER_UPDATE == 0 or done == len(files):
                progress.update(f"{archive.name}: reading files", done, len(files))
        batch.bundle_waiting()
    if archive.is_empty:
        _refuse_emptiness([(page.name, page.parsed) for page in batch.pages])
    for page in batch.in_order():
        entry = journal.append_page(page.format, page.packed.result(), page.name, page.context)
        archive.add(entry, page.parsed)
    if len(journal.entries) > journal.settled:
        bundles = [entry["seq"] for entry in journal.entries if entry.get("format") == BUNDLE]
        archive.add(journal.append("commit", **({"bundles": bundles} if bundles else {})), Parsed())


class _Batch:
    """The pages of one import. Many small files share one, since a page is costly."""

    def __init__(self, archive: ParsedArchive, packer: ThreadPoolExecutor) -> None:
        self.pages: list[_Page] = []
        self._archive, self._packer = archive, packer
        self._archived = dict(_checksums(archive.journal))
        self._own_pages = {entry.get("name") for entry in archive.journal.entries}
        self._order: dict[str, int] = {}
        self._waiting: list[tuple[Found, bytes]] = []

    def take(self, found: Found, body: bytes) -> None:
        if may_be_bundled(body) or (members := members_of(found, body)) is None:
            members = [(found, body)]
        elif self._archived.get(found.name) not in (None, checksum(b"")):
            # An empty page takes away the reject of an archive that could not be read before.
            self.pages.append(self._page(BUNDLE, found.name, b"", {"files": {}}))
        for file, content in members:
            if file.name in self._archived and self._archived[file.name] == checksum(content):
                continue
            self._order[file.name] = len(self._order)
            # A page's rejects go only when another page of its name follows.
            if file.name not in self._own_pages and may_be_bundled(content):
                self._waiting.append((file, content))
            else:
                self._add_alone(file, content)
            if len(self._waiting) == _MOST_BUNDLED:
                self.bundle_waiting()

    def bundle_waiting(self) -> None:
        """Files with any fault are left out, so that their rejects bear their own names."""
        files, self._waiting = self._waiting, []
        while len(files) >= _FEWEST_BUNDLED:
            name = f"{files[0][0].name} and {len(files) - 1:,} more"
            context = {"files": {found.name: checksum(body) for found, body in files}}
            page = self._page(BUNDLE, name, bundle(body for _, body in files), context)
            if not (odd := misfits(page.parsed)):
                self.pages.append(page)
                return
            for place in sorted(odd):
                self._add_alone(*files[place])
            files = [file for place, file in enumerate(files) if place not in odd]
        for found, body in files:
            self._add_alone(found, body)

    def in_order(self) -> list[_Page]:
        """That of the files, since of two equally new copies of a bug the later one wins."""
        return sorted(self.pages, key=lambda page: self._order.get(page.name, -1))

    def _add_alone(self, found: Found, body: bytes) -> None:
        self.pages.append(self._page(FORMAT, found.name, body, {"in_folder": found.in_folder}))

    def _page(self, page_format: str, name: str, body: bytes, details: dict[str, Any]) -> _Page:
        packed = self._packer.submit(pack, body)
        context = {"in_folder": True, **MARK, **details}
        parsed = self._archive.parse(page_format, body, name, context)
        return _Page(page_format, name, context, packed, parsed)


def _checksums(journal: Journal) -> Iterator[tuple[str, str]]:
    for entry in journal.entries:
        if entry["kind"] == "page":
            yield entry["name"], entry["sha256"]
            yield from entry["context"].get("files", {}).items()


def _refuse_emptiness(files: list[tuple[str, Parsed]]) -> None:
    if any(len(parsed.records) for _, parsed in files):
        return
    for name, parsed in files:
        for reject in parsed.rejects:
            place = ", ".join(filter(None, [name, reject.place]))
            raise InputError(
                f"No bug could be read. The first fault is in {place}: {reject.reason}. Check that "
                "this is an export of bugs, and that `columns` and `date_order` fit it."
            )
    if any(parsed.histories for _, parsed in files):
        raise InputError("These files hold only histories. Add the export of the bugs themselves.")
    names = ", ".join(name for name, _ in files[:3]) or "the files"
    raise InputError(f"There are no bugs in {names}. Export again with a search that finds some.")
