"""YAML text to plain values, with the line of every key."""

import re
from dataclasses import dataclass
from typing import Any

import yaml

from pipeline.errors import InputError


class _TextLoader(yaml.SafeLoader):
    """Leaves scalars as text, so that version 2.10 and a product called `no` survive."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key {key.value!r} is repeated; keep one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_TextLoader.add_implicit_resolver(
    "tag:yaml.org,2002:null", re.compile(r"^(?:~|null|Null|NULL|)$"), ["~", "n", "N", ""]
)
_TextLoader.add_implicit_resolver("tag:yaml.org,2002:merge", re.compile(r"^<<$"), ["<"])


@dataclass(frozen=True)
class Document:
    values: Any
    _root: yaml.Node | None

    def line_of(self, place: tuple[str | int, ...]) -> int:
        """The line of the deepest part of `place` that the file has."""
        node, line = self._root, 1
        for step in place:
            pairs = node.value if isinstance(node, yaml.MappingNode) else []
            for key, value in pairs:
                if key.value == step:
                    node, line = value, key.start_mark.line + 1
        return line


def read_document(text: str, name: str) -> Document:
    # Text copied from a web page has no-break spaces, which YAML takes for letters.
    text = text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{ZERO WIDTH SPACE}", "")
    try:
        root = yaml.compose(text, _TextLoader)
        return Document(yaml.load(text, _TextLoader), root)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        advice = (
            "Indent with spaces, not tabs."
            if "\\t" in str(error.problem)
            else "Check the indentation, and put single quotes around values with : # * or \\."
        )
        raise InputError(f"{name}, line {line}: {error.problem}. {advice}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{name} is not YAML: {str(error).splitlines()[0]}.") from None
