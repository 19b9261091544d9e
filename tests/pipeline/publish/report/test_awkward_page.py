"""Known counts, hostile names and tiny projects, in a browser far from UTC and English."""

import re
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from bugtide.demo.bugzilla import SampleBugzilla
from bugtide.demo.server import serving
from tests.command import bugzilla_source
from tests.pipeline.publish.report.reader import BAR_NAMES, BARS, DESKTOP, LEGEND, Reader
from tests.pipeline.publish.report.samples import (
    HOSTILE_COMPONENTS,
    HOSTILE_PROJECT,
    SPIKY,
    publish,
)

pytestmark = pytest.mark.xdist_group("browser")

ARRIVALS = "Bugs reported each month"


@pytest.fixture(scope="module")
def opened(browser, awkward_snapshot):
    address = (awkward_snapshot / "report.html").as_uri() + "#project=main/spiky"
    return Reader(browser, address, locale="de-DE", timezone_id="Pacific/Honolulu")


@pytest.fixture
def reader(opened):
    yield opened
    opened.assert_quiet()


def test_a_failed_source_is_seen_from_a_projects_page(reader):
    view = reader.project("lost", "guessed")
    notice = reader.page.locator(".notice.failure")
    expect(notice).to_be_in_viewport()
    expect(notice).to_contain_text("The source lost failed.")
    expect(view.locator(".facts").first).to_contain_text("Half in at most 9 days")
    assert reader.figure("Time to fix").locator(LEGEND).first.text_content() == ("All (at least)")


def test_hover_and_table_give_the_months_counts(reader):
    reader.project("main", "spiky")
    figure = reader.figure(ARRIVALS)
    assert reader.hover(figure.locator(BARS).nth(2)) == ["Mar 2015", "Counted: 12"]
    figure.get_by_role("button", name="Values").press("Enter")
    row = figure.locator("tr", has_text="Incomplete month")
    assert row.locator("td").all_text_contents()[:2] == ["2019-01", "3"]


def test_the_legend_hides_a_line_from_the_keyboard(reader):
    reader.project("main", "spiky")
    figure = reader.figure(ARRIVALS)
    expect(figure.locator(BARS)).to_have_count(48)
    figure.get_by_role("button", name="Counted").press("Space")
    expect(figure.locator(BARS)).to_have_count(0)
    figure.get_by_role("button", name="Counted").press("Enter")
    expect(figure.locator(BARS)).to_have_count(48)


def test_the_csv_holds_the_counts_and_the_forecast(reader):
    reader.project("main", "spiky")
    name, (headings, *rows) = reader.csv(ARRIVALS)
    assert name == "bugtide-spiky-main-bugs-reported-each-month.csv"
    assert headings == ["Series", "Month", "Counted bugs a month", "Lower", "Upper"]
    assert [int(row[2]) for row in rows if row[0] == "Counted"] == [10, 10, 12, *SPIKY[3:-1]]
    assert ["Unusual", "2018-12", "90", "", ""] in rows
    ahead = [row for row in rows if row[0] == "Forecast"]
    assert [row[1] for row in ahead] == [f"2019-{month:02}" for month in range(1, 13)]
    assert all(float(row[3]) < float(row[2]) < float(row[4]) for row in ahead)


def test_revised_months_and_the_funnel_are_listed(reader):
    view = reader.project("main", "spiky")
    revised = view.get_by_role("region", name="Revised months").locator("tr", has_text="Counted")
    assert revised.locator("th, td").all_text_contents() == ["Mar 2015", "Counted bugs", "10", "12"]
    _, rows = reader.csv("From reports to counted bugs")
    assert [row[1:] for row in rows[1:]] == [
        ["All reports", "567"],
        ["Duplicates", "2"],
        ["Counted bugs", "565"],
    ]


def test_a_combined_project_is_marked_and_leads_to_its_members(reader):
    view = reader.project("combined", "both")
    expect(view.locator(".origin").first).to_have_text("Combined")
    view.get_by_role("link", name="lost/guessed").click()
    expect(reader.page.locator("h1:visible")).to_have_text("guessed")


@pytest.mark.parametrize(
    ("name", "says"),
    [("newborn", "Too little data"), ("wishes", "0 counted bugs")],
)
def test_tiny_projects_look_sound(reader, name, says):
    text = reader.project("main", name).inner_text()
    assert says in text
    assert not re.search(r"\b(null|undefined|NaN|false|Infinity|1970)\b", text)


def test_tracker_text_stays_text_in_the_page_and_its_charts(reader):
    reader.home().locator("#overview").get_by_role("link", name=HOSTILE_PROJECT).click()
    expect(reader.page.locator("h1:visible")).to_have_text(HOSTILE_PROJECT)
    figure = reader.figure("Components")
    expect(figure.locator(BAR_NAMES)).to_have_text(HOSTILE_COMPONENTS[::-1])
    for place, component in enumerate(reversed(HOSTILE_COMPONENTS)):
        label = reader.hover(figure.locator(BARS).nth(place))
        assert label == [component, f"Counted bugs: {12 * (5 - place)}"]
    view = reader.study("parts & <pieces>")
    assert set(HOSTILE_COMPONENTS) <= set(view.locator(BAR_NAMES).all_text_contents())
    assert reader.page.locator("main").locator("img, b, i, script, .plot a").count() == 0


def test_tracker_text_stays_text_in_downloads(reader):
    reader.project("main", HOSTILE_PROJECT)
    name, rows = reader.csv("Components")
    assert re.fullmatch(r"bugtide-[a-z0-9-]+\.csv", name)
    safe = [*HOSTILE_COMPONENTS[:3], "'=1+1", '\'@SUM(1),"q"']
    assert [row[1] for row in rows[1:]] == safe[::-1]
    svg = ElementTree.fromstring(reader.download("Components", "SVG")[1])
    assert {*HOSTILE_COMPONENTS, f"{HOSTILE_PROJECT} (main)"} <= set(svg.itertext())
    assert not {node.tag.partition("}")[2] for node in svg.iter()} & {"a", "script", "image"}


def test_a_failed_study_gives_its_reason(reader):
    view = reader.study("astray")
    expect(view).to_contain_text("no project is called 'nowhere'")
    expect(view.locator(".origin")).to_contain_text("Failed")


def test_missing_values_sort_last_both_ways(reader):
    reader.home()
    for expected in (["guessed", "fading"], ["fading", "guessed"]):
        reader.page.get_by_role("button", name="Half fixed in").click()
        assert reader.listed()[:2] == expected


def test_a_long_name_does_not_widen_a_phone(reader):
    reader.project("main", "wishes")
    reader.page.set_viewport_size({"width": 340, "height": 700})
    try:
        reader.project("main", HOSTILE_PROJECT)
        assert reader.sideways_scroll() == 0
    finally:
        reader.page.set_viewport_size(DESKTOP)


def test_a_snapshot_without_bugs(browser, tmp_path):
    with serving(SampleBugzilla([], products=["frob"])) as url:
        snapshot = publish(tmp_path, {"quiet": bugzilla_source(url)})
    reader = Reader(browser, (snapshot / "report.html").as_uri())
    assert "There is nothing to assess" in reader.home().inner_text()
    reader.assert_quiet()
