"""`kind: debbugs-spool` on simulated spools."""

import gzip
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from pipeline.run import build_tables
from pipeline.sources.debbugs.spool import logs, reading, walk
from tests.trackers.debbugs_spool import BODY, Bts
from tests.trackers.rig import files_in
from tests.workspaces import Mine


@pytest.fixture
def bts():
    """Bugs 101 to 112, of which every third is closed."""
    bts = Bts()
    for _ in range(12):
        if (bug := bts.file()) % 3 == 0:
            bts.done(bug, 1)
    return bts


@pytest.fixture
def read(monkeypatch):
    """The bugs whose files were opened."""
    bugs, read_page = [], walk.read_page

    def spy(halves, numbers, *rest):
        bugs.extend(numbers)
        return read_page(halves, numbers, *rest)

    monkeypatch.setattr(walk, "read_page", spy)
    return bugs


def mine_of(folder, **keys):
    return Mine(folder, {"kind": "debbugs-spool", "path": "spool", **keys})


def refreshed(bts, folder, **keys):
    bts.write(folder / "spool")
    mine = mine_of(folder, **keys)
    mine.refresh()
    return mine


def assert_true(mine, bts):
    bugs = mine.bugs[mine.bugs.excluded_reason != "vanished"]
    assert bugs.opened_at.to_dict() == {str(n): bug.filed for n, bug in bts.bugs.items()}
    closings = {str(n): bug.closed for n, bug in bts.bugs.items() if bug.closed}
    assert bugs.closed_at[bugs.closed_at_quality == "exact"].to_dict() == closings


def test_a_refresh_reads_only_what_changed(bts, tmp_path, read):
    mine = refreshed(bts, tmp_path)
    assert_true(mine, bts)
    archived = files_in(tmp_path / "data/raw")
    read.clear()
    mine.refresh()
    assert not read
    mine.refresh(full=True)
    shutil.rmtree(tmp_path / "data/state")
    mine.refresh()
    assert len(read) == 24
    assert files_in(tmp_path / "data/raw") == archived

    read.clear()
    bts.done(101)
    bts.control("reopen 102", "clone 104 -1")
    bts.write(tmp_path / "spool", [101, 102, 104, 113])
    del bts.bugs[110]
    shutil.rmtree(tmp_path / "spool/db-h/10")
    mine.refresh()
    assert read == [101, 102, 104, 113]
    assert_true(mine, bts)


def test_the_archive_holds_no_mail_and_is_all_that_a_rebuild_needs(bts, tmp_path):
    bts.file("libfrob1", Summary=BODY, Outlook=BODY)
    (tmp_path / "Sources").write_text("Package: frob\nBinary: frob,\n libfrob1\n")
    mine = refreshed(bts, tmp_path, sources_index="Sources")
    before = mine.bugs
    assert set(before.project) == {"frob"}
    pages = [gzip.decompress(path.read_bytes()) for path in tmp_path.glob("data/raw/**/*.gz")]
    assert len(pages) == 2
    assert not any(BODY.encode() in page for page in pages)
    shutil.rmtree(tmp_path / "spool")
    (tmp_path / "Sources").unlink()
    build_tables(mine.config, "s", from_scratch=True)
    pd.testing.assert_frame_equal(mine.bugs, before)


def test_an_old_copy_is_observed_only_until_its_last_change(bts, tmp_path):
    mine = refreshed(bts, tmp_path)
    assert mine.manifest["observed_until"] == bts.now.isoformat()
    assert not mine.table("monthly").complete.any()


@pytest.mark.parametrize("start", ["2010-01-01", "2015-01-01"])
def test_as_of_an_earlier_day_a_reopened_bug_was_closed(tmp_path, start):
    bts = Bts(start)
    first, second = bts.file(), bts.file()
    bts.control(f"merge {first} {second}")
    bts.done(second)
    closed = bts.now
    bts.control(f"reopen {first}")
    reopened = bts.now
    bts.done(second)
    mine = refreshed(bts, tmp_path)
    assert_true(mine, bts)
    build_tables(mine.config, "s", cutoff=reopened)
    assert set(mine.bugs.closed_at) == {closed}


