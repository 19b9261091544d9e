"""Releases, components and notices whose truth is known, in the report and in the terminal."""

import pytest
from playwright.sync_api import expect

import bugtide as api
from tests.command import bugtide
from tests.pipeline.publish.report.reader import BARS, DESKTOP, LEGEND, Reader

pytestmark = pytest.mark.xdist_group("browser")

SAME_AGE = "Bugs of releases at the same age"


@pytest.fixture(scope="module")
def opened(browser, releases_snapshot):
    return Reader(browser, (releases_snapshot / "report.html").as_uri())


@pytest.fixture
def reader(opened):
    yield opened
    opened.assert_quiet()


def cells(view, table, name):
    row = view.get_by_role("region", name=table).locator("tr", has=view.page.get_by_text(name))
    return [" ".join(text.split()) for text in row.first.locator("td").all_inner_texts()]


def fact(view, label):
    return view.locator(".facts > div", has=view.page.locator("dt", has_text=label)).first


def test_the_first_screen_has_every_projects_verdict_even_on_a_phone(reader):
    reader.page.set_viewport_size({"width": 390, "height": 844})
    try:
        table = reader.home().locator("#overview")
        expect(table.get_by_text("fewer bugs than 1.0")).to_be_in_viewport(ratio=0.9)
        expect(table.get_by_text("more bugs than 1.0")).to_be_in_viewport(ratio=0.9)
        assert reader.sideways_scroll() == 0
    finally:
        reader.page.set_viewport_size(DESKTOP)


def test_releases_are_drawn_from_their_own_starts(reader):
    view = reader.project("main", "better")
    expect(fact(view, "Current release, from Jan 2017")).to_contain_text("2.0: fewer bugs than 1.0")
    assert reader.figure(SAME_AGE).locator(LEGEND).all_text_contents() == ["2.0", "1.0"]
    _, rows = reader.csv(SAME_AGE)
    assert ["2.0", "12", "60"] in rows
    assert ["1.0", "12", "240"] in rows
    assert cells(view, "first months", "2.0")[:6] == [
        *("Jan 2017 from the config", "0", "15", "30", "60", "120"),
    ]


def test_a_release_has_its_own_forecast(reader, releases_snapshot):
    outlooks = api.Snapshot(releases_snapshot).table("release_outlooks")
    row = outlooks.query("project == 'worse' and release == '2.0'").iloc[0]
    expected = f"{row['median']:,.0f} bugs ({row.lower:,.0f} to {row.upper:,.0f})"
    view = reader.project("main", "worse")
    expect(fact(view, "Expected in 2.0, Jan 2019 to Dec 2019")).to_contain_text(expected)
    shown = cells(view, "Releases with a bug", "2.0")
    assert (shown[0], shown[-2:]) == ("300", ["300", "12"])


def test_a_growing_component_is_named(reader):
    view = reader.project("main", "worse")
    expect(fact(view, "Where to look").locator("strong")).to_have_text("net")
    expect(fact(view, "Clearly growing").locator("strong")).to_have_text("net")
    assert cells(view, "Components", "net")[:2] == ["300", "Growing 81% was 14%"]


def test_a_silence_is_marked_on_the_chart_and_beside_the_forecast(reader):
    view = reader.project("main", "stopped")
    expect(fact(view, "Expected")).to_contain_text("Silence, from Jun 2018")
    expect(fact(view, "Time to fix")).not_to_contain_text("Silence")
    figure = reader.figure("Bugs reported each month")
    expect(figure.locator(LEGEND).last).to_have_text("Silence")
    june = figure.locator(BARS).nth(1 + 41)  # after the silence's own shape
    assert reader.hover(june)[0::2] == ["Jun 2018", "Silence"]
    shade, bar = figure.locator(BARS).first.bounding_box(), june.bounding_box()
    assert shade["x"] == pytest.approx(bar["x"], abs=3)


def test_a_bulk_edit_withholds_the_time_to_fix_but_not_the_share(reader):
    view = reader.project("old", "swept")
    for words in ("Not known", "100% were ever fixed", "Bulk edit, 15 Jan 2019"):
        expect(fact(view, "Time to fix")).to_contain_text(words)
    expect(reader.figure("Backlog").locator(LEGEND).last).to_have_text("Bulk edit")


def test_the_record_of_a_flat_project_claims_nothing_against_naive(reader):
    record = reader.project("main", "stopped").locator("section", has_text="Forecast record")
    expect(record).to_contain_text("range held the truth in 1 of 1.")
    expect(record).not_to_contain_text("clearly")


def test_only_a_wrong_shape_draws_a_caution(reader):
    caution = "Even the best curve has the wrong shape."
    expect(reader.project("old", "surge")).to_contain_text(caution)
    expect(reader.project("main", "stopped")).not_to_contain_text(caution)


def test_a_source_says_which_columns_were_used(reader):
    columns = reader.home().locator("details", has_text="Columns of old.csv")
    columns.locator("summary").click()
    expect(columns.locator("tr", has_text="closed_at")).to_be_visible()
    expect(columns).to_contain_text("Duplicates and invalid reports are counted.")


def test_the_terminal_and_the_notebook_give_the_same_answers(releases_snapshot):
    config = releases_snapshot.parents[2] / "config.yaml"
    out = " ".join(bugtide("refresh", "--direct", "--config", config).out.split())
    for words in (
        "Current release, from Jan 2017 2.0: fewer bugs than 1.0",
        "60 bugs in its first 12 months, against 240",
        "Columns of old.csv: bug_id, project, opened_at,",
        "2.0 has 12 open critical bugs.",
        "Where to look net 81% of all",
        "Time to fix Not known [Bulk edit, 15 Jan 2019] 100% were ever fixed.",
    ):
        assert words in out
    assert "<td>2.0 (more bugs than 1.0)</td>" in api.Snapshot(releases_snapshot)._repr_html_()
