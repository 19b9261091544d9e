"""The demo's report in a browser, mailed: report.html alone in a folder."""

import re
import shutil
from xml.etree import ElementTree

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.pipeline.publish.report.reader import BARS, DESKTOP, LEGEND, Reader

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture(scope="module")
def opened(browser, demo_snapshot, tmp_path_factory):
    alone = tmp_path_factory.mktemp("mailed") / "report.html"
    shutil.copy(demo_snapshot / "report.html", alone)
    return Reader(browser, alone.as_uri())


@pytest.fixture
def reader(opened):
    yield opened
    opened.assert_quiet()


def test_the_first_screen_has_a_verdict_a_chart_and_the_simulated_label(reader):
    home = reader.home()
    expect(reader.page.get_by_text("Simulated data.")).to_be_in_viewport()
    expect(home.get_by_text("3.2: fewer bugs than 3.1")).to_be_in_viewport()
    expect(
        reader.figure("Bugs of releases at the same age").locator(".plot > svg")
    ).to_be_in_viewport()
    assert reader.requests == [reader.address]


def test_the_demo_shows_each_verdict_that_its_simulation_was_given(reader):
    rows = reader.home().locator("#overview tbody tr")
    expect(rows.filter(has_text="Servlet")).to_contain_text("no clear difference from 9.0")
    expect(rows.filter(has_text="Store")).to_contain_text("more bugs than 5.1")


def test_a_hardware_study_ranks_its_packages(reader, demo_snapshot):
    outlooks = pd.read_parquet(demo_snapshot / "outlooks.parquet")
    first = outlooks.query("source == 'simulated-debian'").nlargest(1, "median").iloc[0]
    ranking = reader.study("packages-on-a-server").get_by_role("table", name="Bugs expected")
    cells = ranking.locator("tbody tr").first.locator("th, td").all_text_contents()
    bugs = pd.read_parquet(demo_snapshot.parents[1] / "tables" / "bugs")
    grave = bugs.query("project == 'kernel' and severity == 'critical' and outcome == 'open'")
    row = reader.page.get_by_role("table", name="release-critical").locator("tr", has_text="kernel")
    assert set(re.findall(r"9\d{5}", row.locator("small").inner_text())) == set(grave.bug_id)
    assert cells[:2] == [first.project, f"{first['median']:.0f}"]


def test_the_page_is_small_enough_to_mail(demo_snapshot):
    assert (demo_snapshot / "report.html").stat().st_size < 1_000_000


def test_the_last_five_years_can_be_enlarged(reader):
    reader.project("simulated-debian", "kernel")
    figure = reader.figure("Bugs reported each month")
    expect(figure.locator(BARS)).to_have_count(96)
    figure.get_by_role("button", name="Last 5 years").press("Enter")
    expect(figure.locator(BARS)).to_have_count(60)


def test_a_dark_screen_gets_light_lines_and_paper_dark_ones(reader):
    plot = reader.project("simulated-debian", "kernel").locator(".plot").first

    def brightness(**media):
        reader.page.emulate_media(**media)
        colour = plot.evaluate("plot => getComputedStyle(plot.firstChild).fill")
        reader.page.emulate_media(media="screen", color_scheme="light")
        return int(re.search(r"\d+", colour)[0])

    assert brightness(color_scheme="dark") > 200
    assert brightness(color_scheme="dark", media="print") == brightness() < 50


def test_a_project_has_every_chart_with_titled_axes(reader):
    view = reader.project("simulated-bugzilla", "Webd")
    assert view.locator("figure h3").all_text_contents() == [
        "Bugs of releases at the same age",
        "Bugs reported each month",
        "Critical bugs of releases at the same age",
        "Backlog",
        "Time to fix",
        "Past forecasts against what happened",
        "Cumulative bugs",
        "Cumulative bugs, release 3.2",
        "Cumulative bugs, severity critical",
        "Components",
        "Severities",
        "From reports to counted bugs",
    ]
    assert view.locator('[aria-label$="axis label"]').count() >= 12
    view.get_by_role("button", name="1.0", exact=True).press("Enter")
    expect(reader.figure("Cumulative bugs, release 1.0").locator(".legend")).to_be_visible()


