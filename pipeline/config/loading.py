"""Read config.yaml, and explain each mistake in it."""

import difflib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pipeline.config.document import read_document
from pipeline.config.sections import Config
from pipeline.errors import InputError
from pipeline.formats.text import decode_text

_MAX_BYTES = 16 * 2**20


def load_config(path: str | Path = "config.yaml") -> Config:
    """The config in the file at `path`. Raises InputError, which names every mistake."""
    path = Path(path)
    if not path.is_file():
        raise InputError(
            f"There is no config file at {path}. Write one with `bugtide init`, "
            "or name yours with --config."
        )
    if path.stat().st_size > _MAX_BYTES:
        raise InputError(f"{path} is too large to be a config (the limit is 16 MiB).")
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from None
    document = read_document(decode_text(content, str(path)), str(path))
    if not isinstance(document.values, dict):
        raise InputError(f"{path} needs a `sources:` section. `bugtide init` writes an example.")
    try:
        return Config.model_validate(document.values, context={"folder": path.resolve().parent})
    except ValidationError as invalid:
        mistakes = [
            f"{path}, line {document.line_of(error['loc'])}: {_explain(error)}"
            for error in _root_causes(invalid)
        ]
        raise InputError("\n".join(mistakes)) from None


def build_config(values: dict[str, Any], folder: Path) -> Config:
    """A config from values that came from the command line."""
    try:
        return Config.model_validate(values, context={"folder": folder})
    except ValidationError as invalid:
        raise InputError("\n".join(_explain(error) for error in _root_causes(invalid))) from None


def _root_causes(invalid: ValidationError) -> list[ErrorDetails]:
    """A misspelt key comes first: it is often why another is missing."""
    return sorted(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")


def _explain(error: ErrorDetails) -> str:
    steps = [step for step in error["loc"] if step != "[key]"]
    if steps[:1] in (["sources"], ["checks"]) and len(steps) > 2:
        del steps[2]  # the kind, which is no key in the file
    place = ".".join(str(step) for step in steps)
    context = error.get("ctx", {})
    match error["type"]:
        case "extra_forbidden":
            keys = list(_keys_beside(error["loc"]))
            nearest = difflib.get_close_matches(str(steps[-1]).lower(), keys, n=1, cutoff=0)
            advice = f"Did you mean {nearest[0]}? " if nearest else ""
            return f"{place} is not a known key. {advice}Valid here: {', '.join(keys)}."
        case "missing":
            return f"{place} is missing; add it."
        case "union_tag_not_found":
            example = "open-critical" if steps[0] == "checks" else "bugzilla"
            return f"{place} needs a kind, such as `kind: {example}`."
        case "union_tag_invalid":
            return f"{place}.kind: {context['tag']!r} is not one of {context['expected_tags']}."
        case "value_error":
            return f"{place}: {context['error']}."
        case "too_short":
            return f"{place} needs at least {context['min_length']} entry."
        case "tuple_type":
            return f"{place} should be a list, like [first, second]."
        case "dict_type" | "model_type" | "model_attributes_type":
            return f"{place} should hold `key: value` lines, indented under it."
    return f"{place}: {error['msg']}."


def _keys_beside(place: tuple[str | int, ...]) -> Iterator[str]:
    """The valid keys of the section in which the key at `place` stands."""
    sections = _sections(Config)
    for step in place[:-1]:
        section, depth = sections[0]
        if depth:
            sections = [(model, levels - 1) for model, levels in sections]
        elif len(sections) > 1:
            sections = [(model, 0) for model, _ in sections if step in _tags(model)] or sections
        elif step in section.model_fields:
            sections = _sections(section.model_fields[str(step)].annotation) or sections
    yield from sections[0][0].model_fields


def _sections(annotation: Any, depth: int = 0) -> list[tuple[type[BaseModel], int]]:
    """The sections inside a type, each with the number of mappings or lists around it."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [(annotation, depth)]
    depth += get_origin(annotation) in (dict, tuple, list)
    return [found for part in get_args(annotation) for found in _sections(part, depth)]


def _tags(model: type[BaseModel]) -> tuple[str, ...]:
    kind = model.model_fields.get("kind")
    return get_args(kind.annotation) if kind else ()
