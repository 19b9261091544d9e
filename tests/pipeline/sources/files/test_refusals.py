"""Files that are no export, or too large, are refused with their cause."""

import gzip
import io
import os
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.errors import InputError
from pipeline.formats.unpacking import read_saved_file
from tests.pipeline.sources.files.saved import SAMPLES, parse, sample


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


ENTITY = '<!DOCTYPE bugzilla [<!ENTITY word "Teapot">]><bugzilla><bug>&word;</bug></bugzilla>'
NO_EXPORTS = {
    "login page": "<!DOCTYPE html><html><title>Log in to Bugzilla</title></html>",
    "bot wall": '<html><script id="anubis_challenge"></script></html>',
    "not a list of bugs": "<html><title>Ada's page</title></html>",
    "a login is required": '{"error": true, "code": 410, "message": "Log in, Ada."}',
    "error reply": '{"message": "API rate limit exceeded"}',
    "it is empty": " \n",
    "not an export": "Ada wrote this.\n",
    "no column is known": "Ada,Bob\n1,2\n",
    "not text": b"\x89PNG\r\n",
    "Office file": b"\xd0\xcf\x11\xe0",
    "archive that was not unpacked": zipped({"bugs.csv": "x"}),
    "workbook that is cut short": zipped({"xl/workbook.xml": "<a/>"})[:-9],
    "gzip file that is cut short": gzip.compress(sample("jira.csv"))[:-9],
    "JSON is cut short": sample("jira.json")[:-30],
    "XML is damaged": sample("bugzilla.xml")[:-30],
    "page is cut short": sample("bugzilla-list.html")[:-300],
    "declares XML entities": ENTITY,
    "no spreadsheet does": zipped({"xl/workbook.xml": ENTITY}),
}


@pytest.mark.parametrize("cause", NO_EXPORTS)
def test_no_export_is_an_error_by_itself_and_a_reject_in_a_folder(cause):
    with pytest.raises(InputError, match=f"saved.txt.*{cause}"):
        parse(NO_EXPORTS[cause], name="saved.txt")
    parsed = parse(NO_EXPORTS[cause], in_folder=True)
    [reject] = parsed.rejects
    assert cause in reject.reason
    assert "Ada" not in reject.reason
    assert reject.reason.endswith("bugs in this file are missing")
    assert not parsed.warnings  # the one on rejects says it


@pytest.mark.parametrize(
    ("content", "remedy"),
    [
        ("Bug ID,Product,Status,Changed\n1,Teapot,NEW,2020-01-02\n", "Change Columns, add Opened"),
        (sample("bugzilla-list.html").replace(b"opendate", b"deadline"), "Change Columns"),
        (sample("bugzilla.xml").replace(b"creation_ts", b"other"), "creation_ts"),
        (sample("bugzilla.json").replace(b"creation_time", b"other"), "--column opened_at"),
        (sample("jira.json").replace(b"created", b"other"), "`created`"),
    ],
)
def test_an_export_without_filing_dates_is_an_error_even_in_a_folder(content, remedy):
    with pytest.raises(InputError, match=f"no filing date.*{remedy}"):
        parse(content, in_folder=True)


def test_files_that_unpack_beyond_the_limit():
    blank = b" " * 2**25 + b" "
    for packed in (gzip.compress(blank), zipped({"xl/workbook.xml": blank})):
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            parse(packed)


def test_paths_that_are_no_readable_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(2**30 + 1)
    for name, cause in {"pipe": "regular", "huge": "1,024 MiB", "none": "not exist"}.items():
        with pytest.raises(InputError, match=cause):
            read_saved_file(tmp_path / name)


@pytest.mark.parametrize("path", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)
@given(st.floats(0, 1), st.integers(0, 30), st.sampled_from([b"", b'"', b"\xff", b"\n", b"[]"]))
def test_damage_gives_records_or_a_message_but_no_crash(path, where, lost, inserted):
    content = path.read_bytes()
    cut = int(where * len(content))
    try:
        records = parse(content[:cut] + inserted + content[cut + lost :]).records
    except InputError as error:
        assert "export" in str(error)  # the file's name
    else:
        records.validate(full=True)
        assert records["opened_at"].null_count == 0
