"""Columns are known by their words and their values, and each is accounted for."""

import json
import re

import pytest

from pipeline.errors import InputError
from tests.pipeline.sources.files.saved import alone, assert_has, bugs, by_id, mine_of, parse
from tests.workspaces import at

DAY, LATER = "2021-03-04 10:00", "2021-04-05 11:00"


def account(content, **options):
    (fact,) = (fact for fact in parse(content, **options).facts if fact.kind == "columns")
    return fact.value


@pytest.mark.parametrize(
    "header",
    [
        "Defect ID,Date Reported,Date Closed,Last Modified,Current State,Defect Type,Priority",
        "TICKETNO,SUBMITDATE,RESOLUTIONDATE,LASTUPDATE,TICKETSTATUS,TICKETTYPE,SEVERITYLEVEL",
        "issueNumber,creationTimestamp,fixedOn,modifiedAt,state.name,issueType,importance",
        "report-id,Open Date,Close Date,Changed Date,Status,Kind,Sev",
        "Ref,Raised on,Completed,Last edited,Phase,Category,Impact",
        "Nr,Erstellt am,Erledigt am,Aktualisiert,Status,Typ,Priorität",
    ],
)
def test_headers_in_any_wording(header):
    text = f"Our bugs\n{header}\n7,{DAY},{LATER},2021-05-06,Closed,Bug,Major\n"
    assert_has(
        bugs(text)["7"],
        tracker="generic",
        opened_at=at(DAY),
        closed_at=at(LATER),
        updated_at=at("2021-05-06"),
        status="Closed",
        kind="Bug",
        severity="Major",
    )
    assert not parse(text).warnings


def test_lookalikes_stay_unused():
    unused = ["Due date", "Fix Version", "Resolution time", "Closed", "Closed by", "Effort"]
    text = f"id,created,{','.join(unused)}\n1,{DAY},{LATER},2.0,172800000,True,ada,High\n"
    assert account(text)["roles"] == {"bug_id": "id", "opened_at": "created"}
    assert account(text)["unused"] == unused


def test_a_priority_or_a_defect_type_counts_only_in_known_words():
    text = f"id,created,Priority,Defect Type\n1,{DAY},3,Layout\n"
    assert account(text)["unused"] == ["Priority", "Defect Type"]


def test_a_mapping_adds_to_what_is_recognised():
    text = f"Sak,Meldt,Issue Type,Date Closed,Notat\n1,{DAY},Task,{LATER},x\n"
    found = account(text, columns={"bug_id": "Sak", "opened_at": "Meldt"})
    assert found["roles"].keys() == {"bug_id", "opened_at", "kind", "closed_at"}
    assert found["unused"] == ["Notat"]
    assert "duplicates" in found["missing"]["resolution"]


def test_a_bug_that_was_never_resolved_takes_its_closing():
    read = bugs(f"id,created,Closed on,Resolved on\n1,{DAY},2022-01-01,{LATER}\n2,{DAY},{LATER},\n")
    assert [bug["closed_at"] for bug in read.values()] == [at(LATER), at(LATER)]


@pytest.mark.parametrize("dates", ["Date Found,Date Logged", "Meldt,Lukket"])
def test_two_possible_filing_dates_are_asked_about(dates):
    text = f"id,{dates}\n1,{DAY},{LATER}\n"
    first, second = dates.split(",")
    with pytest.raises(InputError, match=f"Which of .*'{second}'.*--column opened_at") as error:
        parse(text)
    assert first in str(error.value)
    assert bugs(text, columns={"opened_at": second})["1"]["opened_at"] == at(LATER)


def test_a_filing_date_is_never_guessed_in_silence():
    known = parse(f"id,created,Reported on\n1,{DAY},{LATER}\n")
    assert "'created' was taken for the filing date, but 'Reported on'" in known.warnings[0]
    assert "'Meldt' was taken" in parse(f"id,Meldt\n1,{DAY}\n").warnings[0]
    assert not parse(f"id,created,Reported on\n1,{DAY},{DAY[:10]}\n").warnings
    assert not parse(f"id,report_time,report_timestamp\n1,{DAY},1614852000\n").warnings
    with pytest.raises(InputError, match="filing date"):
        parse(f"id,Start date\n1,{DAY}\n")


