import json
import threading
from datetime import UTC, datetime

import pandas as pd
import pytest
import yaml

from bugtide.demo.bugzilla import SampleBugzilla
from bugtide.demo.debbugs import SampleDebbugs
from bugtide.demo.server import Response, SampleBug, serving
from pipeline.archive.recorder import Sweep
from pipeline.config.loading import load_config
from pipeline.progress import log
from pipeline.run import Stages
from pipeline.workspace.layout import Workspace
from tests.command import bugtide, bugzilla_source, contents, latest, write_config
from tests.workspaces import at, close, sample_bugs


@pytest.fixture
def tracker():
    bugzilla = SampleBugzilla(sample_bugs(60))
    with serving(bugzilla) as bugzilla.url:
        yield bugzilla


@pytest.fixture
def config(tmp_path, tracker):
    return write_config(tmp_path, {"one": bugzilla_source(tracker.url)})


def refresh(config, *flags, status=0):
    return bugtide("refresh", "--direct", "--config", config, *flags, status=status)


def test_a_run_ends_with_its_funnel_and_where_the_report_is(tmp_path, config):
    ran = refresh(config)
    assert ["one", "60", "0", "0", "60"] in [line.split() for line in ran.out.splitlines()]
    assert f"Report: {latest(tmp_path / 'data') / 'report.html'}" in ran.out
    manifest = json.loads((latest(tmp_path / "data") / "manifest.json").read_text())
    assert manifest["config"]["sources"]["one"]["products"] == ["frob"]
    assert manifest["versions"]["pandas"] == pd.__version__
    assert str(tmp_path) not in json.dumps(manifest)


@pytest.mark.parametrize("flags", [(), ("--full",)])
def test_a_second_refresh_changes_nothing(tmp_path, config, flags):
    refresh(config)
    before = contents(tmp_path / "data" / "snapshots"), contents(tmp_path / "data", "*.parquet")
    assert refresh(config, "--json", *flags).json["is_new"] is False
    assert (
        contents(tmp_path / "data" / "snapshots"),
        contents(tmp_path / "data", "*.parquet"),
    ) == before


def test_a_change_gives_a_new_snapshot_and_diff_names_the_revised_month(tmp_path, config, tracker):
    refresh(config)
    first = latest(tmp_path / "data")
    untouched = contents(first)
    now = datetime.now(UTC).replace(microsecond=0)
    close(tracker.bugs[1], now, "DUPLICATE")
    tracker.bugs[61] = SampleBug(61, "frob", now, now)
    tracker.bugs[62] = SampleBug(62, "frob", now, now)
    refresh(config)
    assert contents(first) == untouched

    (project,) = bugtide("diff", first.name, "latest", "--config", config, "--json").json[
        "projects"
    ]
    assert project["figures"]["counted"] == {"before": 60, "after": 61}
    assert project["revised_months"] == [
        {"month": "2020-01", "opened": {"before": 14, "after": 13}}
    ]
    assert [month["month"] for month in project["new_months"]] == [f"{now:%Y-%m}"]
    assert (
        "revised 2020-01: opened 14 -> 13" in bugtide("diff", first, latest(tmp_path / "data")).out
    )
    assert "nothing changed" in bugtide("diff", first, first).out
    assert first.name in bugtide("diff", "1999", "latest", "--config", config, status=2).err

    assert bugtide("prune", "--keep", 1, "--config", config, "--json").json == {
        "removed": [first.name]
    }
    assert not first.exists()


def test_keep_snapshots_prunes_as_it_publishes(tmp_path, tracker):
    config = write_config(
        tmp_path, {"one": bugzilla_source(tracker.url)}, schedule={"keep_snapshots": 2}
    )
    refresh(config)
    ids = [
        bugtide("rebuild", "--direct", "--config", config, "--json").json["snapshot"]
        for _ in range(2)
    ]
    assert sorted(path.name for path in (tmp_path / "data" / "snapshots").iterdir()) == [
        *ids,
        "LATEST",
    ]


def test_the_starter_config_publishes_debian_when_apache_wants_a_key_and_busybox_is_gone(
    tmp_path, monkeypatch
):
    monkeypatch.delenv("ASF_BUGZILLA_API_KEY", raising=False)
    bugtide("init", tmp_path)
    assert "exists already" in bugtide("init", tmp_path, status=2).err
    settings = yaml.safe_load((tmp_path / "config.yaml").read_text())
    apache = SampleBugzilla([])
    apache.required_key = "only-for-members"
    with (
        serving(SampleDebbugs(sample_bugs(30, "busybox"))) as debian_url,
        serving(apache) as apache_url,
        serving(lambda _: Response(b"<html>Not Found</html>", "text/html", 404)) as gone_url,
    ):
        for source, url in zip(
            settings["sources"].values(), (debian_url, apache_url, gone_url), strict=True
        ):
            source.update(url=url, min_interval=0)
        config = write_config(tmp_path, **settings)
        ran = refresh(config, "--json", status=3)
    assert "ASF_BUGZILLA_API_KEY" in ran.json["failures"]["apache"]
    assert "`file` source" in ran.json["failures"]["busybox"]
    assert [(p["project"], p["counted"]) for p in ran.json["projects"]] == [("busybox", 30)]

    status = bugtide("status", "--config", config, "--json", status=3).json
    assert [source["state"] for source in status["sources"]] == ["ok", "failed", "failed"]
    assert "ASF_BUGZILLA_API_KEY" in bugtide("status", "--config", config, status=3).out


