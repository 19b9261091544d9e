"""A table as people save it gives what a clean one does, and no row is lost without a word."""

import csv
import io
from datetime import datetime

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from pipeline.errors import InputError
from tests.pipeline.sources.files.saved import assert_has, bugs, by_id, parse, sample
from tests.workspaces import at

CLEAN = sample("bugzilla.csv").decode()
HEADER, *ROWS = CLEAN.splitlines()
OWN = "bug_id,opened_at,title\n"


def written(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def redone(**dialect):
    return written(csv.reader(io.StringIO(CLEAN)), **dialect)


def workbook(*sheets, formats=()):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    for cell, number_format in formats:
        sheet[cell].number_format = number_format
    book.save(content := io.BytesIO())
    return content.getvalue()


FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "one stray byte": CLEAN.encode().replace("é".encode(), b"\xe9"),
    "accent stored apart": CLEAN.replace("é", "e\u0301"),
    "semicolons": redone(delimiter=";"),
    "sep line": "sep=;\n" + redone(delimiter=";"),
    "tabs": redone(delimiter="\t"),
    "old Mac": redone(lineterminator="\r"),
    "doubled CR": redone(lineterminator="\r\r\n"),
    "blank after commas": CLEAN.replace(',"', ', "'),
    "backslash before quotes": CLEAN.replace('""check""', r"\"check\""),
    "header in capitals": "\n".join([HEADER.upper().replace("_", " "), *ROWS]),
    "rows end in a comma": "\n".join([HEADER, *(f"{row}," for row in ROWS)]),
    "header ends in a comma": "\n".join([f"{HEADER},", *ROWS]),
    "title and footer": f"Bugs of 2021, by id\n\n{CLEAN}\nTotal,3\nMade by the night shift\n",
    "empty rows": "\n\n  \n,,,,,,,,,,,\n".join([HEADER, *ROWS, ""]),
    "exports end to end": "\n".join([HEADER, ROWS[0], HEADER, *ROWS[1:]]),
    "ids from a spreadsheet": CLEAN.replace("\n101,", "\n101.0,").replace("\n102,", "\n#102,"),
    "guarded version": CLEAN.replace(",2.10,", ',"=""2.10""",'),
    "workbook": workbook([["Bugs"], [], *csv.reader(io.StringIO(CLEAN)), ["Total", 3]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_saved_form(form):
    assert bugs(FORMS[form]) == bugs(CLEAN)


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("Größe", "cp1252"),
        ("Ошибка", "cp1251"),
        ("設定ファイルが空のときにサーバーが起動しません", "cp932"),
        ("配置文件为空的时候服务器不能启动，我们没有看到错误", "gbk"),
    ],
)
def test_a_guessed_code_page_is_reported(title, encoding):
    content = f"{OWN}1,2020-01-02,{title}\n".encode(encoding)
    guessed, told = parse(content), parse(content, encoding=encoding)
    assert by_id(guessed)["1"]["title"] == by_id(told)["1"]["title"] == title
    assert "line 2" in guessed.warnings[0]
    assert "--encoding" in guessed.warnings[0]
    assert not told.warnings


def test_bad_rows_are_rejected_with_their_line_and_without_their_text():
    parsed = parse(
        f'{OWN}1,2020-01-02,"two\nlines"\n2,2020-01-02,Ada,Secret\n3,2020-01-02\n,2020-01-02,Ada\n'
        "5,Ada,x\nAda Secret,,x\n7,2020-02-30,x\n8,2020-01-02,fine\n"
    )
    assert {bug_id: bug["title"] for bug_id, bug in by_id(parsed).items()} == {
        "1": "two\nlines",
        "8": "fine",
    }
    assert [reject[:2] for reject in parsed.rejects] == [
        ("2", "line 4"),
        ("3", "line 5"),
        (None, "line 6"),
        ("5", "line 7"),
        (None, "line 8"),
        ("7", "line 9"),
    ]
    assert "Ada" not in str(parsed.rejects)


@pytest.mark.parametrize("later", ["plain", '"quoted"', '""'])
def test_an_unclosed_quote_costs_only_its_row(later):
    parsed = parse(f'{OWN}1,2020-01-02,"open\n2,2020-01-02,x\n3,2020-01-02,{later}\n')
    assert list(by_id(parsed)) == ["2", "3"]
    assert [reject[:2] for reject in parsed.rejects] == [("1", "line 2")]


def test_rows_between_two_stray_quotes_are_reported():
    parsed = parse(f'{OWN}1,2020-01-02,"open\n2,2020-01-02,x\n3,2020-01-02,disk of 5"\n')
    assert "line 2: a quoted cell runs over" in parsed.warnings[0]


def test_a_title_or_footer_that_may_be_a_bug_is_rejected():
    parsed = parse(f"9,2020-01-02,early\n{OWN}1,2020-01-02,x\n,2020-01-02,late\n2\n")
    assert [reject.place for reject in parsed.rejects] == ["line 1", "line 4", "line 5"]
    parsed = parse(f"{OWN}1,2020-01-02,x\nExported,2020-01-03,\n")
    assert (list(by_id(parsed)), parsed.rejects[0].place) == (["1"], "line 3")


def test_a_second_table_is_not_read_under_the_first_header():
    with pytest.raises(InputError, match="line 3: a second header"):
        parse(f"{OWN}1,2020-01-02,x\nopened_at,bug_id,title\n2020-01-02,2,y\n")


def test_repeated_columns_that_differ_are_reported():
    parsed = parse("bug_id,opened_at,status,status\n1,2020-01-02,new,done\n2,2020-01-02,,done\n")
    assert parsed.records["status"].to_pylist() == ["new", "done"]
    assert "several columns for status" in parsed.warnings[0]


def test_a_table_of_many_columns():
    spare = "," * 400
    read = bugs(f'bug_id,opened_at{spare}title\n1,2020-01-02{spare}"a\nb"\n2,2020-01-03{spare}c\n')
    assert [bug["title"] for bug in read.values()] == ["a\nb", "c"]


@pytest.mark.parametrize(
    ("row", "rejected"),
    [
        ("50000,2020-01-02 03:04:05,sound", []),
        ('50000,2020-01-02 03:04:05,"two\nlines"', []),
        ("50000,2 Jan 2020 03:04:05,other spelling", []),
        ("50000,never,x", [("50000", "line 50001")]),
        (",2020-01-02,x", [(None, "line 50001")]),
        ('50000,2020-01-02,"open', [("50000", "line 50001")]),
        ("50000,2020-01-02,x,y", [("50000", "line 50001")]),
    ],
)
def test_one_odd_row_in_a_large_file(row, rejected):
    rows = [f'{number},2020-01-02 03:04:05,"a title, quoted"' for number in range(1, 60_001)]
    rows[49_999] = row
    parsed = parse(OWN + "\n".join(rows))
    assert [reject[:2] for reject in parsed.rejects] == rejected
    assert len(parsed.records) == 60_000 - len(rejected)
    assert parsed.records["opened_at"].unique().to_pylist() == [at("2020-01-02 03:04:05")]


@given(st.lists(st.text('ab,;" \n\\é', max_size=8), max_size=8), st.sampled_from(",;\t|"))
def test_any_titles_survive_a_csv_writer(titles, delimiter):
    rows = [[number, "2020-01-02", title] for number, title in enumerate(titles, 1)]
    read = bugs(written([["bug_id", "opened_at", "title"], *rows], delimiter=delimiter))
    assert [bug["title"] for bug in read.values()] == [title.strip() for title in titles]


@given(st.lists(st.text('a," \\', max_size=5), min_size=1, max_size=8))
@example([',"', '"'])
@example(['"', '",'])
def test_every_garbled_row_is_read_rejected_or_reported(endings):
    rows = [f"{number},2020-01-02,{ending}" for number, ending in enumerate(endings, 1)]
    parsed = parse(OWN + "\n".join(rows))
    assert len(parsed.records) + len(parsed.rejects) == len(rows) or parsed.warnings


def test_workbook_cells_keep_their_look():
    rows = [["Bug ID", "Opened", "Version"], [1.0, datetime(2020, 3, 2, 7, 59), 2.1]]
    rows += [[2, 43892, 2.1], [3, "soon"]]
    parsed = parse(workbook([["Notes"]], rows, formats=[("C2", "0.00")]))
    assert_has(by_id(parsed)["1"], version="2.10", opened_at=at("2020-03-02 07:59"))
    assert_has(by_id(parsed)["2"], version="2.1", opened_at=at("2020-03-02"))
    assert [reject[:2] for reject in parsed.rejects] == [("3", "sheet 3, row 4")]
    assert "sheet 2 was skipped" in parsed.warnings[0]


def test_every_sheet_of_bugs_is_read():
    sheets = ([["bug_id", "opened_at"], [number, "2020-01-02"]] for number in (1, 2))
    assert list(bugs(workbook(*sheets))) == ["1", "2"]
