"""`bugtide analyze`: a workspace with one `file` source, and a config written for it."""

import os
from pathlib import Path
from typing import Any

import yaml

from flows import terminal
from flows.generated_config import claim_folder
from pipeline.config.document import read_document
from pipeline.config.loading import build_config
from pipeline.errors import InputError
from pipeline.progress import log
from pipeline.run import RunResult, Stages
from pipeline.storage import write_bytes
from pipeline.text import decode_text

_HEADING = "# Written by `bugtide analyze`. Sections that you add are kept when it runs again."
_SOURCE = "saved"


def analyze_files(files: list[Path], out: Path, options: dict[str, Any]) -> RunResult:
    path = claim_folder(out, _HEADING)
    text = path.read_bytes() if path.exists() else _HEADING.encode()
    before = read_document(decode_text(text, str(path)), str(path)).values or {}
    sources = before.get("sources") or {}
    earlier = sources.get(_SOURCE) or {}
    paths = [os.path.normpath(file.absolute()) for file in files]
    source = {**earlier, "kind": "file", "path": paths, **options}
    values = {**before, "data_dir": ".", "sources": {**sources, _SOURCE: source}}
    config = build_config(values, out.resolve())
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
        with terminal.progress() as progress:
            return Stages(config, progress).refresh([_SOURCE])
    except InputError:
        write_bytes(path, text)  # settings that did not work must not carry over
        raise