def test_of_a_bug_in_both_halves_the_newer_log_counts(bts, tmp_path):
    bts.write(tmp_path / "spool")
    bts.write(tmp_path / "spool", [102], "archive")
    bts.control("reopen 102")
    bts.write(tmp_path / "spool", [102])
    bts.done(101)
    bts.write(tmp_path / "spool", [101], "archive")
    for stray in ("-1.log", "01/901.log", "01/101.log.spam", "01/.101.summary.Xy12"):
        (tmp_path / "spool/db-h" / stray).write_text("no bug")
    mine = mine_of(tmp_path)
    mine.refresh()
    assert_true(mine, bts)


@pytest.mark.parametrize("path", ["spool", ["spool/active", "spool/old"]])
def test_the_halves_may_have_any_names(bts, tmp_path, caplog, path):
    bts.write(tmp_path / "spool", range(101, 105), "active")
    bts.write(tmp_path / "spool", range(105, 113), "old")
    (tmp_path / "spool/archive").rmdir()
    mine = mine_of(tmp_path, path=path)
    mine.refresh()
    assert_true(mine, bts)
    assert not caplog.text
    mine_of(tmp_path / "other", path=tmp_path / "spool/old").refresh()
    assert "one half of a spool" in caplog.text


@pytest.mark.parametrize("block", [7, 64, 1000])
def test_long_and_packed_logs_are_read_in_pieces(bts, tmp_path, monkeypatch, block):
    for module in (logs, reading):
        monkeypatch.setattr(module, "BLOCK", block)
    monkeypatch.setattr(logs, "_RECORD_START", 150)
    bts.control("reopen 102", "close 102")
    spool = bts.write(tmp_path / "spool")
    log = spool / "db-h/05/105.log"
    log.with_suffix(".log.gz").write_bytes(gzip.compress(log.read_bytes()))
    log.unlink()
    mine = mine_of(tmp_path)
    mine.refresh()
    assert_true(mine, bts)


def test_damage_costs_only_its_own_bug_and_is_never_exact(bts, tmp_path):
    half = bts.write(tmp_path / "spool") / "db-h"
    (half / "02/102.log").unlink()
    (half / "05/105.log").rename(half / "05/105.log.gz")
    cut = (half / "08/108.log").read_bytes()
    (half / "08/108.log").write_bytes(cut[: cut.index(b"Reply sent")])
    (half / "01/101.summary").write_text("Format-Version: 4\nDate: 5\n")
    (half / "03/103.summary").write_text("Package: frob\nDate: soon\n")
    (half / "04/104.summary").write_bytes(b"package: frob\nSubject: caf\xe9\n")
    (half / "06/106.summary").write_text("Package: frob\nSubject: =?iso-8859-1?q?caf=E9?= =?x\n")
    mine = mine_of(tmp_path)
    mine.refresh()
    bugs = mine.bugs
    assert bugs.closed_at_quality.dropna().to_dict() == {
        **dict.fromkeys(("102", "105", "108"), "estimated"),
        "111": "exact",
    }
    assert mine.table("rejects").bug_id.tolist() == ["101", "103"]
    assert (bugs.title["104"], bugs.opened_at["104"]) == ("café", bts.bugs[104].filed)
    assert bugs.title["106"] == "café =?x"


def test_a_half_that_is_lost_is_no_fall(bts, tmp_path):
    mine = refreshed(bts, tmp_path)
    for folder in sorted((tmp_path / "spool/db-h").iterdir())[:8]:
        shutil.rmtree(folder)
    assert "no longer lists 8 of the 12" in mine.attempt().error
    assert mine.bugs.excluded_reason.isna().all()
    mine.refresh(accept_shrinkage=True)
    assert mine.bugs.excluded_reason.count() == 8


@pytest.fixture
def distribution():
    """frob-tools moved from frob to wibble."""
    bts = Bts()
    bts.file("libfrob1", Found_In="frob/1.0-1")
    bts.file("libfrob1")
    bts.file("frob-tools", Found_In="frob/1.0-1")
    bts.file("frob-tools", Found_In="wibble/3.0-1")
    bts.file("frob-tools", Found_In="wibble/3.1-1")
    bts.file("frob-tools")
    bts.file("quux, src:frob")
    bts.file("quux", Found_In="quux/2.0-1")
    return bts


