import gzip
import io
import zipfile

import openpyxl
import pytest

from pipeline.errors import InputError
from pipeline.formats.campaigns import Hints, read_campaigns
from tests.reference import reference


def read(tmp_path, text, **hints):
    path = tmp_path / "failures.txt"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_campaigns(path, Hints(**hints))


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "sets.xlsx")
    return tmp_path / "sets.xlsx"


@pytest.mark.parametrize(
    ("text", "hints", "end"),
    [
        ("FN,IF,FT\n1,3,3\n2,0,3\n3,1200.5,1203.5\n", {}, None),
        ("FT,FN\n1203.5,3\n3,1\n3,2\n", {"end": 2000}, 2000),
        ("Failures\nof the rig\n\nfn;IF (s)\n1;3\n2;0\n3;1.200,5\nTotal;1.203,5\n", {}, None),
        ("FN IF\n1  3\n2  0\n3  1200.5\n", {}, None),
        (gzip.compress('IF\r\n3\r\n0\r\n"1,200.5"\r\n'.encode("utf-16"), mtime=0), {}, None),
        ("IF\n3\n0\n1200.5\n96.5\n", {"tail": True}, 1300),
        ("3\n0\n1200.5\n-96.5\n", {}, 1300),
        ("3\n0\n1200,5\n-96,5\n", {}, 1300),
        ("3\n3\n1203.5\n", {"reading": "times"}, None),
        ("  1     3    1\n  2     0    1\n  3  1200.5  9\n", {}, None),
        ("Seconds\n1 3 2\n2 0 1\n3 1200.5 1\n", {}, None),
        ('"time","fault","indicator"\n3,0,1\n0,0,1\n200,0,0\n1000.5,0,1\n96.5,0,0\n', {}, 1300),
    ],
)
def test_failure_times(tmp_path, text, hints, end):
    (one,) = read(tmp_path, text, **hints)
    assert one.campaign.timed
    assert list(one.campaign.times) == [3, 3, 1203.5]
    assert (one.campaign.end, one.end_is_known) == (end or 1203.5, bool(end))


@pytest.mark.parametrize(
    ("text", "hints"),
    [
        ("T,FC,CFC\n10,4,4\n25,2,6\n30,0,6\n", {}),
        ("T,FC,CFC\n10,4,\n25,2,\n30,0,\n", {}),
        ("CFC,T\n6,25\n0,0\n4,10\n6,30\n", {}),
        ("T,FC\n10,4\n25,2\n", {"end": 30}),
        ('"","time","fault"\n"1",10,4\n"2",15,2\n"3",5,0\n', {}),
        ("time,fault,indicator\n10,3,1\n15,2,0\n5,0,0\n", {}),
        ("Hours\n1\t4\t10\t1\n2\t2\t15\t1\n3\t0\t5\t1\n", {}),
        ("2024\nFailures\ncount,length,week\n4,10,1\n2,15,2\n0,5,3\n", {}),
    ],
)
def test_counts(tmp_path, text, hints):
    (one,) = read(tmp_path, text, **hints)
    assert (list(one.campaign.counts), list(one.campaign.times)) == ([4, 2, 0], [10, 25, 30])
    assert not one.covariates


def test_other_numeric_columns_are_covariates_and_in_a_count_file_only_on_request(tmp_path):
    text = "\ufeffFC,E,Remark,F\n3,0.5,slow,4\n1,2,,6\n"
    (one,) = read(tmp_path, text)
    assert {name: list(values) for name, values in one.covariates.items()} == {
        "E": [0.5, 2],
        "F": [4, 6],
    }
    assert list(read(tmp_path, text, covariates=["f"])[0].covariates) == ["F"]
    plain = "series,month,count,E\na,2020-02,1,5\na,2020-01,3,7\nb,2020-01,2,9\n"
    assert [one.covariates for one in read(tmp_path, plain)] == [{}, {}]
    first, second = read(tmp_path, plain, covariates=["E"])
    assert (list(first.campaign.counts), list(first.covariates["E"]), second.name) == (
        [3, 1],
        [7, 5],
        "b",
    )


