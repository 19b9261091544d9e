"""`kind: udd` against a real PostgreSQL server."""

import gzip
import logging
import sys

import pandas as pd
import pytest

from pipeline.errors import InputError
from pipeline.sources.debbugs.udd import session, walk
from tests.trackers.rig import files_in
from tests.trackers.udd import PASSWORD, READER, SCHEMA, running_udd
from tests.workspaces import Mine, at


@pytest.fixture(scope="module")
def server():
    with running_udd() as udd:
        yield udd


@pytest.fixture
def udd(server, monkeypatch):
    server.run(SCHEMA)
    monkeypatch.setenv("MY_UDD", server.dsn)
    monkeypatch.setattr(walk, "_FIRST_WAIT", 0)
    monkeypatch.setattr(walk, "_BUGS_PER_PAGE", 4)
    return server


@pytest.fixture
def queries(monkeypatch):
    """The bugs of each query for details. `before` runs ahead of it, with the session."""

    class Queries(list):
        before = staticmethod(lambda opened: None)

    asked, rows = Queries(), session.Session.rows

    def spy(self, query, **parameters):
        if "bugs" in parameters:
            asked.append(parameters["bugs"])
            asked.before(self)
        return rows(self, query, **parameters)

    monkeypatch.setattr(session.Session, "rows", spy)
    return asked


def mine_of(folder, **keys):
    return Mine(folder, {"kind": "udd", "dsn_env": "MY_UDD", **keys})


def test_rows_mean_what_they_do_in_debian(udd, tmp_path):
    udd.add(1, found_in=["frob/1.0-1", "1.2-1"], tags=["patch", "upstream"], merged_with=[2])
    udd.add(2, arrival="2015-01-31 23:59:30", merged_with=[1], status="pending-fixed")
    udd.add(3, "archived_", status="done", fixed_in=["frob/2-1", "frob/1-2"], tags=["wontfix"])
    udd.upload("0-1", "2009-01-01 00:00+00", closes=3)
    udd.upload("2-1", "2015-02-03 12:00+02", closes=3)
    udd.upload("1-2", "2015-03-01 12:00+00", closes=3)
    udd.upload("3-1", "2015-03-01 12:00+00", closes=1)  # reopened since
    udd.add(4, "archived_", status="done", fixed_in=["0.3-5+rm"], severity="fixed")
    udd.add(5, package="frob,quux", source="frob,quux", submitter="Ada <ada@example.org>")
    udd.add(6, package="frob-tools", source="wibble", found_in=["frob/1.0-1"])
    udd.add(7, "archived_", status="done", tags=["unreproducible"], last_modified="2015-02-01")
    udd.add(7)  # unarchived since
    udd.add(8, arrival=None)
    udd.run(r"UPDATE bugs SET title = convert_from('\x636166e920c3a9', 'SQL_ASCII') WHERE id = 5")
    mine = mine_of(tmp_path)
    mine.refresh()
    bugs = mine.bugs
    assert bugs.outcome.to_dict() == {
        **dict.fromkeys("12567", "open"),
        "3": "fixed",
        "4": "wontfix",
    }
    assert bugs.closed_at.dropna().to_dict() == {
        "3": at("2015-02-03 10:00"),
        "4": at("2015-06-01 07:30"),
    }
    assert set(bugs.closed_at_quality.dropna()) == {"estimated"}
    assert bugs.opened_at["2"] == at("2015-01-31 23:59:30")
    assert (bugs.version["1"], bugs.labels["1"]) == ("1.2-1 1.0-1", "patch\nupstream")
    assert bugs.duplicate_of.dropna().to_dict() == {"2": "1"}
    assert set(bugs.project) == {"frob"}
    assert bugs.other_projects.dropna().to_dict() == {"5": "quux"}
    assert pd.isna(bugs.labels["7"])
    assert bugs.title["5"] == "caf\ufffd é"
    assert mine.table("rejects").bug_id.tolist() == ["8"]
    assert mine.manifest["observed_until"] == "2015-06-01T07:30:00+00:00"


def test_a_refresh_fetches_only_what_changed(udd, tmp_path, queries):
    for bug in range(1, 13):
        udd.add(bug, status="done")
    mine = mine_of(tmp_path)
    mine.refresh()
    archived = files_in(tmp_path / "data/raw")
    queries.clear()
    mine.refresh()
    assert not queries
    mine.refresh(full=True)
    assert files_in(tmp_path / "data/raw") == archived

    udd.run("UPDATE bugs SET title = 'new', last_modified = '2015-05-01' WHERE id = 2")
    udd.upload("2-1", "2015-02-03 12:00+00", closes=7)  # which moves no last_modified
    udd.run("DELETE FROM bugs WHERE id = 9")
    udd.add(13, last_modified="2015-01-11")
    queries.clear()
    mine.refresh()
    assert queries == [[2, 7, 13]]
    assert (mine.bugs.title["2"], mine.bugs.closed_at["7"]) == ("new", at("2015-02-03 12:00"))
    assert mine.bugs.excluded_reason.dropna().to_dict() == {"9": "vanished"}


