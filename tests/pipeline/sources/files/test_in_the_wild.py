"""Invented rows in the shapes that people's own exports take."""

import json

import pytest

from tests.pipeline.sources.files.saved import alone, assert_has, bugs, mine_of, parse, verdicts
from tests.workspaces import at

DAY, LATER = "2023-02-13", "2023-03-20"
SITE = "https://git.example/k/tea"


def table(header, *rows):
    """Each row gets its number before it, and the filing and closing dates after it."""
    lines = (f"{number},{row},{DAY},{LATER}" for number, row in enumerate(rows, 1))
    return "\n".join([header, *lines])


@pytest.mark.parametrize(
    ("header", "issue", "pull"),
    [
        ("Nr,Status,Sort", "closed,Issue", "closed,pull_request"),
        ("Ticket,Status,Is PR", "closed,no", "closed,yes"),
        ("Issue,Status,Tags,Pull Request", "closed,bug,FALSE", "closed,bug,TRUE"),
        ("Nr,Status,Web page", f"closed,{SITE}/issues/1", f"closed,{SITE}/pull/2"),
    ],
)
def test_pull_requests_in_a_table_of_ones_own(tmp_path, header, issue, pull):
    mine = alone(tmp_path, table(f"{header},Date opened,Date closed", issue, pull))
    assert verdicts(mine) == {"1": "fixed"}


def test_links_to_other_peoples_issues_do_not_make_a_table_githubs():
    text = table("id,Upstream,opened,closed", f"{SITE}/issues/71", f"{SITE}/pull/72")
    assert [bug["tracker"] for bug in bugs(text).values()] == ["generic", "generic"]


def test_a_link_is_id_enough():
    found = bugs(f"date,url,title\n{DAY},{SITE}/issues/71,Leak\n,,\n{DAY},{SITE}/issues/75,Drip\n")
    assert {key: bug["project"] for key, bug in found.items()} == {"71": "tea", "75": "tea"}


def test_labels_spread_over_numbered_columns():
    text = table("number,labels/0/name,labels/1/name,created_at,closed_at", "ui,wontfix")
    assert bugs(text)["1"]["labels"] == "ui\nwontfix"


def test_compound_words_need_no_warning(tmp_path):
    rows = (
        "Closed - Fixed,Sev 1 - Critical",
        "Closed (Duplicate),S2",
        "resolved invalid,Minor - P4",
        "kein Fehler,3 - Medium",
    )
    mine = alone(tmp_path, table("id,Status,Severity,Gemeldet am,Fecha de cierre", *rows))
    assert verdicts(mine) == {"1": "fixed", "2": "duplicate", "3": "invalid", "4": "invalid"}
    assert list(mine.bugs["severity"]) == ["critical", "major", "minor", "normal"]
    assert mine.manifest["warnings"] == []


def test_the_types_of_jiras_testing_apps_are_no_bugs(tmp_path):
    rows = [f"T-{n},{kind},Ready for QA,,{DAY}," for n, kind in enumerate(["Bug", "Test Plan"])]
    mine = alone(
        tmp_path, "\n".join(["Issue key,Issue Type,Status,Resolution,Created,Resolved", *rows])
    )
    assert verdicts(mine) == {"T-0": "open", "T-1": "not-a-bug"}
    assert mine.manifest["warnings"] == []


@pytest.mark.parametrize(("open_bugs", "is_exact"), [(2, True), (3, False)])
def test_a_closing_date_that_open_bugs_have_too_is_an_estimate(open_bugs, is_exact):
    text = table("id,Status,Created,Resolved", "RESOLVED", *["NEW"] * open_bugs)
    assert bugs(text)["1"]["closed_is_exact"] is is_exact


def test_a_mapping_outranks_azures_resolved_date():
    text = f"ID,Work Item Type,Created Date,Resolved Date,Closed Date\n1,Bug,{DAY},{DAY},{LATER}\n"
    assert bugs(text)["1"]["closed_at"] == at(DAY)
    assert bugs(text, columns={"closed_at": "Closed Date"})["1"]["closed_at"] == at(LATER)


def test_bugzillas_type_makes_up_for_its_severity(tmp_path):
    text = table("Bug ID,Type,Status,Resolution,Opened,Changed", "defect,NEW,", "task,CLOSED,FIXED")
    assert alone(tmp_path, text).manifest["warnings"] == []