def test_each_sheet_is_a_series_and_a_faulty_one_is_named(tmp_path, caplog):
    path = workbook(
        tmp_path,
        notes=[["Kept by the lab"]],
        A=[["FN", "IF", "FT"], [1, 2, 7200], [2, 3, 18000], [3, 1.5, 23400]],
        B=[["T", "FC"], [1, 5], [2, 3]],
        C=[["IF"], [1], ["?"]],
    )
    first, second = read_campaigns(path, Hints())
    assert (first.name, first.campaign.end, second.name, second.campaign.failures) == (
        "A",
        23400,
        "B",
        8,
    )
    assert "FT is 3600 times the sum of IF" in caplog.text
    assert "sheet C, row 3: IF ('?') is not a usable number" in caplog.text
    (gaps,) = read_campaigns(path, Hints(series="A", reading="gaps", end=9))
    assert (list(gaps.campaign.times), gaps.campaign.end) == ([2, 5, 6.5], 9)
    for hints, message in [(Hints(end=1e6), "--series"), (Hints(series="D"), "It has: A, B")]:
        with pytest.raises(InputError, match=message):
            read_campaigns(path, hints)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3\n5\n9\n", "--read gaps"),
        ("1 3 3\n2 5 8\n3 9 17\n", "--read gaps"),
        ("week,bugs,hours\n1,3,10\n2,5,20\n", "no `count` column"),
        ("", "no `count` column"),
        ("IF\n", "no rows"),
        ("FN,IF,FT\n1,3,3\n2,5,18\n3,1,19\n", "line 3: IF is 5, but FT rises by 15"),
        ("FN,IF\n1,3\n3,5\n", "line 3: FN 3 follows 1"),
        ("FN,IF\n#DIV/0!,3\n2,5\n", "line 2: FN .* not a usable"),
        ("FT\n3\n2\n", "line 3: FT is lower"),
        ("IF\n3\n-2\n4\n", "line 3: only the last gap"),
        ("IF\n3\n1,200\n", "thousands or have decimals"),
        ("FC\n3\n2\n\n1\n", "before line 5: a row is empty"),
        ("T,FC\n1,3\n2,1.5\n", "not a whole number"),
        ("T,FC\n1,3\n1,1\n", "line 3: this period has no length"),
        ("T,FC\n1,3\n2,1,7\n", "3 cells where the header has 2"),
        ("FC,CFC\n3,3\n2,6\n", "the count is 2, but the cumulative one rises by 3"),
        ("FC,E\n3,1\n2,\n", "line 3: E is empty"),
        ("time,fault\n2,4\n4,3\n6,1\n8,0\n", "Call it `T`"),
        ("FC,fault\n1,1\n", "both `FC` and `fault`"),
        ("IF\n" + "1\n" * 20_001, "over the limit of 20,000"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals_name_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sfrat-times.csv", [(None, 31, 31, 863, "")]),
        ("sfrat-counts.xlsx", [("ALPHA", 60, 12, 180, ""), ("BETA", 42, 10, 10, "")]),
        ("c-sfrat.csv", [(None, 54, 14, 14, "EFC")]),
        ("musa-intervals.txt", [(None, 28, 28, 20256, "")]),
    ],
)
def test_the_other_tools_layouts(name, expected):
    found = read_campaigns(reference(f"cases/files/{name}"), Hints())
    assert [
        (
            one.name,
            one.campaign.failures,
            one.campaign.times.size,
            one.campaign.end,
            "".join(one.covariates),
        )
        for one in found
    ] == expected


@pytest.mark.parametrize(
    ("header", "covariates"),
    [
        ("", ["column 3", "column 4", "column 5"]),
        ("time,kVec,,,\n", ["column 3", "column 4", "column 5"]),
        ("Time,Failures,E,F,C\n", ["E", "F", "C"]),
        ("Week,Defects,E,F,C\n", ["E", "F", "C"]),
    ],
)
def test_a_first_column_that_numbers_the_periods_is_no_covariate(tmp_path, header, covariates):
    (found,) = read(tmp_path, f"{header}1,2,.5,1,7\n2,9,3,1,6\n3,4,2,0,8\n4,0,1,2,5\n")
    assert list(found.campaign.counts) == [2, 9, 4, 0]
    assert list(found.campaign.times) == [1, 2, 3, 4]
    assert list(found.covariates) == covariates


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


@pytest.mark.parametrize("heading", ["FC", "count"])
def test_counts_in_an_open_document_or_an_archive(tmp_path, heading):
    cells = (
        f"<t:table-row><t:table-cell><t:p>{x}</t:p></t:table-cell></t:table-row>"
        for x in (heading, 4, 1)
    )
    sheet = f'<t:d xmlns:t="t"><t:table t:name="Rig">{"".join(cells)}</t:table></t:d>'
    ods = zipped(
        {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": sheet}
    )
    plain = f"{heading}\n4\n1\n"
    for content in (ods, zipped({"a/rig.csv": plain, "__MACOSX/a/._rig.csv": "\0"})):
        (found,) = read(tmp_path, content)
        assert list(found.campaign.counts) == [4, 1]
    with pytest.raises(InputError, match="holds 2 files"):
        read(tmp_path, zipped({"a.csv": plain, "b.csv": plain}))
