"""Real exports and recorded replies, against the facts that come with them."""

from datetime import date, timedelta

import pytest

from pipeline.errors import InputError
from pipeline.formats.counts import read_counts
from tests.pipeline.sources.files.saved import assert_has, bugs, by_id, parse
from tests.reference import reference
from tests.workspaces import Mine, at


def wire(name):
    return reference(f"wire/{name}").read_bytes()


def imported(folder, *names, **options):
    mine = Mine(folder, {"kind": "file", "path": [reference(name) for name in names], **options})
    mine.refresh()
    return mine


def test_httpd(tmp_path):
    monthly = imported(tmp_path, "data/httpd-bugzilla-2016.csv").table("monthly")
    totals = monthly.groupby("project")[["reported", "opened"]].sum()
    assert totals.loc["Apache httpd-2"].tolist() == [7253, 3640]
    assert totals.loc["Apache httpd-1.3"].tolist() == [898, 345]
    assert sorted(monthly[monthly["month"] == date(2002, 4, 1)]["reported"]) == [40, 182]


@pytest.mark.parametrize(
    "columns", [{}, {"bug_id": "bug", "project": "source", "opened_at": "arrival"}]
)
def test_debian(columns):
    parsed = parse(reference("data/debian-core-2018.csv").read_bytes(), columns=columns)
    read = parsed.records.to_pandas()
    assert (len(read), len(parsed.rejects), read["project"].nunique()) == (32_612, 0, 42)
    assert (read["severity"] == "wishlist").sum() == 6737
    assert (read["opened_at"].dt.year == 1970).sum() == 2
    assert read["closed_is_exact"].value_counts().to_dict() == {False: 8442}


def test_zookeeper():
    read = bugs(reference("data/zookeeper-jira-2018.json").read_bytes())
    assert (len(read), sum(bool(bug["closed_at"]) for bug in read.values())) == (1827, 1254)


def test_monthly_arrivals():
    assert len(read_counts(reference("data/monthly-arrivals.csv"))) == 39


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("buglist-columns.csv", 29),
        ("buglist-human.csv", 18),
        ("buglist.html", 29),
        ("show-bug-multi.xml", 4),
        ("buglist-empty.csv", 0),
        ("buglist-empty.html", 0),
    ],
)
def test_bugzillas_formats_agree_with_its_rest_reply(name, count):
    truth, read = (
        bugs(wire("bugzilla/rest-search-all.json")),
        by_id(parse(wire(f"bugzilla/{name}"))),
    )
    assert len(read) == count
    for bug_id, bug in read.items():
        same = ("project", "component", "version", "title", "severity", "status", "resolution")
        assert_has(bug, **{field: truth[bug_id][field] for field in same})
        for field in ("opened_at", "updated_at"):
            assert bug[field].date() == truth[bug_id][field].date()


@pytest.mark.parametrize("name", ["tz-buglist.csv", "tz-show-bug.xml"])
def test_a_server_in_new_york(name):
    read = bugs(wire(f"bugzilla/{name}"), timezone="America/New_York")
    assert read["3"]["opened_at"] == at("2023-02-01 04:30")


@pytest.mark.parametrize("history", ["rest-history-all.json", "activity-reopened.html"])
def test_saved_histories(tmp_path, history):
    mine = imported(tmp_path, "wire/bugzilla/buglist-columns.csv", f"wire/bugzilla/{history}")
    bug = mine.bugs.loc["2"]
    assert (bug["closed_at"].date(), bug["closed_at_quality"]) == (date(2023, 3, 9), "exact")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("buglist-default.csv", "no filing date"),
        ("buglist-human-default.csv", "no filing date"),
        ("buglist-default.html", "no filing date"),
        ("login-buglist-csv.html", "login page"),
        ("login-show-bug-xml.html", "login page"),
        ("login-rest-search.json", "login is required"),
        ("dst-gap-rest-search.json", "error reply"),
        ("shutdown-rest.html", "not a list of bugs"),
    ],
)
def test_bugzilla_replies_without_bugs(name, cause):
    with pytest.raises(InputError, match=cause):
        parse(wire(f"bugzilla/{name}"))


def test_debians_pages_agree_with_its_soap_reply():
    truth = bugs(wire("debbugs/soap/get_status_many.xml"))
    pages = reference("wire/debbugs/web").glob("*report_[!u]*.html")
    read = [bug for page in pages for bug in bugs(page.read_bytes()).values()]
    assert len(read) == 6 + 8 + 11
    same = ("title", "opened_at", "severity", "status", "resolution", "archived")
    for bug in read:
        is_clone = bug["bug_id"] == "400016"  # only its own page shows when it was made
        fields = [field for field in same if not (is_clone and field == "opened_at")]
        assert_has(bug, **{field: truth[bug["bug_id"]][field] for field in fields})
        assert truth[bug["bug_id"]]["project"].startswith(bug["project"])  # one of two, for 400009


@pytest.mark.parametrize(
    ("bug_id", "day"),
    [(400003, "03-15"), (400004, "06-02"), (400007, "06-01"), (400011, "06-03"), (400015, "06-13")],
)
def test_debians_closing_times(bug_id, day):
    page = bugs(wire(f"debbugs/web/bugreport_{bug_id}.html"))[str(bug_id)]
    assert abs(page["closed_at"] - at(f"2007-{day} 12:00")) <= timedelta(seconds=1)


def test_github_and_gitlab():
    kinds = [bug["kind"] for n in "12" for bug in bugs(wire(f"github/ivy-{n}.json")).values()]
    assert (len(kinds), kinds.count("pull request")) == (150, 72)
    assert list(bugs(wire("gitlab/issues-page-1.json"))) == ["1", "2"]
