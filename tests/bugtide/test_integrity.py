import csv
import errno
import hashlib
import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import frictionless
import pandas as pd
import pytest

from pipeline.workspace.verify import find_damage
from tests.command import bugtide, contents, latest
from tests.exports import fading, filings, write_export

TITLES = ["=1+1", "+x", "-x", "@x", " =x", 'two\nlines, "quoted"', "ask carol@example.org"]
ROWS = [
    *filings(fading(30), reporter="Ann Example <ann@example.org>", version="2.10"),
    *(
        {"opened_at": "2016-01-01 10:00:00.25", "title": title, "component": "=c"}
        for title in TITLES
    ),
    {"opened_at": "never"},
]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    bugtide("analyze", write_export(folder / "bugs.csv", ROWS), "--out", folder / "work")
    bugtide("export", folder / "export", "--config", folder / "work" / "config.yaml")
    return folder


@pytest.fixture
def work(original, tmp_path):
    return Path(shutil.copytree(original / "work", tmp_path / "work"))


def kept_files(folder):
    disposable = {"cache", "state", "config.yaml", ".lock"}
    files = (file for file in sorted(folder.rglob("*")) if file.is_file())
    return [file for file in files if file.relative_to(folder).parts[0] not in disposable]


@pytest.mark.parametrize("what", ["workspace", "snapshot", "export"])
def test_verify_names_any_file_that_is_changed_cut_or_missing(original, work, tmp_path, what):
    export = Path(shutil.copytree(original / "export", tmp_path / "export"))
    folder = {"workspace": work, "snapshot": latest(work), "export": export}[what]
    assert find_damage(folder) == []
    assert len(kept_files(folder)) > 15
    for file in kept_files(folder):
        whole = file.read_bytes()
        middle = len(whole) // 2
        flipped = whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :]
        for damaged in (flipped, whole[:middle], None):
            file.unlink() if damaged is None else file.write_bytes(damaged)
            assert file in [damage.path for damage in find_damage(folder)], file
        file.write_bytes(whole)


def test_rebuild_mends_tables_but_refuses_a_damaged_archive(work):
    config = work / "config.yaml"
    table = work / "tables" / "bugs" / "source=saved" / "part-0.parquet"
    table.write_bytes(b"oops")
    assert f"{table} does not match" in bugtide("verify", "--config", config, status=1).out
    assert "rebuild" in bugtide("export", work / "x", "--config", config, status=1).err
    bugtide("rebuild", "--direct", "--config", config)
    bugtide("verify", work)

    next((work / "raw").rglob("*.gz")).write_bytes(b"oops")
    assert "backup" in bugtide("rebuild", "--direct", "--config", config, status=1).err
    assert "not a workspace" in bugtide("verify", work / "raw", status=2).err


def test_a_damaged_snapshot_or_cache_is_not_built_upon(work):
    sound = contents(latest(work), "*.parquet")
    (latest(work) / "fits.parquet").write_bytes(b"oops")
    for file in (work / "cache").rglob("*.arrow"):
        file.write_bytes(b"oops")
    shutil.rmtree(work / "tables")
    bugtide("refresh", "--direct", "--config", work / "config.yaml")
    assert contents(latest(work), "*.parquet") == sound


def test_a_full_disk_at_any_write_leaves_whole_tables_and_the_last_snapshot(work, monkeypatch):
    from pipeline.publish import stage
    from pipeline.workspace import storage

    before, tables = latest(work), contents(work / "tables")
    sync, synced = storage.sync, []

    def filling(path):
        synced.append(path)
        if len(synced) == room:
            raise OSError(errno.ENOSPC, "No space left on device", str(path))
        sync(path)

    monkeypatch.setattr(storage, "sync", filling)
    monkeypatch.setattr(stage, "sync", filling)
    command = ["rebuild", "--direct", "--config", work / "config.yaml"]
    room = 0
    bugtide(*command)
    writes, before = len(synced), latest(work)
    assert writes > 40
    for room in [*range(1, writes, 6), writes]:
        synced.clear()
        assert "Free some space" in bugtide(*command, status=1).err, room
        assert (latest(work), contents(work / "tables")) == (before, tables)
        assert find_damage(work) == []


KILLED_WHILE_PUBLISHING = """
import os, signal, sys
from bugtide.cli import main
from pipeline.publish import stage
setattr(stage, sys.argv[1], lambda *_: os.kill(os.getpid(), signal.SIGKILL))
main(["rebuild", "--direct", "--config", sys.argv[2]])
"""


@pytest.mark.parametrize("step", ["write_report", "write_bytes"])
def test_a_kill_while_publishing_leaves_the_last_snapshot(work, step):
    before = latest(work)
    command = [sys.executable, "-c", KILLED_WHILE_PUBLISHING, step, work / "config.yaml"]
    assert subprocess.run(command, capture_output=True).returncode == -signal.SIGKILL
    assert latest(work) == before
    assert find_damage(work) == []
    bugtide("rebuild", "--direct", "--config", work / "config.yaml")
    assert not list((work / "snapshots").glob(".*"))


def test_the_export_validates_and_its_checksums_hold(original):
    export = original / "export"
    report = frictionless.validate(export / "datapackage.json")
    assert report.valid, report.flatten(["type", "note"])
    assert {"bugs", "monthly", "fits", "rejects"} <= {task.name for task in report.tasks}
    for line in (export / "SHA256SUMS").read_text().splitlines():
        digest, name = line.split("  ")
        assert hashlib.sha256((export / name).read_bytes()).hexdigest() == digest
    assert (
        json.loads((export / "manifest.json").read_text())["snapshot"]
        == latest(original / "work").name
    )


def test_the_exports_csv_is_inert_and_its_parquet_exact(original):
    with (original / "export" / "csv" / "bugs.csv").open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["title"]]
    shown = ["'=1+1", "'+x", "'-x", "'@x", "'=x", 'two\nlines, "quoted"', "ask [address]"]
    assert [row["title"].replace("' ", "'") for row in rows] == shown
    assert (rows[0]["component"], rows[0]["opened_at"]) == ("'=c", "2016-01-01T10:00:00.250000Z")
    bugs = pd.read_parquet(original / "export" / "parquet" / "bugs.parquet")
    assert len(bugs) == len(ROWS) - 1
    assert "=1+1" in set(bugs["title"])


def test_the_export_holds_no_person_no_key_and_no_local_path(original):
    key = (original / "work" / "raw" / "people.key").read_text().split()[0]
    texts = [
        pd.read_parquet(file).to_csv() if file.suffix == ".parquet" else file.read_text("utf-8")
        for file in kept_files(original / "export")
    ]
    for secret in ("Ann Example", "ann@", "carol@", key, str(original)):
        assert not any(secret in text for text in texts), secret


def test_an_export_can_leave_titles_out_and_never_overwrites(work, tmp_path):
    (tmp_path / "out").mkdir()
    bugtide("export", tmp_path / "out", "--no-titles", "--config", work / "config.yaml")
    assert pd.read_parquet(tmp_path / "out" / "parquet" / "bugs.parquet")["title"].isna().all()
    assert (
        "in use"
        in bugtide("export", tmp_path / "out", "--config", work / "config.yaml", status=2).err
    )
