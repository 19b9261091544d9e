"""YouTrack's issues: its CSV, and the JSON of its API."""

from typing import Any

import pyarrow.compute as pc

from pipeline.sources.declaration import ROUND_CAPS, Exports
from pipeline.sources.tabular.layouts import Fields, Layout, headers, signs, split_labels
from pipeline.sources.words import Words, meanings

WORDS = Words(
    statuses=meanings(
        open="to be discussed, wait for reply, to verify, develop, test, staging",
        fixed="verified",
    ),
    kinds=meanings(
        bug="cosmetics, exception, auto-reported exception, usability problem,"
        " performance problem, security problem",
        other="meta issue",
    ),
)


def _with_custom_fields(item: Any) -> Any:
    """Type, state and priority are entries of a list."""
    listed = item.get("customFields") if isinstance(item, dict) else None
    if not isinstance(listed, list) or item.keys().isdisjoint({"idReadable", "$type"}):
        return item
    named = (each for each in listed if isinstance(each, dict) and "name" in each)
    rest = {key: value for key, value in item.items() if key not in ("customFields", "$type")}
    return {str(each["name"]): each.get("value") for each in named} | rest


def _normalise(fields: Fields) -> None:
    split_labels(fields)
    if "bug_id" in fields:
        found = pc.extract_regex(fields["bug_id"], r"^(?P<key>\pL\w*)-\d+$")
        fields["default_project"] = pc.struct_field(found, "key")
    if "closed_at" in fields:  # it is set exactly while the state counts as resolved
        fields["is_open"] = pc.equal(fields["closed_at"], "")
    for name in fields.keys() & {"component", "version"}:
        fields[name] = pc.replace_substring_regex(
            fields[name], "(?i)^(?:No subsystem|Unknown)$", ""
        )


EXPORTS = Exports(
    layout=Layout(
        "youtrack",
        signs("idReadable, numberInProject", "Issue Id + State + Type + Resolved"),
        headers(
            bug_id="idReadable, Issue Id, id",
            project="Project, project.name, project.shortName",
            component="Subsystem",
            version="Affected versions",
            title="Summary",
            opened_at="Created",
            updated_at="Updated",
            closed_at="Resolved",
            severity="Severity, Priority",
            status="State, Stage",
            kind="Type",
            labels="Tags",
            reporter="Reporter",
            assignee="Assignee",
        ),
        "Ask YouTrack for the field `created` too",
        normalise=_normalise,
        expected={"status": "State", "kind": "Type", "closed_at": "Resolved"},
    ),
    json_rewrite=_with_custom_fields,
    caps=(42, 100, *ROUND_CAPS),
)
