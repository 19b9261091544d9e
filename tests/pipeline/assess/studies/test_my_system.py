"""A system's own packages: their ranking, and the archived copy of their list."""

import gzip
import re
import shutil
from pathlib import Path

import pytest

import bugtide
from pipeline.assess.studies.population import archive_package_lists
from pipeline.config.document import read_document
from pipeline.config.loading import build_config
from pipeline.workspace.verify import find_damage
from tests.pipeline.assess.studies.bench import Bench, Result, tables_of
from tests.reference import reference
from tests.trackers.debbugs_spool import Bts
from tests.workspaces import at

ROOT = Path(__file__).parents[4]
INDEX = "Package: frob\nBinary: frob, libfrob1, frob-doc\n"
DPKG_LIST = "".join(
    f"ii  {name} 1.0-1 all text\n" for name in ("libfrob1", "frob-doc", "quux", "zeddy", "qiuet")
)


def system(folder, population="mine", **keys):
    bts = Bts("2020-01-01")
    bts.file("libfrob1", Severity="grave")
    bts.file("frob")
    bts.file("quux", Severity="serious")
    bts.file("quux, zeddy", Severity="critical")
    bts.done(bts.file("frob", Severity="grave"))
    bts.control(f"merge 101 {bts.file('libfrob1', Severity='grave')}")
    bts.file("frob", Severity="wishlist")
    bts.now = at("2020-06-01")
    bts.file("other", Severity="grave")
    bts.write(folder / "spool")
    (folder / "Sources").write_text(INDEX)
    (folder / "mine").write_text(DPKG_LIST)
    source = {"kind": "debbugs-spool", "path": "spool", "sources_index": "Sources", **keys}
    study = {"projects": "s/*", "start": "2020-01", "population": population}
    return Bench(folder, {"s": source}, systems={"hardware": {"it": study}})


def result(bench):
    return Result(tables_of(bench.config()), "it")


@pytest.mark.parametrize("keys", [{}, {"population": None, "source_packages": "mine"}])
def test_packages_are_ranked_and_the_archive_is_all_that_it_takes(tmp_path, keys):
    bench = system(tmp_path, **keys)
    for name in ("mine", "Sources"):
        (tmp_path / name).unlink()
    found = result(bench)
    assert [tuple(row.values())[1:] for row in found.rows["study_packages"]] == [
        ("quux", "s", 2, 2, "104 103"),
        ("frob", "s", 1, 2, "101"),
        ("zeddy", "s", 1, 1, "104"),
        ("qiuet", None, 0, 0, None),
    ]
    assert (found.values("data")["population"], found.values("data")["failed"]) == (4, 3)
    assert found.parts["data"]["status"] == "ok"
    assert "no report matches qiuet" in found.finding
    assert not find_damage(tmp_path / "data")


def test_a_package_that_only_shares_a_bug_does_not_join_the_population(tmp_path):
    found = result(system(tmp_path, population=None, source_packages=["quux", "quiet"]))
    assert (found.values("data")["population"], found.values("data")["failed"]) == (2, 1)


def test_a_changed_list_waits_for_a_refresh(tmp_path, caplog):
    bench = system(tmp_path)
    (tmp_path / "mine").write_text("quux\n")
    assert result(bench).values("data")["population"] == 4
    assert "has changed since it was archived" in caplog.text
    for _ in range(2):
        archive_package_lists(bench.config())
    assert result(bench).values("data")["population"] == 1
    assert len(list(tmp_path.glob("data/raw/_lists/pages/*/*"))) == 2

    (tmp_path / "mine").write_text("<html>")
    archive_package_lists(bench.config())
    assert "line 1 of the population file mine" in result(bench).reason


def test_a_list_that_was_never_archived_is_read_where_it_is(tmp_path):
    bench = system(tmp_path)
    shutil.rmtree(tmp_path / "data/raw/_lists")
    assert result(bench).values("data")["population"] == 4


def test_the_papers_study_runs_on_a_whole_spool(tmp_path):
    bts = Bts("2008-01-31")
    for number in range(330):
        bts.file(f"libp{number // 3}")
    bts.file("wnpp")
    bts.write(tmp_path / "spool")
    index = "".join(f"Package: p{number}\nBinary: libp{number}\n\n" for number in range(400))
    (tmp_path / "Sources.gz").write_bytes(gzip.compress(index.encode()))
    example = read_document((ROOT / "examples/debian-hardware.yaml").read_text(), "").values
    bench = Bench(tmp_path, example.pop("sources"), **example)
    found = Result(tables_of(bench.config()), "debian-with-hardware")
    # A bug a day for the 304 days to the end of November, three to a package.
    assert (found.values("data")["population"], found.values("data")["failed"]) == (400, 102)
    assert found.figures[-1] == "system"


def test_the_manuals_configs_are_valid(tmp_path):
    examples = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/debian.md").read_text("utf-8"), re.S)
    configs = [build_config(read_document(text, "").values, tmp_path) for text in examples]
    kinds = {source.kind for config in configs for source in config.sources.values()}
    assert kinds == {"debbugs", "debbugs-spool", "udd"}


def test_each_description_of_one_system_gives_its_four_sources(tmp_path):
    shutil.copytree(reference("cases/debian"), tmp_path / "c", copy_function=shutil.copyfile)
    (tmp_path / "c").chmod(0o755)
    workspace = bugtide.Workspace(tmp_path / "c/populations.yaml")
    workspace.refresh()
    values = workspace.snapshot().table("study_values").set_index("quantity").value
    assert (values["population"].tolist(), values["failed"].tolist()) == ([4] * 9, [3] * 9)
