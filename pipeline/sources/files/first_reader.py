"""Files that release 0.1 archived. It knew fewer trackers, and so found fewer faults."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from pipeline.errors import InputError
from pipeline.sources.records import Parsed, Reject

MARK = {"reader": 2}  # in the context of every file archived since
_LAYOUTS = ("generic", "jira", "bugzilla", "mantis", "mysql", "debbugs")


def reread(parse: Callable[[Mapping[str, Any]], Parsed], context: Mapping[str, Any]) -> Parsed:
    """Knowing an archived file better must neither refuse it nor cost it a row."""
    if "reader" in context:
        return parse(context)
    as_then = {**context, "layouts": _LAYOUTS}
    try:
        parsed = parse(context)
    except InputError as error:
        with suppress(InputError):
            return parse(as_then)
        if not context.get("in_folder"):
            raise
        return Parsed(rejects=[Reject(None, "", "it is no export")], warnings=[str(error)])
    if parsed.rejects and set(parsed.records["tracker"][:1].to_pylist()).isdisjoint(_LAYOUTS):
        with suppress(InputError):
            return max(parsed, parse(as_then), key=lambda each: len(each.records))
    return parsed
