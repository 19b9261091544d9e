"""Add a source to a config as text, so that every comment and line of it stays."""

import codecs
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from pipeline.config.document import read_document
from pipeline.errors import InputError
from pipeline.formats.text import decode_text
from pipeline.workspace.storage import replacing

_NEW_CONFIG = """\
# What bugtide mines. `bugtide refresh` fetches it all and publishes a snapshot.
# Add a source with `bugtide init --from URL`; docs/configuration.md lists every key.

data_dir: data                 # the workspace, relative to this file
# contact: you@example.org     # goes into the User-Agent, so that a site can reach you

"""


class ConfigText:
    """The config at `path`, or a new one if there is none."""

    def __init__(self, path: Path) -> None:
        content = path.read_bytes() if path.exists() else _NEW_CONFIG.encode()
        text = decode_text(content, str(path)) if content.strip() else ""
        self._path = path
        self._mark = codecs.BOM_UTF8 if content.startswith(codecs.BOM_UTF8) else b""
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self._text = text.replace(self._newline, "\n")
        self._values = read_document(self._text, str(path)).values or {}
        sources = self._values.get("sources") or {} if isinstance(self._values, dict) else None
        if not isinstance(sources, dict):
            raise InputError(f"{path} is no config: `sources:` should hold names. Mend it first.")
        self.sources: dict[str, Any] = sources

    def add_source(self, name: str, keys: Mapping[str, Any], comments: Sequence[str]) -> str:
        """Write the file anew, and return the lines that were added."""
        path = self._path
        entry = [f"{key}: {_inline(value)}" for key, value in keys.items()]
        entry += [f"# {comment}" for comment in comments]
        edited, lines = _inserted(self._text, name, keys, entry), _block(name, entry, 2, 2)
        try:
            after = read_document(edited, str(path)).values
        except InputError:
            after = None
        if after != {**self._values, "sources": {**self.sources, name: keys}}:
            raise InputError(
                f"{path} is laid out in a way that bugtide cannot add to safely. Put this under "
                f"`sources:` yourself:\n{lines}"
            )
        with replacing(path.resolve()) as draft:
            draft.write_bytes(self._mark + edited.replace("\n", self._newline).encode())
            if path.exists():
                shutil.copymode(path, draft)
        return lines


def _inserted(text: str, name: str, keys: Mapping[str, Any], entry: list[str]) -> str:
    text += "" if text.endswith("\n") or not text else "\n"
    root = yaml.compose(re.sub("[\xa0\u200b]", " ", text), yaml.BaseLoader)
    pairs = root.value if isinstance(root, yaml.MappingNode) else []
    place = next((n for n, (key, _) in enumerate(pairs) if key.value == "sources"), None)
    if place is None:
        return f"{text}sources:\n{_block(name, entry, 2, 2)}"
    heading, sources = pairs[place]
    if isinstance(sources, yaml.MappingNode) and sources.flow_style:
        start = text.index("{", sources.start_mark.index) + 1
        comma = ", " if sources.value else ""
        return f"{text[:start]}{_inline({name: dict(keys)})[1:-1]}{comma}{text[start:]}"

    margin = heading.start_mark.column
    indent, step = margin + 2, 2
    if isinstance(sources, yaml.MappingNode):
        indent = sources.start_mark.column
        step = indent - margin
    # The section ends with its last indented line; a comment at the margin heads the next one.
    end = pairs[place + 1][0].start_mark.index if place + 1 < len(pairs) else len(text)
    start = text.index("\n", heading.start_mark.index) + 1
    inside = re.compile(rf"^[ \xa0]{{{margin + 1},}}\S.*\n", re.MULTILINE)
    end = max((line.end() for line in inside.finditer(text, start, end)), default=start)
    gap = "\n" if end > start else ""
    return f"{text[:end]}{gap}{_block(name, entry, indent, step)}{text[end:]}"


def _block(name: str, entry: list[str], indent: int, step: int) -> str:
    lines = [f"{_inline(name)}:", *(" " * step + line for line in entry)]
    return "".join(f"{' ' * indent}{line}\n" for line in lines)


def _inline(value: Any) -> str:
    if isinstance(value, str) and re.fullmatch(r"[A-Za-z][\w.+/:-]*[\w/]", value, re.ASCII):
        return repr(value) if value.lower() == "null" else value
    style = {"default_flow_style": True, "allow_unicode": True, "sort_keys": False}
    return yaml.safe_dump([value], width=2**31, **style).strip()[1:-1]  # type: ignore[call-overload]