def test_a_snapshot_shows_a_failure_without_this_machines_folders(tmp_path, tracker):
    sources = {"one": bugzilla_source(tracker.url), "lost": {"kind": "file", "path": "no.csv"}}
    config = write_config(tmp_path, sources)
    assert refresh(config, "--json", status=3).json["sources"][1]["error"].startswith("no.csv does")
    assert not any(bytes(tmp_path) in file for file in contents(latest(tmp_path / "data")).values())
    assert str(tmp_path / "no.csv") in bugtide("status", "--config", config, status=3).out


def test_status_notices_tables_that_were_never_published(config, tracker):
    refresh(config)
    tracker.bugs[61] = SampleBug(61, "frob", at("2021-01-01"), at("2021-01-01"))
    Stages(load_config(config)).update_tables(["one"], Sweep(full=True))
    assert bugtide("status", "--config", config, "--json", status=3).json["is_behind"]


def test_when_every_source_fails_nothing_is_published(tmp_path, config, tracker):
    refresh(config)
    before = contents(tmp_path / "data" / "snapshots")
    tracker.required_key = "only-for-members"
    assert "requires a login" in refresh(config, status=1).err
    assert contents(tmp_path / "data" / "snapshots") == before
    bugtide("status", "--config", config, status=3)
    tracker.required_key = None
    refresh(config)
    bugtide("status", "--config", config)


def test_status_tells_stale_from_fresh_and_creates_nothing(tmp_path, config):
    assert "No snapshot yet" in bugtide("status", "--config", config, status=1).out
    assert not (tmp_path / "data").exists()
    refresh(config)
    health = tmp_path / "data" / "state" / "sources" / "one.json"
    health.write_text(json.dumps({"last_success": at("2020-01-01").isoformat()}))
    assert "stale" in bugtide("status", "--config", config, status=3).out


def test_sources_can_be_chosen_retired_and_removed(tmp_path, tracker):
    sources = {"one": bugzilla_source(tracker.url), "two": bugzilla_source(tracker.url)}
    config = write_config(tmp_path, sources)
    assert "one, two" in refresh(config, "--source", "three", status=2).err
    states = [
        source["state"] for source in refresh(config, "--source", "two", "--json").json["sources"]
    ]
    assert states == ["never-fetched", "ok"]

    sources["two"] |= {"retired": True, "products": ["no longer there"]}
    assert len(refresh(write_config(tmp_path, sources), "--json").json["projects"]) == 2
    refresh(write_config(tmp_path, {"one": sources["one"]}))
    assert set(pd.read_parquet(tmp_path / "data" / "tables" / "bugs")["source"]) == {"one"}
    assert (tmp_path / "data" / "raw" / "two" / "journal.jsonl").exists()
    bugtide("verify", "--config", config)


def test_a_second_run_waits_for_the_first(tmp_path, config):
    waiting = threading.Event()

    def notice(record):
        waiting.set()
        return True

    second = threading.Thread(target=Stages(load_config(config)).refresh)
    log.addFilter(notice)
    try:
        with Workspace(tmp_path / "data").locked():
            second.start()
            assert waiting.wait(30)
            assert not (tmp_path / "data" / "raw").exists()
    finally:
        log.removeFilter(notice)
    second.join(60)
    assert (latest(tmp_path / "data") / "report.html").exists()


@pytest.mark.parametrize(
    "command",
    [
        ["refresh", "--direct"],
        ["rebuild"],
        ["status"],
        ["verify"],
        ["export", "x"],
        ["serve"],
        ["diff"],
    ],
)
def test_a_workspace_of_a_newer_format_is_refused_untouched(tmp_path, config, command):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "workspace.json").write_text('{"format_version": 99}')
    assert "Upgrade bugtide" in bugtide(*command, "--config", config, status=2).err
    assert list(contents(tmp_path / "data")) == ["workspace.json"]


def test_trackers_text_cannot_drive_the_terminal(tmp_path):
    name = "[bold]x\x1b[2J"
    with serving(SampleBugzilla(sample_bugs(5, name))) as url:
        out = refresh(write_config(tmp_path, {"one": bugzilla_source(url, name)})).out
    assert "[bold]x" in out
    assert "\x1b" not in out
