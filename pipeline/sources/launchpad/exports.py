"""Launchpad's bug tasks, as `searchTasks` lists them."""

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources.declaration import ROUND_CAPS, Exports
from pipeline.sources.tabular.layouts import Fields, Layout, headers, signs, split_labels
from pipeline.sources.words import Words, meanings

WORDS = Words(
    statuses=meanings(
        open="incomplete, incomplete with response, incomplete without response, fix committed,"
        " deferred",
        invalid="does not exist",
        wontfix="opinion",
    ),
)


def _normalise(fields: Fields) -> None:
    split_labels(fields)
    for name, pattern in {
        "bug_id": r"^http.*/(\d+)/?$",
        "title": r'(?s)^Bug #\d+ in .*?: "(.*)"$',
        "project": r"^(\S+) \(.*\)$",  # a package, and its distribution's series
    }.items():
        if name in fields:
            fields[name] = pc.replace_substring_regex(fields[name], pattern, r"\1")
    if "is_complete" in fields:
        known = pc.index_in(pc.ascii_lower(fields["is_complete"]), pa.array(["false", "true"]))
        fields["is_open"] = pc.equal(known, 0)


EXPORTS = Exports(
    layout=Layout(
        "launchpad",
        signs("date_created + bug_link, bug_target_name", "date_created + importance + web_link"),
        headers(
            bug_id="bug_link, id, web_link",
            project="bug_target_name, target",
            title="title",
            opened_at="date_created",
            updated_at="date_last_updated",
            closed_at="date_closed, date_fix_released",
            is_complete="is_complete",
            duplicate_of="duplicate_of_link",
            severity="importance",
            status="status",
            labels="tags",
            reporter="owner_link",
            assignee="assignee_link",
        ),
        normalise=_normalise,
        expected={"status": "status", "severity": "importance"},
    ),
    caps=(75, 300, *ROUND_CAPS),
)
