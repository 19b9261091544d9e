"""The files that a source's paths name, with archives opened like folders."""

import glob
import os
from collections.abc import Iterator, Set
from pathlib import Path
from typing import NamedTuple

from pipeline.config.sources import FileSource
from pipeline.errors import InputError
from pipeline.formats.archives import is_archive, read_members
from pipeline.formats.faults import NotAnExportError
from pipeline.workspace.layout import Workspace

_OUR_NAMES = ("raw", "tables", "snapshots", "state", "cache", "workspace.json", "config.yaml")


class Found(NamedTuple):
    path: str
    name: str  # holds no part of this machine's paths, since it is published
    in_folder: bool  # there, a file that is no export becomes a reject rather than an error


def find_files(source: FileSource, workspace: Workspace) -> list[Found]:
    ours = {workspace.root.resolve() / name for name in _OUR_NAMES}
    outright: dict[str, bool] = {}
    for given in source.path:
        pattern = given.absolute()
        matches = [pattern] if pattern.exists() else _matches(pattern, ours)
        inside = [file for match in matches for file in _files_at(match, ours)]
        if not inside:
            fault = "holds no files" if pattern.is_dir() else "does not exist"
            raise InputError(f"{given} {fault}. Check the path of the saved export.")
        outright |= {file: False for file in inside if file not in outright}
        if inside == [str(pattern)]:
            outright[inside[0]] = True
    common = os.path.commonpath({file.rpartition(os.sep)[0] + os.sep for file in outright})
    start = len(common.rstrip(os.sep)) + 1
    return [
        Found(file, _printable(file[start:].replace(os.sep, "/")), not named)
        for file, named in outright.items()
    ]


def members_of(found: Found, body: bytes) -> list[tuple[Found, bytes]] | None:
    """None unless the file is an archive that can be read."""
    if not is_archive(body):
        return None
    try:
        members = read_members(body, found.name)
    except NotAnExportError:
        return None  # parsing it tells why
    names = {part for path in members for part in path.split("/")}
    wanted = sorted(
        path for path in members if not any(_is_clutter(part, names) for part in path.split("/"))
    )
    if not wanted and not found.in_folder:
        raise InputError(f"{found.name} holds no files. Check that it is the saved export.")
    in_folder = found.in_folder or len(wanted) > 1
    return [
        (Found(found.path, _printable(f"{found.name}/{path}"), in_folder), members[path])
        for path in wanted
    ]


def _matches(pattern: Path, ours: set[Path]) -> list[Path]:
    # The folders that exist are taken literally, whatever brackets their names hold.
    root = next(parent for parent in pattern.parents if parent.is_dir())
    found = sorted(glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True))  # noqa: PTH207
    real, inside_ours = root.resolve(), tuple(f"{own}{os.sep}" for own in ours)
    return [
        root / match for match in found if not f"{real / match}{os.sep}".startswith(inside_ours)
    ]


def _files_at(path: Path, ours: set[Path]) -> Iterator[str]:
    return _files_in(path, ours, set()) if path.is_dir() else iter([str(path)])


def _files_in(folder: Path, ours: set[Path], seen: set[Path]) -> Iterator[str]:
    """`ours` are the workspace's own files and folders, which may lie among the exports."""
    real = folder.resolve()
    if real in seen:  # a link that leads back
        return
    try:
        with os.scandir(folder) as listing:
            children = {child.name: child for child in listing}
    except OSError as error:
        raise InputError(
            f"Cannot list {folder}: {error.strerror}. Check its permissions."
        ) from None
    names = children.keys()
    for name in sorted(names - {own.name for own in ours if own.parent == real}):
        if _is_clutter(name, names):
            continue
        child = children[name]
        if Path(child).is_dir() if child.is_symlink() else child.is_dir():
            yield from _files_in(folder / name, ours, seen | {real})
        else:
            yield child.path


def _is_clutter(name: str, siblings: Set[str]) -> bool:
    """What systems, spreadsheets and a browser's "save page" leave beside a file."""
    page = name.removesuffix("_files")
    return (
        name.startswith((".", "~$"))
        or name in ("__MACOSX", "Thumbs.db", "desktop.ini")
        or (page != name and (f"{page}.html" in siblings or f"{page}.htm" in siblings))
    )


def _printable(name: str) -> str:
    return name if name.isascii() else os.fsencode(name).decode("utf-8", "replace")