def test_mantis_in_its_newer_russian(tmp_path):
    header = "Номер,Воспроизводимость,Влияние,Состояние,Решение,Создан,Изменена"
    rows = ("всегда,малое,новая,открыта", "всегда,нововведение,закрыта,решена")
    mine = alone(tmp_path, table(header, *rows))
    assert verdicts(mine) == {"1": "open", "2": "feature"}
    assert mine.manifest["warnings"] == []


@pytest.mark.parametrize(
    "remark",
    [
        "This XML file does not appear to have any style information associated with it.",
        "Mit dieser XML-Datei sind anscheinend keine Style-Informationen verknüpft.",
    ],
)
def test_xml_copied_from_a_browsers_window(remark):
    item = f"<key>T-1</key><summary>R&D &amp; QA</summary><created>{DAY}</created>"
    text = f"{remark}\r\n<!-- a&b -->\n<rss><channel><item>{item}</item></channel></rss>"
    assert_has(bugs(text)["T-1"], title="R&D & QA", opened_at=at(DAY))


@pytest.mark.parametrize(("count", "is_partial"), [(1, False), (40, True)])
def test_a_count_beyond_the_page_is_a_total(tmp_path, count, is_partial):
    tickets = [{"ticket_num": 1, "created_date": DAY, "mod_date": DAY, "status": "open"}]
    warnings = alone(tmp_path, json.dumps({"count": count, "tickets": tickets})).manifest[
        "warnings"
    ]
    assert any("1 of the 40 results" in warning for warning in warnings) is is_partial


def test_a_file_that_is_no_export_is_told_of_once(tmp_path):
    mine = mine_of(tmp_path, {"a.csv": table("id,status,opened,closed", "fixed"), "b": "Notes"})
    mine.refresh()
    (warning,) = mine.manifest["warnings"]
    assert "(b): it is not an export of bugs, so any bugs in this file are missing" in warning


def test_a_very_wide_header_below_a_title_is_matched_whole():
    filler = ",".join(f"c{number}" for number in range(2500))
    parsed = parse(f"Our, bugs\nid,opened,{filler},status\n7,{DAY},{filler},fixed\n")
    assert parsed.records["status"].to_pylist() == ["fixed"]


def test_a_row_that_a_spreadsheet_quoted_as_one_cell():
    text = f'id,title,opened\n1,Leak,{DAY}\n"2,""Lid, """"hot"""" too"",{DAY}"\n'
    assert bugs(text)["2"]["title"] == 'Lid, "hot" too'


@pytest.mark.parametrize(
    ("header", "no", "yes"),
    [("dup_id", "-1", "20.0"), ("Is duplicate", "False", "True"), ("Duplicate of", "0", "TEA-1")],
)
def test_a_column_that_marks_duplicates(tmp_path, header, no, yes):
    text = table(f"id,status,{header},opened,closed", f"fixed,{no}", f"closed,{yes}", "fixed,")
    assert verdicts(alone(tmp_path, text)) == {"1": "fixed", "2": "duplicate", "3": "fixed"}


def test_youtracks_other_ways_to_name_a_field(tmp_path):
    issue = {"idReadable": "T-1", "created": 1676246400000, "$type": "Issue"}
    custom = {"projectCustomField": {"field": {"name": "Type"}}, "value": {"name": "Task"}}
    assert bugs(json.dumps([{**issue, "fields": [custom]}]))["T-1"]["kind"] == "Task"
    assert "Type" in alone(tmp_path, json.dumps([issue])).manifest["warnings"][0]


def test_a_time_in_french():
    assert bugs("id,opened\n1,13/02/2023 16h45")["1"]["opened_at"] == at("2023-02-13 16:45")


@pytest.mark.parametrize(
    "more",
    [{"nextPageToken": "x"}, {"pageInfo": {"hasNextPage": True}}, {"next_collection_link": SITE}],
)
def test_pages_without_a_total_need_their_last(tmp_path, more):
    def page(numbers, **rest):
        issues = [{"id": n, "opened": DAY, "closed": LATER, "status": "fixed"} for n in numbers]
        return json.dumps({"issues": issues, **rest})

    mine = mine_of(tmp_path, {"1": page([1, 2, 3], **more), "2": page([4, 5], **more)})
    mine.refresh()
    (warning,) = mine.manifest["warnings"]
    assert "last page is missing" in warning
    mine = mine_of(tmp_path, {"3": page([6])})
    mine.refresh()
    assert mine.manifest["warnings"] == []
