"""Saved files into the archive."""

import glob
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from pipeline.archive.journal import pack
from pipeline.archive.parsed import ParsedArchive
from pipeline.config.sources import FileSource
from pipeline.errors import InputError
from pipeline.formats.unpacking import read_saved_file
from pipeline.progress import Progress
from pipeline.sources.files import FORMAT
from pipeline.sources.records import Parsed
from pipeline.workspace.layout import Workspace
from pipeline.workspace.storage import checksum

_OUR_NAMES = ("raw", "tables", "snapshots", "state", "cache", "workspace.json", "config.yaml")


@dataclass(frozen=True)
class _Found:
    path: Path
    name: str  # holds no part of this machine's paths, since it is published
    named_outright: bool


def import_files(
    archive: ParsedArchive, source: FileSource, workspace: Workspace, progress: Progress
) -> None:
    """Archive the files that are new or changed. If one cannot be read, none is archived."""
    journal = archive.journal
    archived = {e["name"]: e["sha256"] for e in journal.entries if e["kind"] == "page"}
    files = _find(source, workspace)
    fresh = []
    with ThreadPoolExecutor(1) as packer:
        for done, found in enumerate(files, 1):
            body = read_saved_file(found.path)
            if found.name not in archived or archived[found.name] != checksum(body):
                packing = packer.submit(pack, body)
                # In a folder, a file that is no export becomes a reject rather than an error.
                context = {"in_folder": not found.named_outright}
                parsed = archive.parse(FORMAT, body, found.name, context)
                fresh.append((found, packing.result(), context, parsed))
            progress.update(f"{archive.name}: reading files", done, len(files))
    if not len(archive.table("records")):
        _refuse_emptiness([(found.name, parsed) for found, _, _, parsed in fresh])
    for found, page, context, parsed in fresh:
        archive.add(journal.append_page(FORMAT, page, found.name, context), parsed)
    if len(journal.entries) > journal.settled:
        archive.add(journal.append("commit"), Parsed())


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


def _find(source: FileSource, workspace: Workspace) -> list[_Found]:
    ours = {workspace.root.resolve() / name for name in _OUR_NAMES}
    outright: dict[Path, bool] = {}
    for pattern in source.path:
        matches = [pattern] if pattern.exists() else _matches(pattern, ours)
        inside = [file for match in matches for file in _files_in(match, ours, set())]
        if not inside:
            fault = "holds no files" if pattern.is_dir() else "does not exist"
            raise InputError(f"{pattern} {fault}. Check the path of the saved export.")
        for file in inside:
            outright[file] = outright.get(file, False) or file == pattern
    common = os.path.commonpath([file.absolute().parent for file in outright])
    return [
        _Found(file, _printable(file.absolute().relative_to(common).as_posix()), named)
        for file, named in outright.items()
    ]


def _matches(pattern: Path, ours: set[Path]) -> list[Path]:
    # The folders that exist are taken literally, whatever brackets their names hold.
    root = next(parent for parent in pattern.absolute().parents if parent.is_dir())
    rest = str(pattern.absolute().relative_to(root))
    found = sorted(glob.glob(rest, root_dir=root, recursive=True))  # noqa: PTH207
    real, inside_ours = root.resolve(), tuple(f"{own}{os.sep}" for own in ours)
    return [
        root / match for match in found if not f"{real / match}{os.sep}".startswith(inside_ours)
    ]


def _files_in(path: Path, ours: set[Path], seen: set[Path]) -> list[Path]:
    """`ours` are the workspace's own files and folders, which may lie among the exports."""
    if not path.is_dir():
        return [path]
    real = path.resolve()
    if real in seen:  # a link that leads back
        return []
    try:
        names = {child.name for child in path.iterdir()}
    except OSError as error:
        raise InputError(f"Cannot list {path}: {error.strerror}. Check its permissions.") from None
    taken = {own.name for own in ours if own.parent == real}
    return [
        file
        for name in sorted(names - taken)
        if not _is_clutter(name, names)
        for file in _files_in(path / name, ours, seen | {real})
    ]


def _is_clutter(name: str, siblings: set[str]) -> bool:
    """What systems, spreadsheets and a browser's "save page" leave beside a file."""
    page = name.removesuffix("_files")
    return (
        name.startswith((".", "~$"))
        or name in ("__MACOSX", "Thumbs.db", "desktop.ini")
        or (page != name and bool({f"{page}.html", f"{page}.htm"} & siblings))
    )


def _printable(name: str) -> str:
    return os.fsencode(name).decode("utf-8", "replace")
