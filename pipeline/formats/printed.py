"""Lists and objects that a program printed into a cell."""

import ast
import json
import re
from typing import Any

_NAMES = ("name", "title", "value", "login", "username", "displayName", "shortName")
_QUOTED = re.compile(r"""'([^']*)'|"([^"]*)\"""")
_LONGEST = 2**16


def name_in(value: Any) -> str:
    """What an object of a tracker's API is called."""
    if isinstance(value, dict):
        value = next((value[key] for key in _NAMES if key in value), None)
    return "" if value is None or isinstance(value, dict | list) else str(value)


def printed_names(text: str) -> list[str] | None:
    """The names in `["a", "b"]`, `[{'name': 'a'}]` or `{'name': 'a'}`; None for other text."""
    if len(text) > _LONGEST or text[:1] + text[-1:] not in ("[]", "{}"):
        return None
    # NumPy leaves out the commas, and Python would then join the items into one.
    text = re.sub(r"""(?<=['"}])\s+(?=['"{])""", ", ", text)
    for read in (json.loads, ast.literal_eval):
        try:
            value = read(text)
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            continue
        names = map(name_in, value if isinstance(value, list) else [value])
        if not isinstance(value, set):
            return [name.encode(errors="replace").decode() for name in names if name]
    # Objects that print themselves, as in [Label(name="bug")].
    return [single or double for single, double in _QUOTED.findall(text)] or None