def test_one_read_only_transaction_sees_one_state(udd, tmp_path, queries):
    for bug in range(1, 10):
        udd.add(bug, title="before")

    def meddle(opened):
        assert opened.value("SELECT current_setting('transaction_read_only') = 'on'")
        udd.run("UPDATE bugs SET title = 'after'")

    queries.before = meddle
    mine = mine_of(tmp_path)
    mine.refresh()
    assert len(queries) == 3
    assert set(mine.bugs.title) == {"before"}


@pytest.mark.parametrize("retries", [0, 1])
def test_after_a_cut_it_starts_again_and_keeps_what_still_holds(udd, tmp_path, queries, retries):
    for bug in range(1, 10):
        udd.add(bug)

    def reload(opened):
        if len(queries) == 2:
            udd.cut_readers_off()
            udd.run("UPDATE bugs SET title = 'new', last_modified = '2015-07-01' WHERE id = 1")
            udd.run("DELETE FROM bugs WHERE id = 2")

    queries.before = reload
    mine = mine_of(tmp_path, retries=retries)
    if not retries:
        health = mine.attempt()
        assert (health.transient, "cut the connection off" in health.error) == (True, True)
        assert not mine.manifest
    mine.refresh()
    assert [bug for asked in queries[2:] for bug in asked] == [1, 5, 6, 7, 8, 9]
    assert mine.bugs.title["1"] == "new"
    assert mine.bugs.excluded_reason.dropna().to_dict() == {"2": "vanished"}


@pytest.mark.parametrize("has_sources", [True, False])
def test_a_systems_packages_narrow_it(udd, tmp_path, caplog, has_sources):
    udd.add(1, package="libfrob1")
    udd.add(2, package="src:frob")
    udd.add(3, package="quux", source="quux")
    udd.add(4, package="quux, frob", source="quux,frob")
    udd.add(5, package="frob-tools", source="wibble", found_in=["frob/1.0-1"])
    udd.add(6, package="frob-utils", found_in=["former/1.0-1"])
    udd.add(7, package="frob-utils", found_in=["libfrob1/0.1-1"], arrival="2005-01-01")
    udd.run("INSERT INTO sources VALUES ('frob', '1', 'debian', 'sid', 'frob, libfrob1, frob-doc')")
    if not has_sources:  # as in a dump of the bug tables alone
        udd.run("DROP TABLE sources, upload_history")
    (tmp_path / "mine.txt").write_text("libfrob1\nfrob-doc\nx'--y\n")
    mine = mine_of(tmp_path, source_packages="mine.txt")
    mine.refresh()
    assert mine.bugs.project.to_dict() == dict.fromkeys("12457", "frob")
    assert "x'--y" in caplog.text
    assert ("frob-doc" in caplog.text) != has_sources
    assert walk.count_bugs(mine_of(tmp_path).config.sources["s"]) == 7


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda dsn: dsn, None),
        (lambda dsn: dsn.replace(PASSWORD, f"{PASSWORD}0"), "refused the login"),
        (lambda dsn: dsn.replace("postgresql://", "postgresql:/"), "does not hold"),
        (lambda dsn: dsn.replace("@", "%zz@"), "does not hold"),
        (lambda dsn: dsn.replace("/udd", "/other"), "no such database"),
        (lambda dsn: dsn.replace("/udd", "/postgres"), "cannot be read as UDD"),
        (lambda dsn: "", "MY_UDD is not set"),
    ],
)
def test_the_connection_string_stays_secret(udd, tmp_path, monkeypatch, caplog, spoil, message):
    udd.add(1)
    caplog.set_level(logging.DEBUG, "bugtide")
    monkeypatch.setenv("MY_UDD", spoil(udd.dsn))
    error = mine_of(tmp_path, retries=0).attempt().error
    assert message in error if message else error is None
    stored = [
        gzip.decompress(content) if path.suffix == ".gz" else content
        for path, content in files_in(tmp_path).items()
    ]
    for secret in (PASSWORD, READER, "127.0.0.1"):
        assert not any(secret.encode() in text for text in [*stored, caplog.text.encode()])


def test_a_pasted_connection_string_is_refused_unquoted(tmp_path):
    with pytest.raises(InputError, match="name of an environment variable") as refusal:
        mine_of(tmp_path, dsn_env=f"postgresql://a:{PASSWORD}@example.org/udd")
    assert PASSWORD not in str(refusal.value)


def test_without_psycopg_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert "its `udd` extra" in mine_of(tmp_path).attempt().error
