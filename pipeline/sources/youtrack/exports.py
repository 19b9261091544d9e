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
    listed = item.get("customFields", item.get("fields")) if isinstance(item, dict) else None
    if not isinstance(listed, list) or item.keys().isdisjoint({"idReadable", "$type"}):
        return item
    named = {_name(each): each.get("value") for each in listed if isinstance(each, dict)}
    return named | {key: it for key, it in item.items() if it is not listed and key != "$type"}


def _name(custom: dict[str, Any]) -> str:
    try:
        return str(custom.get("name") or custom["projectCustomField"]["field"]["name"])
    except (LookupError, TypeError):
        return ""


def _normalise(fields: Fields) -> None:
    split_labels(fields)
    if "kind" in fields and fields["kind"].unique().to_pylist() == ["Issue"]:
        del fields["kind"]  # `$type`, which names the API's class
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
