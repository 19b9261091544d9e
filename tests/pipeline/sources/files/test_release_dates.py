import io
import json

import pandas as pd
import pytest

from pipeline.errors import InputError
from tests.pipeline.sources.files.saved import mine_of, parse

BUGS = "id,project,created,version\n1,Teapot,2024-01-05,2.4.0\n2,{},2024-02-05,2.4.1\n"
DATES = "project,version,released_on\nTEAPOT,2.4.0,2023-03-14\nTEAPOT,2.5.0,\n"
TEAPOT = {"Teapot": {"2.4.0": "2023-03-14"}}


def as_file(writer):
    file = io.BytesIO()
    getattr(pd.read_csv(io.StringIO(DATES), dtype=str), writer)(file, index=False)
    return file.getvalue()


def refreshed(folder, dates, other="Teapot"):
    mine = mine_of(folder, {"bugs.csv": BUGS.format(other), "dates": dates})
    mine.refresh()
    return mine


JIRAS = [
    {"self": "", "id": "1", "name": "2.4.0", "released": True, "releaseDate": "2023-03-14"},
    {"self": "", "id": "2", "name": "2.5.0", "released": False, "releaseDate": "2023-09-01"},
]
FORMS = {
    "csv": DATES,
    "german excel": "\ufeffProject;Version;Release Date\r\nTeapot;2.4.0;14.03.2023\r\n",
    "no project": "Release,Released\n2.4.0,2023-03-14\n",
    "xlsx": as_file("to_excel"),
    "parquet": as_file("to_parquet"),
    "jira": json.dumps(JIRAS),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_gives_dates_and_no_bugs(tmp_path, form):
    manifest = refreshed(tmp_path, FORMS[form]).manifest
    assert manifest["release_dates"] == TEAPOT
    assert (manifest["funnel"]["fetched"], manifest["funnel"]["rejected"]) == (2, 0)
    assert not [warning for warning in manifest["warnings"] if "dates" in warning.split(":")[0]]


@pytest.mark.parametrize("dates", [FORMS["no project"], DATES.replace("TEAPOT", "TEA")])
def test_dates_that_name_no_project_are_reported(tmp_path, dates):
    manifest = refreshed(tmp_path, dates, other="Kettle").manifest
    assert not manifest["release_dates"].keys() & {"Teapot", "Kettle"}
    assert any("name no project of these bugs" in warning for warning in manifest["warnings"])


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("T,2.6,soon", "line 4: the release date cannot be read"),
        ("TEAPOT,2.4.0,2024-01-01", "line 4: '2.4.0' has another day"),
        ("T,2.6,2024-01-01,x", "line 4: .* Mend that row"),
    ],
)
def test_a_faulty_row_is_named(row, said):
    with pytest.raises(InputError, match=said):
        parse(f"{DATES}{row}\n")


def test_bugs_with_a_release_date_stay_bugs():
    parsed = parse("id,version,created,release date\n1,2.4,2024-01-05,2023-03-14\n")
    assert parsed.records["bug_id"].to_pylist() == ["1"]


def test_a_table_with_more_columns_is_not_guessed_to_be_of_releases():
    with pytest.raises(InputError, match="If it lists releases, keep only"):
        parse("project,version,released_on,owner\nT,2.4,2023-03-14,x\n")
