"""Folders and overlapping exports, through the archive to the `bugs` table."""

import json
import zipfile

import pytest

from pipeline.archive.journal import Journal, pack
from pipeline.run import build_tables
from tests.pipeline.sources.files.saved import mine_of, sample
from tests.workspaces import at

HEADER = "bug_id,product,opendate,changeddate,bug_status,resolution,short_desc\n"
OPEN = HEADER + "1,Teapot,2020-01-02 10:00,2020-01-03 10:00,NEW,---,Leaks\n"
FIXED = HEADER + "1,Teapot,2020-01-02 10:00,2020-02-03 10:00,RESOLVED,FIXED,Leaks\n"


def imported(folder, *contents):
    mine = mine_of(folder, dict(zip("abc", contents, strict=False)))
    mine.refresh()
    return mine.bugs


@pytest.mark.parametrize("files", [(OPEN, FIXED), (FIXED, OPEN)])
def test_the_newest_state_wins_in_any_order(tmp_path, files):
    assert imported(tmp_path, *files)["outcome"].to_dict() == {"1": "fixed"}


def test_older_copies_fill_in_what_the_newest_lacks(tmp_path):
    newer = "bug_id,opendate,changeddate,bug_status\n1,2020-01-02,2020-05-01,RESOLVED\n"
    bug = imported(tmp_path, newer, FIXED).loc["1"]
    assert (bug["project"], bug["outcome"]) == ("Teapot", "fixed")
    assert (bug["opened_at"], bug["updated_at"]) == (at("2020-01-02 10:00"), at("2020-05-01"))


def test_a_reopening_undoes_an_older_resolution(tmp_path):
    newer = "bug_id,opendate,changeddate,bug_status\n1,2020-01-02,2020-05-01,REOPENED\n"
    bugs = imported(tmp_path, newer, FIXED)
    assert bugs["outcome"].tolist() == ["open"]
    assert bugs[["closed_at", "tracker_resolution"]].isna().all(axis=None)


def test_a_bug_that_moved_and_was_renamed_stays_one_across_zones(tmp_path):
    moved = HEADER + "1,Kettle,2020-01-02 15:30,2020-03-03 10:00,NEW,---,Drips\n"
    assert imported(tmp_path, OPEN, moved)["project"].to_dict() == {"1": "Kettle"}


def test_csv_and_json_of_one_jira_issue_are_one_bug(tmp_path):
    bugs = imported(tmp_path, sample("jira.csv"), sample("jira.json"))
    assert bugs["project"].to_dict() == {"TEA-1": "Teapot", "TEA-2": "Teapot"}


def test_a_jira_issue_under_a_new_key_is_one_bug(tmp_path):
    moved = sample("jira.json").replace(b"TEA-1", b"KET-9").replace(b"2014-04-02", b"2015-04-02")
    assert list(imported(tmp_path, moved, sample("jira.json")).index) == ["KET-9"]


@pytest.mark.parametrize(
    "files",
    [
        (OPEN, "Id,Project,Date Submitted\n0000001,Teapot,2020-01-02\n"),
        (OPEN, HEADER + "1,Kettle,2021-06-02 10:00,,NEW,---,Leaks\n"),
        (OPEN, HEADER + "1,Kettle,2020-01-02 11:07,,NEW,---,Boils dry\n"),
        ("bug_id,project,opened_at\n1,Teapot,2020-01-02\n1,Kettle,2020-01-02\n",),
    ],
    ids=["other tracker", "other site", "other site on the same day", "numbered by project"],
)
def test_bugs_that_only_share_an_id_are_both_kept(tmp_path, files):
    assert sorted(imported(tmp_path, *files).index) == ["1", "1~2"]


def test_a_saved_history_gives_the_exact_closing(tmp_path):
    change = {"field_name": "resolution", "removed": "", "added": "FIXED"}
    history = {"id": 1, "history": [{"when": "2020-01-20T08:00:00Z", "changes": [change]}]}
    bug = imported(tmp_path, json.dumps({"bugs": [history]}), FIXED).loc["1"]
    assert (bug["closed_at"], bug["closed_at_quality"]) == (at("2020-01-20 08:00"), "exact")


def test_a_folder_with_a_file_for_each_bug(tmp_path):
    files = {
        "101.json": sample("bugzilla.json"),
        "old/102.json": '{"error": true, "code": 101, "message": "Bug #102 does not exist."}',
        "notes.txt": "Fetched overnight",
        "list.html": sample("bugzilla-list.html"),
        "list_files/style.css": "p {}",
        "Thumbs.db": "x",
        ".hidden": "x",
    }
    mine = mine_of(tmp_path, files)
    (tmp_path / "exports" / "loop").symlink_to(tmp_path / "exports")
    mine.refresh()
    assert sorted(mine.bugs.index) == ["101", "102"]
    assert sorted(mine.table("rejects")["place"]) == ["notes.txt", "old/102.json, record 1"]


