"""What the saved tables' columns were used for, and what their missing ones cost."""

import json
from collections.abc import Iterator
from typing import Any

from pipeline.archive.state import ArchiveState
from pipeline.discretise.partial import some_of

_MOST_FILES = 5
_MOST_SETS = 20


def column_accounts(state: ArchiveState) -> list[dict[str, Any]]:
    """One for each distinct set of columns."""
    return [
        {"files": files[:_MOST_FILES], "file_count": len(files), **account}
        for account, files in _distinct(state, "columns")
    ]


def lack_warnings(state: ArchiveState) -> Iterator[str]:
    for lack, files in _distinct(state, "lack"):
        # Another export of the same bugs may have brought the column.
        effects = {name: cost for name, cost in lack["effects"].items() if _is_short(state, name)}
        if not effects:
            continue
        *others, last = (lack["headers"][name] for name in effects)
        headers = f"{', '.join(others)} or {last}" if others else last
        remedy = f"Export again with {'it' if len(effects) == 1 else 'them'}."
        if lack["unused"]:
            remedy = (
                f"Unused columns: {lack['unused']}. If one holds what is missing, name it with "
                f"`columns` (--column {next(iter(effects))}=HEADER)."
            )
        costs = "; ".join(dict.fromkeys(effects.values()))
        yield f"No {headers} was found in {some_of(files)}: {costs}. {remedy}"


def _is_short(state: ArchiveState, name: str) -> bool:
    nulls = state.bugs[name].null_count
    return nulls == len(state.bugs) and not len(state.changes) if name == "closed_at" else nulls > 0


def _distinct(state: ArchiveState, kind: str) -> list[tuple[dict[str, Any], list[str]]]:
    """Each distinct fact of a kind, with the files that state it."""
    files: dict[str, dict[str, None]] = {}
    for fact in state.facts.get(kind, ()):
        stated = {key: value for key, value in fact.items() if key != "page"}
        files.setdefault(json.dumps(stated), {})[fact["page"]] = None
    return [(json.loads(fact), list(names)) for fact, names in files.items()][:_MOST_SETS]
