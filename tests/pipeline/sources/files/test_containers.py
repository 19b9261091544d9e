"""The same issues mean the same, whatever holds them."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest

from pipeline.errors import InputError
from pipeline.formats.frames import frame_as_file
from tests.pipeline.sources.files.saved import alone, assert_has, bugs, mine_of, parse, verdicts
from tests.workspaces import at


def issue(number, labels, closed=True, **more):
    return {
        "number": number,
        "title": f"Fault {number}",
        "state": "closed" if closed else "open",
        "labels": [{"name": label, "default": True, "description": None} for label in labels],
        "created_at": f"2022-03-{number:02}T10:00:00Z",
        "closed_at": "2022-04-01T10:00:00Z" if closed else None,
        "user": {"login": "ada"},
        **more,
    }


ISSUES = [
    issue(1, ["bug", "won't do it"]),
    issue(2, ["ui", "enhancement"], closed=False),
    issue(3, ["bug"], pull_request={"url": "https://git.example/repos/k/tea/pulls/3"}),
    issue(4, ["bug", "duplicate"]),
    issue(5, [], closed=False),
    issue(6, [], type={"name": "Task"}),
    issue(7, [], state_reason="not_planned"),
]
VERDICTS = {"1": "fixed", "2": "feature", "4": "duplicate", "5": "open"}
VERDICTS |= {"6": "not-a-bug", "7": "wontfix"}


def flat(labels=list, **columns):
    frame = pd.json_normalize(ISSUES)
    names = frame["labels"].map(lambda each: labels([label["name"] for label in each]))
    return frame.assign(labels=names, **columns).drop(columns=[] if not columns else PULL)


PULL = "pull_request.url"
IS_PULL = [each["number"] == 3 for each in ISSUES]
LINKS = [f"https://git.example/k/tea/{'pull' if n == 3 else 'issues'}/{n}" for n in range(1, 8)]


def typed():
    frame = flat(isPullRequest=IS_PULL).set_index("number")
    times = {name: pd.to_datetime(frame[name]) for name in ("created_at", "closed_at")}
    return frame.assign(**times).astype({"state": "category", "type.name": "category"})


def written(frame, method, **options):
    getattr(frame, method)(content := io.BytesIO(), **options)
    return content.getvalue()


CONTAINERS = {
    "json": lambda: json.dumps(ISSUES),
    "printed objects": lambda: pd.DataFrame(ISSUES).to_csv(),
    "spread-out objects": lambda: pd.json_normalize(ISSUES).to_csv(),
    "printed names": lambda: flat().to_csv(),
    "printed arrays": lambda: flat(np.array).to_csv(),
    "links": lambda: flat(";".join, URL=LINKS).rename(columns={"number": "#"}).to_csv(index=False),
    "workbook": lambda: written(flat(", ".join, html_url=LINKS), "to_excel"),
    "web page": lambda: flat("|".join, is_pull_request=IS_PULL).to_html(na_rep=""),
    "json of rows": lambda: flat(", ".join).to_json(orient="records"),
    "json of columns": lambda: typed().reset_index().to_json(date_format="iso"),
    "json with a header": lambda: flat().to_json(orient="split"),
    "json by index": lambda: flat().to_json(orient="index"),
    "xml": lambda: flat(", ".join, html_url=LINKS).to_xml(),
    "nested parquet": lambda: pd.DataFrame(ISSUES).reindex(columns=KEYS).to_parquet(),
    "typed parquet": lambda: typed().to_parquet(row_group_size=3),
    "frame": lambda: frame_as_file(pd.DataFrame(ISSUES))[1],
    "typed frame": lambda: frame_as_file(typed())[1],
    "frame of sets": lambda: frame_as_file(flat(set).convert_dtypes())[1],
    "frame of arrays": lambda: frame_as_file(flat(np.array))[1],
    "bzip2": lambda: bz2.compress(json.dumps(ISSUES).encode()),
    "xz": lambda: lzma.compress(flat().to_csv().encode()),
}
KEYS = list(dict.fromkeys(key for each in ISSUES for key in each))


@pytest.mark.parametrize("container", CONTAINERS)
def test_labels_types_and_pull_requests(tmp_path, container):
    mine = alone(tmp_path, CONTAINERS[container]())
    assert verdicts(mine) == VERDICTS
    assert mine.bugs.loc["1", "closed_at"] == at("2022-04-01 10:00")
    assert mine.manifest["warnings"] == []


def test_a_link_to_the_fix_makes_no_pull_request():
    text = (
        "number,state,created_at,pull_request\n1,closed,2022-01-01,https://x.example/k/t/pull/9\n"
    )
    assert bugs(text)["1"]["kind"] is None
    own = "id,created,link\n1,2022-01-01,https://x.example/k/t/pull/9\n"
    assert bugs(own)["1"]["kind"] is None


def test_a_frame_keeps_its_values():
    frame = pd.DataFrame(
        {
            "id": pd.array([1, 2], "Int64"),
            "created": pd.to_datetime(["2020-03-01", "2020-03-02"]),
            "closed_at": pd.to_datetime(["2020-06-01 00:30:00.5", None]).tz_localize("Asia/Tokyo"),
            "version": [2.0, np.nan],
            "component": [("Lid", "Spout"), None],
            "title": ['Says "no",\nthen \ud800', 404],
            "status": pd.Categorical(["closed", None]),
            "quarter": pd.period_range("2020-01", periods=2, freq="Q"),
        }
    )
    read = bugs(frame_as_file(frame)[1], timezone="Europe/Berlin")
    assert_has(
        read["1"],
        opened_at=at("2020-03-01"),
        closed_at=at("2020-05-31 15:30:00.5"),
        version="2.0",
        component="Lid, Spout",
        title='Says "no",\nthen ?',
    )
    assert_has(read["2"], closed_at=None, version="", component="", title="404", status="")


def test_columns_that_pandas_numbered_are_still_one_list():
    text = "Issue key,Created,Component/s,Component/s\nT-1,2020-01-02,Lid,Spout\n"
    frame = pd.read_csv(io.StringIO(text))
    assert bugs(frame_as_file(frame)[1])["T-1"]["component"] == "Lid, Spout"


def test_excels_xml_with_a_skipped_cell():
    def row(*cells):
        return (
            f"<Row>{''.join(f'<Cell{at}><Data>{text}</Data></Cell>' for at, text in cells)}</Row>"
        )

    header = row(("", "id"), ("", "title"), ("", "created"))
    bug = row(("", "007"), (' ss:Index="3"', "2020-01-02T03:04:05.000"))
    book = f'<Workbook xmlns="urn:s" xmlns:ss="urn:s"><Table>{header}{bug}</Table></Workbook>'
    assert_has(bugs(book)["7"], title="", opened_at=at("2020-01-02 03:04:05"))


def test_an_open_document_spreadsheet():
    def cell(text, more=""):
        return f"<t:table-cell {more}><t:p>{text}</t:p></t:table-cell>"

    rows = [
        "".join(map(cell, ["id", "os", "title", "created"])),
        cell(7)
        + cell("", 't:number-columns-repeated="2"')
        + cell("02.01.20", 't:date-value="2020-01-02"')
        + cell("", 't:number-columns-repeated="16000"'),
    ]
    table = "".join(f"<t:table-row>{row}</t:table-row>" for row in rows)
    rest = '<t:table-row t:number-rows-repeated="1048000"/>'
    content = f'<t:doc xmlns:t="urn:t"><t:table>{table}{rest}</t:table></t:doc>'
    book = zipped(
        mimetype="application/vnd.oasis.opendocument.spreadsheet", **{"content.xml": content}
    )
    assert bugs(book)["7"]["opened_at"] == at("2020-01-02")


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def tarred(mode="w", **members):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode=mode) as archive:
        link = tarfile.TarInfo("link.csv")
        link.type, link.linkname = tarfile.SYMTYPE, "elsewhere.csv"
        archive.addfile(link)
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data.encode()))
    return content.getvalue()


MEMBERS = {
    "x/old.csv": "id,project,opened_at\n1,Kettle,2015-01-02\n2,Kettle,2015-02-02\n",
    "../escaping.csv": "id,project,opened_at\n3,Teapot,2020-01-02\n4,Teapot,2020-02-02\n",
    "x/notes.txt": "Saved by Ada.\n",
    "__MACOSX/x/._old.csv": "\0",
}


@pytest.mark.parametrize(
    "archive",
    [zipped(**MEMBERS), *(tarred(mode, **MEMBERS) for mode in ("w", "w:gz", "w:bz2", "w:xz"))],
    ids=["zip", "tar", "tgz", "tbz2", "txz"],
)
def test_an_archive_is_read_like_a_folder(tmp_path, archive):
    mine = alone(tmp_path, archive)
    assert list(mine.bugs.index) == ["1", "2", "3", "4"]
    assert mine.table("rejects")["place"].tolist() == ["export/x/notes.txt"]
    assert list(mine.manifest["ending_earlier"]) == ["Kettle"]
    assert not list(tmp_path.parent.rglob("escaping.csv"))
    before = mine.manifest["inputs"]
    mine.refresh()
    assert mine.manifest["inputs"] == before


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped(**MEMBERS)[:-30], "cut short"),
        (tarred(**MEMBERS)[:1536], "cut short"),
        (tarred("w:gz", **MEMBERS)[:-30], "cut short"),
        (zipped(), "holds no files"),
        (zipped(inner=zipped(**MEMBERS)), "Unpack it"),
        (pd.DataFrame(ISSUES[:1]).to_parquet()[:-30], "Parquet file that is cut short"),
    ],
    ids=["zip", "tar between members", "tgz", "empty", "nested", "parquet"],
)
def test_damaged_containers(tmp_path, content, cause):
    assert cause in mine_of(tmp_path, {"a": content}, "exports/a").attempt().error


def test_packed_members_share_their_archives_limit():
    member = gzip.compress(bytes(12 << 20))  # alone it is allowed
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        parse(zipped(a=member, b=member, c=member))


def test_containers_that_unpack_beyond_the_limit(tmp_path):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b" " * (2**25 + 1))
    assert "more than the limit" in mine_of(tmp_path, {"a": content.getvalue()}).attempt().error
    titles = pd.Categorical.from_codes([0] * 5000, ["x" * 2**20])
    with pytest.raises(InputError, match="more than the limit"):
        parse(pd.DataFrame({"id": 1, "created": "2020-01-02", "title": titles}).to_parquet())
