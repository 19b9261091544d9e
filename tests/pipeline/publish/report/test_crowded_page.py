"""Hundreds of projects: the overview, and the shards beside the page."""

import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.pipeline.publish.report.reader import Reader

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture(scope="module")
def opened(browser, crowded_snapshot):
    return Reader(browser, (crowded_snapshot / "report.html").as_uri())


@pytest.fixture
def reader(opened):
    opened.home().get_by_label("Search projects").fill("")
    yield opened
    opened.assert_quiet()


def sort_by(reader, heading, direction):
    cell = reader.page.locator(
        "#overview th", has=reader.page.get_by_role("button", name=re.compile(f"^{heading}\\W*$"))
    )
    cell.get_by_role("button").press("Enter")
    if cell.get_attribute("aria-sort") != direction:
        cell.get_by_role("button").press("Enter")
    expect(cell).to_have_attribute("aria-sort", direction)


def test_sorting_and_paging(reader):
    status, turn = reader.page.get_by_role("status"), reader.page.get_by_role
    sort_by(reader, "Project", "ascending")
    assert reader.listed() == [f"pkg-{number}" for number in range(25)]
    turn("button", name="Next →").click()
    assert reader.listed() == [f"pkg-{number}" for number in range(25, 50)]
    expect(status).to_have_text("26 to 50 of 520")
    turn("button", name="Previous").click()
    expect(turn("button", name="Previous")).to_be_disabled()
    sort_by(reader, "Counted bugs", "descending")
    assert reader.listed()[:3] == ["pkg-6", "pkg-13", "pkg-20"]
    sort_by(reader, "Counted bugs", "ascending")
    assert reader.listed()[:3] == ["pkg-0", "pkg-7", "pkg-14"]


def test_search(reader):
    search = reader.page.get_by_label("Search projects")
    search.fill("MANY g-51")
    assert set(reader.listed()) == {"pkg-51", *(f"pkg-{number}" for number in range(510, 520))}
    search.fill(".*")
    assert reader.listed() == []
    expect(reader.page.get_by_role("status")).to_have_text("No project matches.")


def test_a_sparkline_puts_the_bugs_in_their_month(reader):
    reader.page.get_by_label("Search projects").fill("pkg-515")  # 5 bugs, in the last month of 36
    sparkline = reader.page.locator(".sparkline")
    expect(sparkline).to_have_text("Bugs a month, at most 5")
    bar, whole = sparkline.locator("path").last.bounding_box(), sparkline.bounding_box()
    middle = bar["x"] + bar["width"] / 2
    assert int((middle - whole["x"]) / whole["width"] * 36) == 35


def test_shards_are_loaded_once_and_on_demand(reader):
    assert reader.requests == [reader.address]
    # As text, pkg-99 is the last name, and pkg-0 the first.
    for number, month in ((99, "2018-04"), (98, "2018-03"), (0, "2018-01")):
        reader.project("many", f"pkg-{number}")
        _, rows = reader.csv("Bugs reported each month")
        assert rows[1][:3] == ["Counted", month, str(number % 7 + 1)]
    assert [url.rpartition("/")[2] for url in reader.requests[1:]] == ["2.js", "0.js"]


def test_on_a_static_host_a_missing_shard_is_explained(browser, crowded_snapshot, tmp_path):
    shutil.copytree(crowded_snapshot, tmp_path / "site")
    (tmp_path / "site" / "report-data" / "0.js").unlink()
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            address = f"http://127.0.0.1:{server.server_port}/site/report.html"
            reader = Reader(browser, f"{address}#project=many/pkg-99")
            expect(reader.figure("Backlog")).to_be_visible()
            reader.assert_quiet()
            expect(reader.project("many", "pkg-0")).to_contain_text("report-data/0.js is missing")
        finally:
            server.shutdown()
