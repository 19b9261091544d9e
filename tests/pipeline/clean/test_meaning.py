"""Which word wins where a record's words disagree."""

import pyarrow as pa
import pytest

from pipeline.clean.meaning import interpret
from pipeline.config.sections import Cleaning
from pipeline.sources.records import RECORD_SCHEMA


def meanings(record, **rules):
    return interpret(pa.Table.from_pylist([record], RECORD_SCHEMA), Cleaning(**rules), ())


@pytest.mark.parametrize("is_open", [False, None])
@pytest.mark.parametrize(
    ("status", "resolution", "mapped", "outcome"),
    [
        ("Won't Fix", "Done", {}, "wontfix"),
        ("Duplicate", "Done", {}, "duplicate"),
        ("Done", "Done", {}, "fixed"),
        ("Done", "Duplicate", {}, "duplicate"),
        ("Closed", "Won't Do", {}, "wontfix"),
        ("Declined", "Fixed", {}, "fixed"),
        ("Parked", "Done", {"Parked": "wontfix"}, "wontfix"),
        ("Parked", "Fixed", {"Parked": "wontfix"}, "wontfix"),
        ("Parked", "Done", {"Parked": "wontfix", "Done": "fixed"}, "wontfix"),
        ("Parked", "Shipped", {"Parked": "wontfix", "Shipped": "fixed"}, "fixed"),
        ("Closed", "Duplicate", {"Closed": "fixed"}, "duplicate"),
        ("Duplicate", "Done", {"Duplicate": "fixed"}, "fixed"),
    ],
)
def test_the_config_then_a_reason_then_done(status, resolution, mapped, outcome, is_open):
    record = {"tracker": "jira", "status": status, "resolution": resolution, "is_open": is_open}
    assert meanings(record, outcomes=mapped).outcome.to_pylist() == [outcome]


@pytest.mark.parametrize(
    ("tracker", "type_name", "label", "mapped", "kind"),
    [
        ("github", "Bug", "enhancement", {}, "bug"),
        ("github", "Bug", "question", {}, "bug"),
        ("github", "Task", "enhancement", {}, "other"),
        ("github", "Whim", "enhancement", {}, "feature"),
        ("github", "", "question", {}, "other"),
        ("github", "Bug", "idea", {"idea": "feature"}, "feature"),
        ("github", "Whim", "question", {"Whim": "bug"}, "bug"),
        ("gitlab", "issue", "enhancement", {}, "feature"),
    ],
)
def test_the_config_then_the_type_then_stock_labels(tracker, type_name, label, mapped, kind):
    record = {"tracker": tracker, "kind": type_name, "labels": label, "is_open": True}
    assert meanings(record, kinds=mapped).kind.to_pylist() == [kind]


def test_unknown_words_of_jira_bring_advice_on_its_language():
    [warning] = meanings({"tracker": "jira", "kind": "Hitilafu", "is_open": True}).warnings
    assert "set to English" in warning