def test_an_inferred_column_costs_no_bug_its_row():
    rows = "".join(f"{number},{DAY},{LATER}\n" for number in range(1, 9))
    parsed = parse(f"id,created,Date closed\n{rows}9,{DAY},soon\n")
    assert (len(parsed.records), list(parsed.rejects)) == (9, [])
    assert "count as empty: 1, the first in line 10" in parsed.warnings[0]
    swappable = parse(f"id,created,Date closed\n1,{DAY},04/05/2021\n")
    assert by_id(swappable)["1"]["closed_at"] is None
    assert "--date-order" in swappable.warnings[0]


def test_a_header_that_says_utc_outranks_the_zone():
    read = bugs(f"id,Reported (UTC),Closed on\n1,{DAY},{LATER}\n", timezone="Asia/Tokyo")
    assert_has(read["1"], opened_at=at(DAY), closed_at=at("2021-04-05 02:00"))


def test_rows_without_ids_keep_theirs_from_one_export_to_the_next(tmp_path):
    header, twins = "Summary,Status,Reported\n", f"Leaks,New,{DAY}\n" * 2
    older = f"{header}{twins}Drips,New,{DAY}\n"
    newer = f"{header}Hums,New,{LATER}\nDrips,Fixed,{DAY}\n{twins}"
    mine = mine_of(tmp_path, {"a.csv": older, "b.csv": newer})
    mine.refresh()
    assert sorted(zip(mine.bugs["title"], mine.bugs["outcome"], strict=True)) == [
        ("Drips", "fixed"),
        ("Hums", "open"),
        ("Leaks", "open"),
        ("Leaks", "open"),
    ]


def test_a_column_of_filing_dates_is_enough():
    assert len(bugs(f"Date reported\n{DAY}\n{DAY}\n{LATER}\n")) == 3


@pytest.mark.parametrize(
    "text",
    [
        f"created,count\n{DAY},4\n",
        f"version,date\n1.0,{DAY}\n",
        "bug_id,Date added,Author\n" + f"1,{DAY},ada\n" * 5,
    ],
    ids=["counts", "releases", "comments"],
)
def test_tables_of_other_things_are_not_taken_for_bugs(text):
    with pytest.raises(InputError, match="--column"):
        parse(text)


def test_a_stray_table_in_a_folder_needs_to_look_like_bugs():
    parsed = parse(f"id,date,author\n1,{DAY},ada\n", in_folder=True)
    assert (len(parsed.records), len(parsed.rejects)) == (0, 1)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            f"Bug ID,Opened,Changed,Status\n1,{DAY},{DAY},NEW\n",
            "Resolution or Severity.*duplicates",
        ),
        (f"Issue key,Created,Resolved,Resolution\nT-1,{DAY},,\n", "No Issue Type.*tasks are count"),
        (f"id,created,Tilstand\n1,{DAY},Ferdig\n", "No status or closing date.*'Tilstand'"),
        (f"id,created,status\n1,{DAY},closed\n", "No closing date.*no time to fix"),
        (json.dumps([{"number": 1, "createdAt": "2021-03-04T10:00:00Z"}]), "No labels"),
    ],
)
def test_a_missing_column_is_named_with_its_effect(tmp_path, text, said):
    (warning,) = alone(tmp_path, text).manifest["warnings"]
    assert re.search(said, warning)


def test_no_warning_where_another_file_has_the_column(tmp_path):
    few = f"Bug ID,Opened,Changed,Status\n1,{DAY},{DAY},NEW\n"
    more = f"Bug ID,Opened,Changed,Status,Resolution,Severity\n1,{DAY},{DAY},NEW,---,minor\n"
    mine = mine_of(tmp_path, {"a.csv": few, "b.csv": more, "c.csv": more})
    mine.refresh()
    assert mine.manifest["warnings"] == []
    assert [entry["files"] for entry in mine.manifest["columns"]] == [["a.csv"], ["b.csv", "c.csv"]]


def test_priorities_and_a_sentence_full_of_commas_need_no_warning(tmp_path):
    rows = f'1,{DAY},,P1,"Seen with:\ngreen, black, white, red, mint"\n2,{DAY},{LATER},P5,\n'
    mine = alone(tmp_path, f"id,created,resolved,Priority,Description\n{rows}")
    assert mine.manifest["warnings"] == []
    assert mine.bugs["severity"].tolist() == ["critical", "minor"]