def test_the_ranking_is_that_of_the_fits_table(reader, demo_snapshot):
    fits = pd.read_parquet(demo_snapshot / "fits.parquet")
    fits = fits.query("project == 'Webd' and scope == 'project'").sort_values("aic")
    ranking = reader.project("simulated-bugzilla", "Webd").locator("details").first
    ranking.locator("summary").click()
    shown = ranking.locator("tbody th").all_text_contents()
    assert (len(shown), shown[0]) == (15, f"1. {fits.model.iloc[0]}")
    expect(ranking.locator("tr", has_text=". constant")).to_contain_text("This model has no total")


def test_downloads_say_that_they_are_simulated(reader):
    reader.project("simulated-bugzilla", "Webd")
    name, (headings, *rows) = reader.csv("Severities")
    assert name == "bugtide-simulated-webd-simulated-bugzilla-severities.csv"
    assert {row[headings.index("Origin")] for row in rows} == {"SIMULATED DATA"}
    name, content = reader.download("Bugs reported each month", "SVG")
    words = "".join(ElementTree.fromstring(content).itertext())
    assert name.startswith("bugtide-simulated-")
    for part in ("SIMULATED DATA", "Counted bugs a month", "90% range", "Incomplete month"):
        assert part in words


def test_every_figure_of_every_study_is_drawn_with_all_its_lines(reader, demo_snapshot):
    figures = pd.read_parquet(demo_snapshot / "study_figures.parquet")
    points = pd.read_parquet(demo_snapshot / "study_points.parquet")
    assert figures.study.nunique() == 4
    for study, own in figures.groupby("study"):
        view = reader.study(study)
        assert view.locator("figure h3").all_text_contents() == list(own.title)
        legends = {text.replace(" ", "") for text in view.locator(LEGEND).all_text_contents()}
        assert {line.replace(" ", "") for line in points[points.study == study].line} <= legends

    reader.study("web-stack")
    expect(reader.figure("Simulated sample paths")).to_contain_text("not an observation")
    _, rows = reader.csv("Simulated sample paths")
    band = points.query("study == 'web-stack' and figure == 'paths' and line == 'expected'")
    assert [float(row[4]) for row in rows if row[0] == "expected"] == pytest.approx(
        list(band.upper), rel=1e-5
    )


def test_back_returns_to_the_same_search_and_place(reader):
    page = reader.page
    reader.home()
    page.get_by_label("Search projects").fill("shell")
    link = page.locator("#overview").get_by_role("link", name="shell")
    link.scroll_into_view_if_needed()
    place = page.evaluate("scrollY")
    link.press("Enter")
    expect(page.locator("h1:visible")).to_be_focused()
    assert page.url.endswith("#project=simulated-debian/shell")
    assert page.title().startswith("shell")
    page.go_back()
    expect(link).to_be_in_viewport()
    assert (reader.listed(), page.evaluate("scrollY")) == (["shell"], place)
    page.go_forward()
    expect(page.locator("h1:visible")).to_have_text("shell")
    reader.home()
    page.get_by_label("Search projects").fill("")


def test_a_link_to_nothing_says_so(reader):
    view = reader.visit("project=gone/%E0%A4", "No such project")
    expect(view).to_contain_text("This snapshot has no project gone/%E0%A4.")


def test_print_keeps_charts_inside_their_cards_and_drops_the_buttons(reader):
    view = reader.project("simulated-debian", "pkg-01")
    reader.page.emulate_media(media="print")
    try:
        assert view.get_by_role("button", name="Download").count() == 0
        overhang = view.evaluate(
            """view => {
                view.style.width = "600px";  // as paper does, with no time to draw again
                const right = (node) => node.getBoundingClientRect().right;
                const ends = [...view.querySelectorAll(".plot > svg")].map(right);
                const overhang = Math.max(...ends) - right(view);
                view.style.width = "";
                return overhang;
            }"""
        )
        assert -100 < overhang < 0
    finally:
        reader.page.emulate_media(media="screen")


def test_a_phone_never_scrolls_sideways(reader):
    reader.study("servlet-components")
    reader.page.set_viewport_size({"width": 340, "height": 700})
    try:
        narrow = re.compile(r"^2\d\d$")
        expect(reader.page.locator(".plot > svg:visible").last).to_have_attribute("width", narrow)
        assert reader.sideways_scroll() == 0
        reader.home()
        assert reader.sideways_scroll() == 0
        reader.project("simulated-bugzilla", "Store").locator("summary").first.click()
        assert reader.sideways_scroll() == 0
    finally:
        reader.page.set_viewport_size(DESKTOP)
