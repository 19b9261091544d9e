"""Saved files into the archive."""

import glob
import os
from dataclasses import dataclass
from pathlib import Path

from pipeline.archive.ledger import Ledger
from pipeline.config.sources import FileSource
from pipeline.errors import InputError
from pipeline.progress import Progress
from pipeline.sources.files import FORMAT, read_saved_file
from pipeline.sources.records import Parsed
from pipeline.storage import checksum
from pipeline.workspace import Workspace


@dataclass(frozen=True)
class _Found:
    path: Path
    name: str  # holds no part of this machine's paths, since it is published
    named_outright: bool


def import_files(
    ledger: Ledger, source: FileSource, workspace: Workspace, progress: Progress
) -> None:
    """Archive the files that are new or changed. If one cannot be read, none is archived."""
    journal = ledger.journal
    archived = {e["name"]: e["sha256"] for e in journal.entries if e["kind"] == "page"}
    files = _find(source, workspace)
    fresh = []
    for done, found in enumerate(files, 1):
        body = read_saved_file(found.path)
        if archived.get(found.name) != checksum(body):
            # In a folder, a file that is no export becomes a reject rather than an error.
            context = {"in_folder": not found.named_outright}
            fresh.append((found, body, context, ledger.parse(FORMAT, body, found.name, context)))
        progress.update(f"{ledger.name}: reading files", done, len(files))
    if not len(ledger.table("records")):
        _refuse_emptiness([(found.name, parsed) for found, _, _, parsed in fresh])
    for found, body, context, parsed in fresh:
        ledger.add(journal.append_page(FORMAT, body, found.name, context), parsed)
    if len(journal.entries) > journal.settled:
        ledger.add(journal.append("commit"), Parsed())


def _refuse_emptiness(files: list[tuple[str, Parsed]]) -> None:
    if any(len(parsed.records) for _, parsed in files):
        return
    for name, parsed in files:
        for reject in parsed.rejects:
            place = ", ".join(filter(None, [name, reject.place]))
            raise InputError(
                f"No bug could be read. The first fault is in {place}: {reject.reason}"
            )
    names = ", ".join(name for name, _ in files[:3]) or "the files"
    raise InputError(f"There are no bugs in {names}. Export again with a search that finds some.")


def _find(source: FileSource, workspace: Workspace) -> list[_Found]:
    outright: dict[Path, bool] = {}
    for pattern in source.path:
        matches = [pattern] if pattern.exists() else _matches(pattern)
        inside = [file for match in matches for file in _files_in(match, workspace)]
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


def _matches(pattern: Path) -> list[Path]:
    # The folders that exist are taken literally, whatever brackets their names hold.
    root = next(parent for parent in pattern.absolute().parents if parent.is_dir())
    rest = str(pattern.absolute().relative_to(root))
    return sorted(root / match for match in glob.glob(rest, root_dir=root, recursive=True))  # noqa: PTH207


def _files_in(path: Path, workspace: Workspace) -> list[Path]:
    if not path.is_dir():
        return [path]
    root = workspace.root.resolve()
    ours = {root / name for name in ("raw", "tables", "snapshots", "state", "cache")}
    files = []
    for folder, subfolders, names in os.walk(path):
        here = Path(folder)
        subfolders[:] = [
            name
            for name in subfolders
            if not name.startswith((".", "__MACOSX")) and (here / name).resolve() not in ours
        ]
        own = {"workspace.json", "config.yaml"} if here.resolve() == root else set()
        files += [
            here / name for name in names if not name.startswith((".", "~$")) and name not in own
        ]
    return sorted(files)


def _printable(name: str) -> str:
    return os.fsencode(name).decode("utf-8", "replace")
