"""JavaScript modules as one script, since a page that is opened from disk may not import any.

Only named imports and exported declarations are known, and modules may not form a cycle.
"""

import re
from graphlib import TopologicalSorter
from pathlib import Path

_IMPORT = re.compile(r'^import (\{[\w\s,]+\}) from "(\.[\w./]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:async function|function|const) (\w+))", re.MULTILINE)


def link(entry: Path) -> str:
    """`entry` and all that it imports, each module in a scope of its own."""
    needs: dict[Path, list[Path]] = {}
    waiting = [entry.resolve()]
    while waiting:
        if (file := waiting.pop()) not in needs:
            imports = _IMPORT.finditer(file.read_text("utf-8"))
            needs[file] = [_imported(file, statement) for statement in imports]
            waiting += needs[file]
    order = list(TopologicalSorter(needs).static_order())
    modules = "".join(_scoped(file, order) for file in order)
    return f'(() => {{\n"use strict";\nconst $modules = [];\n{modules}}})();'


def _imported(file: Path, statement: re.Match[str]) -> Path:
    return (file.parent / statement[2]).resolve()


def _scoped(file: Path, order: list[Path]) -> str:
    def as_declaration(statement: re.Match[str]) -> str:
        return f"const {statement[1]} = $modules[{order.index(_imported(file, statement))}];\n"

    text = file.read_text("utf-8")
    body = _EXPORT.sub("", _IMPORT.sub(as_declaration, text))
    if unknown := re.search(r"^(import|export)\b.*", body, re.MULTILINE):
        raise ValueError(f"{file.name}: `{unknown[0]}` is a form that cannot be linked")
    return f"{{\n{body}$modules.push({{ {', '.join(_EXPORT.findall(text))} }});\n}}\n"
