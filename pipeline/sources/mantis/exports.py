"""Mantis's saved files."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources.declaration import Exports, JsonItem
from pipeline.sources.mantis.languages import LANGUAGES, status_words
from pipeline.sources.mantis.replies import read_issues
from pipeline.sources.mantis.saved_xml import parse_export
from pipeline.sources.tabular.layouts import Layout, headers, signs
from pipeline.sources.words import fold

_DEFAULT_PAGE = 50

_LAYOUT = Layout(
    "mantis",
    signs("Date Submitted, Reproducibility, View Status"),
    headers(
        bug_id="Id",
        project="Project",
        component="Category",
        version="Product Version, Version",
        os="OS",
        title="Summary",
        opened_at="Date Submitted",
        updated_at="Updated, Last Update, last_updated",
        severity="Severity",
        status="Status",
        resolution="Resolution",
        reporter="Reporter",
        assignee="Assigned To",
    ),
    "In Mantis add date_submitted to the CSV columns and export again",
    languages=LANGUAGES,
    expected={"status": "Status", "resolution": "Resolution", "severity": "Severity"},
)


def _is_issue(item: dict[str, Any]) -> bool:
    words = (item.get(name) for name in ("status", "resolution", "severity"))
    is_worded = any(isinstance(word, dict) and {"id", "label"} <= word.keys() for word in words)
    return is_worded and "id" in item and "created_at" in item


def _hidden_by_default(records: pa.Table) -> str | None:
    ids = records["bug_id"].filter(pc.ascii_is_decimal(records["bug_id"]))
    highest = pc.max(pc.cast(ids, pa.float64())).as_py() or 0
    if highest <= len(records):  # no number is missing
        return None
    if len(records) == _DEFAULT_PAGE and not records["is_open"].null_count:
        return (
            f"There are exactly {_DEFAULT_PAGE} issues, which is one page of Mantis's REST list, "
            "so the older ones are probably missing. Save every page, or use `kind: mantis`."
        )
    statuses = {fold(word) for word in pc.unique(records["status"]).to_pylist()}
    has_history = records["closed_at"].null_count < len(records)  # from REST, which hides nothing
    if has_history or statuses & status_words("closed") or not statuses & status_words("resolved"):
        return None
    return (
        "Some issues are resolved but none is closed: Mantis hides closed issues by default, and "
        f"up to {highest - len(records):,.0f} are missing. Set the filter's Hide Status to [none] "
        "and export again."
    )


EXPORTS = Exports(
    layout=_LAYOUT,
    json_items=[JsonItem(_is_issue, read_issues, {"bug_id": "id", "opened_at": "created_at"})],
    xml_roots={"mantis": parse_export},
    hidden_by_default=_hidden_by_default,
)
