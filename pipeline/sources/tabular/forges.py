"""Tables of a code forge's issues, brought to the form of its API's."""

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.cells import change_each
from pipeline.formats.spellings import fold
from pipeline.sources.records import PULL_REQUEST
from pipeline.sources.tabular.layouts import Fields, split_labels

_ADDRESS = (
    r"/(?P<project>[^/]+)/(?:-/)?(?P<kind>issues|work_items|pulls?|merge_requests)"
    r"/(?:incident/)?(?P<number>\d+)"
)
_PULL_KINDS = {"pr", "pull", "pullrequest", "mr", "mergerequest"}
_YES = pa.array(["true", "t", "yes", "y", "1", "1.0"])


def tells_pulls_from_issues(cells: list[str]) -> bool:
    kinds = {fold(cell[:20]) for cell in set(cells)}
    return kinds - _PULL_KINDS == {"issue"} and len(kinds) > 1


def normalise_forge(fields: Fields) -> None:
    split_labels(fields)
    if "project" in fields:
        fields["project"] = pc.replace_substring_regex(fields["project"], r"^.*/([^/]+)$", r"\1")
    if "url" in fields:
        found = pc.extract_regex(fields["url"], _ADDRESS)
        fields["default_project"] = pc.struct_field(found, "project")
        fields.setdefault("bug_id", pc.fill_null(pc.struct_field(found, "number"), ""))
    _mark_pull_requests(fields)
    if "status" in fields:
        known = pc.index_in(
            pc.ascii_lower(fields["status"]), pa.array(["closed", "open", "opened"])
        )
        fields["is_open"] = pc.greater(known, 0)
    if "resolution" in fields:
        fields["resolution"] = pc.replace_substring_regex(
            fields["resolution"], "(?i)^reopened$", ""
        )


def _mark_pull_requests(fields: Fields) -> None:
    if "kind" in fields:
        fields["kind"] = change_each(
            fields["kind"], lambda kind: PULL_REQUEST if fold(kind) in _PULL_KINDS else kind
        )
    marks = [_leads_to_own_pull(fields, name) for name in ("url", "pull_request") if name in fields]
    if "pull_request" in fields:
        said = pc.ascii_lower(fields["pull_request"])
        marks += [pc.is_in(said, _YES), pc.match_substring_regex(said, r"^\{.*\w")]
    if "source_branch" in fields:
        marks.append(pc.not_equal(fields["source_branch"], ""))
    for mark in marks:
        others = fields.get("kind", pa.scalar(None, pa.string()))
        fields["kind"] = pc.if_else(pc.fill_null(mark, False), PULL_REQUEST, others)


def _leads_to_own_pull(fields: Fields, name: str) -> pa.ChunkedArray:
    """A link to another number is the pull request that mends the bug."""
    found = pc.extract_regex(fields[name], _ADDRESS)
    is_pull = pc.match_substring_regex(pc.struct_field(found, "kind"), "^(?:pull|merge)")
    if name == "url" or "bug_id" not in fields:
        return is_pull
    return pc.and_(is_pull, pc.equal(pc.struct_field(found, "number"), fields["bug_id"]))
