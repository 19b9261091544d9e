"""SourceForge's tickets, as a project's export and Allura's API give them."""

from typing import Any

import pyarrow.compute as pc

from pipeline.sources.declaration import Exports
from pipeline.sources.tabular.layouts import Fields, Layout, headers, signs, split_labels
from pipeline.sources.words import Words, meanings

WORDS = Words(
    severities=meanings(critical="9, 8", major="7, 6", normal="5", minor="4, 3, 2, 1"),
    statuses=meanings(open="unread"),
    resolutions=meanings(fixed="accepted", invalid="rejected", wontfix="out of date, postponed"),
)
# A project's export has a file for each of its trackers, which all number from 1.
_KINDS = {
    "feature": "feature request",
    "rfe": "feature request",
    "patch": "task",
    "support": "support",
}


def _tickets(export: dict[str, Any]) -> list[Any] | None:
    try:
        mount = str(export["tracker_config"]["options"]["mount_point"])
        kind = next((kind for word, kind in _KINDS.items() if word in mount.lower()), None)
        if kind is None:
            return None
        return [
            {**ticket, "kind": kind, "ticket_num": f"{mount}-{ticket['ticket_num']}"}
            for ticket in export["tickets"]
        ]
    except (LookupError, TypeError):
        return None


def _normalise(fields: Fields) -> None:
    split_labels(fields)
    for name in fields.keys() & {"opened_at", "updated_at"}:  # in UTC, which they do not say
        fields[name] = pc.replace_substring_regex(fields[name], r"^(\S+ \d\d:[\d:.]+)$", r"\1Z")
    if "thread" in fields:
        found = pc.extract_regex(fields["thread"], r"/p/(?P<project>[^/]+)/")
        fields["default_project"] = pc.struct_field(found, "project")
    if "status" in fields:  # such as closed-wont-fix
        both = pc.extract_regex(fields["status"], r"^(?P<state>open|pending|closed)-?(?P<how>.*)")
        fields["is_open"] = pc.not_equal(pc.struct_field(both, "state"), "closed")
        how = pc.if_else(fields["is_open"], "", pc.struct_field(both, "how"))
        fields.setdefault("resolution", how)


EXPORTS = Exports(
    layout=Layout(
        "sourceforge",
        signs("ticket_num + created_date, mod_date"),
        headers(
            bug_id="ticket_num",
            thread="discussion_thread_url",
            title="summary",
            opened_at="created_date",
            updated_at="mod_date",
            severity="custom_fields._priority, priority",
            status="status",
            labels="labels",
            reporter="reported_by",
            assignee="assigned_to",
        ),
        normalise=_normalise,
        expected={"status": "status"},
    ),
    json_unwrap=_tickets,
    caps=(),
)