INDEX = "Package: frob\nBinary: libfrob1\n\nPackage: wibble\nBinary: frob-tools\n"


@pytest.mark.parametrize("index", ["Sources", None])
def test_a_bug_belongs_to_the_source_that_built_it_then(distribution, tmp_path, index):
    (tmp_path / "Sources").write_text(INDEX)
    bugs = refreshed(distribution, tmp_path, sources_index=index).bugs.sort_index()
    assert bugs.project.tolist() == [*["frob"] * 3, *["wibble"] * 3, "quux", "quux"]
    assert bugs.other_projects.dropna().to_dict() == {"107": "frob"}


@pytest.mark.parametrize(
    ("index", "packages"),
    [("Sources", ["frob"]), ("Sources", "mine.txt"), (None, "mine.txt"), (None, "status")],
)
def test_source_packages_narrow_it(distribution, tmp_path, read, index, packages):
    (tmp_path / "Sources").write_text(INDEX)
    (tmp_path / "mine.txt").write_text("libfrob1\n")
    (tmp_path / "status").write_text("Package: libfrob1\nSource: frob\n")
    mine = refreshed(distribution, tmp_path, sources_index=index, source_packages=packages)
    # Without an index, the bugs of frob alone do not show that frob-tools has left it.
    wanted = ["101", "102", "103", "107"] + ["106"] * (not index)
    assert mine.bugs.project.to_dict() == dict.fromkeys(wanted, "frob")
    read.clear()
    mine.refresh()
    assert not read

    distribution.bugs[102].summary["Package"] = "quux"
    distribution.done(102)
    distribution.write(tmp_path / "spool", [102])
    mine.refresh()
    assert mine.bugs.excluded_reason.dropna().to_dict() == {"102": "vanished"}
    wider = mine_of(tmp_path)
    wider.refresh()
    assert (len(wider.bugs), wider.bugs.excluded_reason.count()) == (8, 0)


def test_a_version_that_names_a_binary_is_looked_up(tmp_path):
    bts = Bts("2005-06-01")
    bts.file("frob", Found_In="libfrob1/0.1-1")
    bts.file("libfrob1", Found_In="libfrob1/0.1-1")
    (tmp_path / "Sources").write_text(INDEX)
    mine = refreshed(bts, tmp_path, sources_index="Sources", source_packages=["frob"])
    assert mine.bugs.project.tolist() == ["frob", "frob"]


def test_of_versions_of_two_sources_the_reports_own_counts(tmp_path):
    bts = Bts()
    bug = bts.file("frob-tools\nVersion: 1.0-1", Found_In="wibble/3.0-1 frob/1.0-1")
    bts.bugs[bug].summary["Package"] = "frob-tools"
    assert refreshed(bts, tmp_path).bugs.project.tolist() == ["frob"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"path": "nowhere"}, "Cannot list"),
        ({"path": "spool/db-h/01"}, "is no BTS spool"),
        ({"source_packages": ["frobb"]}, "check their spelling"),
        ({"source_packages": "gone.txt"}, "the package list gone.txt is missing"),
        ({"sources_index": "Sources.xz"}, "the sources_index Sources.xz is missing"),
    ],
)
def test_mistakes_are_named(bts, tmp_path, keys, message):
    bts.write(tmp_path / "spool")
    health = mine_of(tmp_path, **keys).attempt()
    assert message in health.error
    assert health.bad_input


def test_workers_serve_a_script_without_a_main_guard(bts, tmp_path):
    bts.write(tmp_path / "spool")
    (tmp_path / "script.py").write_text(
        "from pathlib import Path\n"
        "from pipeline.sources.debbugs.spool import walk\n"
        "from tests.workspaces import Mine\n"
        "walk._BUGS_PER_PAGE, walk.available_cores = 1, lambda: 2\n"
        "print('ran')\n"
        "Mine(Path.cwd(), {'kind': 'debbugs-spool', 'path': 'spool'}).refresh()\n"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    output = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, env=environment)
    assert output == b"ran\n"
    assert_true(mine_of(tmp_path), bts)


def test_workers_start_without_the_heavy_libraries():
    program = f"import sys, {reading.__name__}; sys.exit('numpy' in sys.modules)"
    assert subprocess.call([sys.executable, "-c", program]) == 0
