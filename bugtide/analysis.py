"""Saved exports to a workspace with one `file` source, and a config written for it."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from bugtide.generated_config import claim_folder
from bugtide.workspace import Run, Workspace
from pipeline.config.document import read_document
from pipeline.config.loading import build_config
from pipeline.errors import InputError
from pipeline.formats.frames import frame_as_file
from pipeline.formats.text import decode_text
from pipeline.progress import log
from pipeline.workspace.storage import checksum, write_bytes

_HEADING = "# Written by `bugtide analyze`. Sections that you add are kept when it runs again."
_SOURCE = "saved"


def analyze(
    bugs: str | Path | Sequence[str | Path] | pd.DataFrame,
    out: str | Path,
    *,
    columns: Mapping[str, str] | None = None,
    project: str | None = None,
    timezone: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    saved_on: str | date | None = None,
    progress: bool = False,
) -> Workspace:
    """Turn saved exports, folders of them or a DataFrame into a workspace in `out`.

    columns:    headers that were not recognised, as in {"opened_at": "Filed"}
    project:    for bugs that name none
    timezone:   for times that carry none; else UTC
    date_order: "day-first" or "month-first", for 01/02/2024
    encoding:   the text's code page, such as "cp1252"
    saved_on:   the day of the export; else that of its last activity
    """
    options = {
        "timezone": timezone,
        "date_order": date_order,
        "encoding": encoding,
        "columns": dict(columns) if isinstance(columns, Mapping) else columns,
        "project": project,
        "saved_on": saved_on and str(saved_on)[:10],
    }
    out = Path(out).expanduser()
    with _as_files(bugs, out) as files:
        analyze_files(files, out, options, progress=progress)
    return Workspace(out, progress=progress)


@contextmanager
def _as_files(bugs: Any, out: Path) -> Iterator[list[Path]]:
    if not isinstance(bugs, pd.DataFrame):
        paths = list(bugs) if isinstance(bugs, Iterable) and not isinstance(bugs, str) else [bugs]
        if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
            raise InputError("Give analyze() a path, a list of paths, or a pandas DataFrame.")
        yield [Path(path).expanduser() for path in paths]
        return
    claim_folder(out, _HEADING)
    suffix, content = frame_as_file(bugs)
    # Kept as a file, so that the workspace can be refreshed like any other.
    path = out / "frames" / f"dataframe-{checksum(content)[:8]}{suffix}"
    is_new = not path.exists()
    write_bytes(path, content)
    try:
        yield [path]
    except InputError:
        if is_new:
            path.unlink()
        raise


def analyze_files(files: list[Path], out: Path, given: dict[str, Any], *, progress: bool) -> Run:
    options = {key: value for key, value in given.items() if value is not None}
    path = claim_folder(out, _HEADING)
    text = path.read_bytes() if path.exists() else _HEADING.encode()
    before = read_document(decode_text(text, str(path)), str(path)).values or {}
    sources = before.get("sources") or {}
    earlier = sources.get(_SOURCE) or {}
    paths = [os.path.normpath(file.absolute()) for file in files]
    source = {**earlier, "kind": "file", "path": paths, **options}
    values = {**before, "data_dir": ".", "sources": {**sources, _SOURCE: source}}
    build_config(values, out.resolve())  # a mistake is told before anything is written
    if not set(earlier.get("path", ())) <= set(paths):
        if changed := sorted(key for key in options if options[key] != earlier.get(key)):
            raise InputError(
                f"{out} holds files that were read with other settings ({', '.join(changed)}), and "
                "one source has one set. Use a new --out, or a config with a source for each file."
            )
        log.warning(
            "The files analyzed in %s before still count. For these alone, use a new --out.", out
        )
    if kept := sorted(earlier.keys() - {"kind", "path", *options}):
        log.warning("Settings kept from %s: %s.", path, ", ".join(kept))
    if values != before:
        write_bytes(path, f"{_HEADING}\n{yaml.safe_dump(values, sort_keys=False)}".encode())
    try:
        return Workspace(path, progress=progress).refresh(_SOURCE)
    except InputError:
        write_bytes(path, text)  # settings that did not work must not carry over
        raise