@pytest.mark.parametrize("path", [".", "**/*.*"])
def test_the_workspace_is_not_imported_into_itself(tmp_path, path):
    mine = mine_of(tmp_path, {"a.csv": OPEN}, path)
    mine.refresh()
    mine.refresh()
    assert (len(mine.bugs), len(mine.table("rejects"))) == (1, 0)


@pytest.mark.parametrize(
    ("content", "cause"),
    [("<html><title>Log in</title></html>", "login page"), (HEADER, "no bugs in a")],
)
def test_a_folder_without_a_bug_is_an_error(tmp_path, content, cause):
    health = mine_of(tmp_path, {"a": content}).attempt()
    assert health.bad_input
    assert cause in health.error


def test_one_unreadable_export_keeps_all_out_of_the_archive(tmp_path):
    mine = mine_of(tmp_path, {"a": OPEN, "b": "bug_id,opendate\n2,01/02/2020\n"})
    assert "could be swapped" in mine.attempt().error
    assert not list(mine.config.workspace.raw.rglob("*.gz"))


def one_bug(number, **more):
    bug = {"id": number, "project": "Teapot", "opened_at": f"2020-01-{number % 28 + 1:02}"}
    return json.dumps({**bug, "closed_at": None, **more}, indent=1)


def test_small_files_share_a_page_and_keep_their_own_faults(tmp_path):
    files = {f"{number}.json": one_bug(number) for number in range(1, 41)}
    files["7.json"] = one_bug(7, opened_at="soon")
    files["8.json"] = one_bug(8)[:-5]
    files["9.json"] = json.dumps({"id": 9, "created": "2020-01-02", "state": "fixed"})
    mine = mine_of(tmp_path, files)
    mine.refresh()
    assert len(mine.bugs) == 38
    assert mine.bugs.loc["9", "outcome"] == "fixed"
    assert mine.table("rejects")["place"].tolist() == ["7.json, record 1", "8.json"]
    assert len(list(tmp_path.rglob("*.gz"))) == 3

    changed = {"7.json": one_bug(7), "8.json": one_bug(8)}
    mine_of(tmp_path, {**changed, "1.json": one_bug(1, closed_at="2020-03-01")}).refresh()
    assert (len(mine.bugs), len(mine.table("rejects"))) == (40, 0)
    assert mine.bugs.loc["1", "closed_at"] == at("2020-03-01")
    assert len(list(tmp_path.rglob("*.gz"))) == 6


def test_bundles_are_no_exports_with_ends_or_caps_of_their_own(tmp_path):
    files = {
        f"a{n}.json": one_bug(n, project="Kettle", opened_at="2015-01-02") for n in range(1000)
    }
    mine = mine_of(tmp_path, files | {f"b{n}.json": one_bug(n) for n in range(1000, 1030)})
    mine.refresh()
    assert mine.manifest["ending_earlier"] == {}
    assert "cap" not in [notice["cause"] for notice in mine.manifest["notices"]]


def test_files_that_the_first_reader_passed_over_do_not_stop_a_rebuild(tmp_path):
    mine = mine_of(tmp_path, {"a.csv": OPEN})
    mine.refresh()
    with zipfile.ZipFile(tmp_path / "exports" / "more.zip", "w") as archive:
        archive.writestr("b.csv", OPEN.replace("\n1,", "\n2,"))
    journal = Journal(mine.config.workspace.raw / "s")
    for name, body in {
        "undated.csv": b"Work Item Type,ID,Area Path\nBug,1,Lid\n",
        "more.zip": (tmp_path / "exports" / "more.zip").read_bytes(),
    }.items():
        journal.append_page("file/any", pack(body), name, {"in_folder": True})
    journal.append("commit")
    build_tables(mine.config, "s", from_scratch=True)
    assert mine.table("rejects")["place"].tolist() == ["undated.csv", "more.zip"]
    mine.refresh()
    assert list(mine.bugs.index) == ["1", "2"]
    assert mine.table("rejects")["place"].tolist() == ["undated.csv"]


def test_a_column_that_the_first_reader_ignored_costs_no_bug(tmp_path):
    mine = mine_of(tmp_path, {"a.csv": OPEN})
    mine.refresh()
    journal = Journal(mine.config.workspace.raw / "s")
    body = b"id,created,Work Item Type,Closed Date\n2,2020-01-02,Bug,soon\n"
    journal.append_page("file/any", pack(body), "b.csv", {"in_folder": False})
    journal.append("commit")
    build_tables(mine.config, "s", from_scratch=True)
    assert list(mine.bugs.index) == ["1", "2"]
