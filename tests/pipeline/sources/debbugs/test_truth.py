"""The spool and SOAP against the truth of bugs that were mailed to real debbugs."""

import shutil

import pytest

from bugtide.demo.server import serving
from tests.reference import reference
from tests.trackers.debbugs_recorded import SOURCES, RecordedBts, mistakes, unpack
from tests.workspaces import Mine, at


def estimated(bugs):
    return sorted(bugs.index[bugs.closed_at_quality == "estimated"])


def spool_mine(tmp_path, **keys):
    return Mine(tmp_path, {"kind": "debbugs-spool", "path": unpack("spool", tmp_path), **keys})


@pytest.mark.parametrize("with_index", [True, False])
def test_the_spool_gives_the_truth(tmp_path, caplog, with_index):
    index = reference("wire/debbugs-spool/Sources") if with_index else None
    mine = spool_mine(tmp_path, sources_index=index)
    mine.refresh()
    assert mistakes(mine.bugs) == {}
    assert estimated(mine.bugs) == ["345208"]
    assert not mine.manifest["warnings"]
    assert not caplog.text


def test_soap_gives_the_truth_and_owns_up_to_its_doubts(tmp_path):
    with serving(RecordedBts(tmp_path), lambda: at("2020-07-01")) as url:
        keys = {"source_packages": SOURCES, "packages": ["general"], "closing_times": True}
        mine = Mine(tmp_path, {"kind": "debbugs", "url": url, **keys})
        mine.refresh()
    assert mistakes(mine.bugs) == {}
    # Before a later closing stands a `found`, a close under a limit, or a command to some clone.
    in_doubt = "345208 547790 681846 709903 712196 715645 728332 820361"
    assert estimated(mine.bugs) == in_doubt.split()
    assert not mine.manifest["warnings"]


LISTS = [
    *("source-packages.txt", "binary-names.txt", "dpkg-status", "dpkg-l.txt", "apt-list.txt"),
    *("sbom.cdx.json", "sbom.spdx.json", "manifest.csv", "Packages"),
]


@pytest.mark.parametrize("name", LISTS)
def test_any_list_of_the_system_fetches_its_four_sources(tmp_path, name):
    shutil.copy(reference(f"cases/debian/{name}"), tmp_path)
    spool = spool_mine(tmp_path, source_packages=name)
    spool.refresh()
    with serving(RecordedBts(tmp_path), lambda: at("2020-07-01")) as url:
        keys = {"kind": "debbugs", "url": url, "source_packages": name}
        soap = Mine(tmp_path, keys, data_dir="soap-data")
        soap.refresh()
    for bugs in (spool.bugs, soap.bugs):
        assert len(bugs) == 82
        assert set(bugs.project) == {"blip", "frob", "quux", "wibble"}
