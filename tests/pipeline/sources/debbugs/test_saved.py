"""Debian's meanings in saved files."""

from tests.trackers.debbugs_spool import Bts
from tests.workspaces import Mine

TIMES = "2015-01-10 09:03:02,2015-04-01 07:30:11"


def extract(folder, header, *rows):
    lines = [f"arrival,last_modified,{header}", *(f"{TIMES},{row}" for row in rows)]
    (folder / "udd.csv").write_text("\n".join(lines))
    mine = Mine(folder, {"kind": "file", "path": "udd.csv"})
    mine.refresh()
    return mine


def test_joined_rows_are_one_bug(tmp_path):
    bugs = extract(
        tmp_path,
        "id,source,status,severity,found_in,tag,merged_with",
        "1,frob,done,normal,frob/1.0-1,wontfix,",
        "1,frob,done,normal,2.0-1,wontfix,",
        "2,frob,pending,normal,,,3",
        "1,frob,done,normal,frob/1.0-1,upstream,",
        "3,frob,pending,normal,,,2",
        "3,frob,pending,normal,,,4",
        "4,frob,pending,normal,,,2",
        "4,frob,pending,normal,,,3",
        "5,frob,pending,normal,,,",
        "5,quux,pending,normal,,,",
    ).bugs
    assert bugs.loc["1", ["version", "labels", "outcome"]].tolist() == [
        *("1.0-1 2.0-1", "wontfix\nupstream", "wontfix")
    ]
    assert bugs.duplicate_of.dropna().to_dict() == {"3": "2", "4": "2"}
    assert bugs.other_projects.dropna().to_dict() == {"5": "quux"}


def test_pythons_none_removals_and_the_severity_fixed(tmp_path):
    mine = extract(
        tmp_path,
        "id,source,status,severity,found_in,fixed_in,tags,title",
        "1,frob,done,normal,None,None,wontfix,None",
        "2,frob,done,grave,None,0.3-5+rm,None,",
        '3,frob,done,fixed,None,"{0.3-4,0.3-5+rm}",None,',
        "4,frob,pending,normal,None,0.3-5+rm,None,",
    )
    bugs = mine.bugs
    assert bugs.outcome.tolist() == ["wontfix", "wontfix", "fixed", "open"]
    assert bugs.tracker_resolution["2"] == "removed"
    assert (bugs.version.count(), bugs.labels.count(), bugs.title["1"]) == (0, 1, "None")
    assert (bugs.severity["3"], bugs.excluded_reason.count()) == ("unknown", 0)
    assert not mine.manifest["warnings"]


def test_a_version_names_the_source_from_before_a_move(tmp_path):
    bugs = extract(
        tmp_path,
        "id,package,source,status,severity,found_in",
        "1,frob-tools,wibble,pending,normal,frob/1.0-1",
        "2,frob-tools,wibble,pending,normal,frob-tools/0.1-1",
        "3,frob-tools,wibble,pending,normal,frob/1.0-1 wibble/3.0-1",
        "4,src:wibble,wibble,pending,normal,frob/1.0-1",
    ).bugs
    assert bugs.project.to_dict() == {"1": "frob", **dict.fromkeys("234", "wibble")}


def test_saved_soap_logs_date_the_bugs_of_an_extract(tmp_path):
    bts = Bts("2015-01-11")
    bts.done(bts.file())
    bts.control("clone 101 -1")
    (tmp_path / "102.xml").write_bytes(bts.soap_log(102))
    extract(tmp_path, "id,source,status,severity", "102,frob,done,normal")
    mine = Mine(tmp_path, {"kind": "file", "path": ["udd.csv", "102.xml"]})
    mine.refresh()
    clone = mine.bugs.loc["102"]
    assert (clone.opened_at, clone.closed_at, clone.closed_at_quality) == (
        bts.now,
        bts.now,
        "exact",
    )
