"""Replies of a real Bugzilla, replayed over HTTP, against the truth of its made-up bugs."""

import json
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pytest

from bugtide.demo.bugzilla import SampleBugzilla
from bugtide.demo.server import Request, Response, SampleBug
from pipeline.sources.bugzilla.activity import parse_activity
from pipeline.sources.bugzilla.pages import parse_list
from pipeline.sources.bugzilla.rest_replies import parse_bugs, parse_histories
from pipeline.sources.records import Page, ReadOptions
from tests.reference import reference
from tests.trackers.bugzilla_pages import BugzillaPages
from tests.workspaces import at

PRODUCTS = ["Webd httpd-2", "Kitten 9"]
NEW_YORK = ReadOptions(timezone="America/New_York")


@pytest.fixture(autouse=True)
def _recordings():
    """Skips here, since a skip in a server's thread would not reach the test."""
    reference("wire/bugzilla")


def body(file):
    return reference(f"wire/bugzilla/{file}").read_bytes()


def entry(file):
    return next(entry for entry in json.loads(body("index.json")) if entry["file"] == file)


def recorded(file):
    headers = entry(file)["response_headers"]
    waiting = {name: value for name, value in headers.items() if name.lower() == "retry-after"}
    return Response(body(file), headers["Content-Type"], entry(file)["status"], waiting)


def replaying(start, answer, **settings):
    rig = start("bugzilla-rest", products=PRODUCTS, retries=0, **settings)
    rig.tracker = lambda request: recorded(answer(request))
    return rig


def rest(request):
    if request.path.endswith("history"):
        return "rest-history-all.json"
    if request.path.endswith("product"):
        return "rest-products.json"
    return "rest-search-all.json" if request.value("v1") == "0" else "rest-search-keyset-4.json"


def test_rest_gives_the_truth(start):
    rig = replaying(start, rest)
    rig.now = at("2026-12-20 05:32")
    rig.mine.refresh()
    bugs = rig.mine.bugs
    assert set(bugs.index) == {str(number) for number in range(1, 31) if number != 25}
    closings = bugs.closed_at.dt.strftime("%Y-%m-%d")
    assert closings[["1", "2", "7"]].tolist() == ["2023-01-06", "2023-03-09", "2023-03-31"]
    assert set(bugs.closed_at_quality.dropna()) == {"exact"}
    assert (bugs.closed_at < bugs.updated_at)[["1", "5", "6", "7"]].all()
    outcomes = {"4": "open", "5": "fixed", "6": "wontfix", "8": "invalid", "11": "duplicate"}
    assert bugs.outcome[list(outcomes)].to_dict() == outcomes
    assert {"10", "20", "30"} <= set(bugs.index[bugs.severity == "feature"])
    assert (bugs.title["14"], bugs.title["3"]) == ("404", "日本語のパスで404になる")
    assert (bugs.project["13"], bugs.version["4"]) == ("Kitten 9", "2.10")
    assert (bugs.updated_at == at("2024-03-01 12:00")).sum() == 7
    assert not rig.mine.manifest["warnings"]


def test_the_csv_list_says_what_rest_says():
    shared = ["bug_id", "project", "component", "version", "title", "severity", "status"]
    shared += ["resolution", "opened_at", "updated_at"]
    listed = parse_list(Page(body("buglist-columns.csv"))).records
    assert listed.select(shared) == parse_bugs(Page(body("rest-search-all.json"))).records.select(
        shared
    )


def test_new_york_times_become_utc():
    times = ["opened_at", "updated_at"]
    listed = parse_list(Page(body("tz-buglist.csv"), options=NEW_YORK)).records
    assert listed.select(times) == parse_bugs(Page(body("tz-rest-search.json"))).records.select(
        times
    )
    activity = parse_activity(Page(body("tz-activity.html"), "", {"bug_id": "2"}, NEW_YORK))
    assert activity.histories["2"][0].at == at("2023-01-20 16:32:22")


@pytest.mark.parametrize(
    ("page", "history", "bug_id"),
    [
        ("activity-reopened.html", "rest-history-one.json", "2"),
        ("activity-none.html", "rest-history-none.json", "3"),
    ],
)
def test_an_activity_page_says_what_rest_says(page, history, bug_id):
    parsed = parse_activity(Page(body(page), context={"bug_id": bug_id}))
    assert parsed.histories == parse_histories(Page(body(history))).histories


def pages(request, xml="show-bug-multi.xml"):
    if request.path == "/show_activity.cgi":
        files = {"2": "reopened", "5": "private", "6": "missing"}
        return f"activity-{files[request.value('id')]}.html"
    if request.path == "/show_bug.cgi":
        return xml
    return "buglist-columns.csv" if request.value("v1") == "0" else "buglist-empty.csv"


def test_the_pages_give_the_truth(start):
    rig = replaying(start, pages, interface="pages")

    def only_recorded_closed_bugs(reply):
        rows = reply.body.split(b"\n")
        if "csv" in reply.content_type:
            rows = [row for row in rows if row[:2] in (b"bu", b"2,", b"3,", b"5,", b"6,")]
        return replace(reply, body=b"\n".join(rows))

    rig.fault = only_recorded_closed_bugs
    rig.mine.refresh()
    bugs = rig.mine.bugs.sort_index()
    assert bugs.outcome.tolist() == ["fixed", "open", "fixed", "wontfix"]
    assert bugs.closed_at_quality.dropna().tolist() == ["exact", "estimated", "estimated"]
    assert bugs.closed_at["2"] == at("2023-03-09 11:32:22")


def test_a_new_york_site_read_as_utc_is_refused(start):
    rig = replaying(start, lambda request: pages(request, "tz-show-bug.xml"), interface="pages")
    assert "America/New_York fits" in rig.ingest().error


@pytest.mark.parametrize(
    ("file", "interface", "words"),
    [
        *(
            (f"login-rest-{how}.json", "rest", "requires a login")
            for how in ("search", "key-header")
        ),
        ("rest-error-bad-key.json", "rest", "refused the API key"),
        ("rest-error-bad-date.json", "rest", "is not a legal date"),
        ("rest-error-bad-field.json", "rest", "error 108"),
        ("rest-error-bad-path.json", "auto", "error 32614"),
        ("rest-error-no-criteria.json", "rest", "error 1000"),
        ("rest-error-offset-no-limit.json", "rest", "error 50"),
        ("rest-error-history-comma-ids.json", "rest", "error 100"),
        ("dst-gap-rest-search.json", "rest", "error 100500"),
        ("rest-accept-html.html", "auto", "a web page"),
        ("shutdown-rest.html", "auto", "wait of 60 minutes"),
        ("shutdown-buglist-csv.html", "pages", "wait of 60 minutes"),
        *(
            (f"login-{page}.html", "pages", "a login page")
            for page in ("buglist-csv", "buglist-key-ignored", "show-bug-xml", "activity")
        ),
        ("buglist.html", "pages", "a web page"),
        ("buglist-empty.csv", "pages", "lists no bug"),
    ],
)
def test_no_recorded_failure_reads_as_no_bugs(start, file, interface, words):
    assert words in replaying(start, lambda request: file, interface=interface).ingest().error


@pytest.mark.parametrize("file", ["private", "missing"])
def test_a_hidden_history_costs_only_its_closing_time(start, file):
    def hiding_seven(request):
        hides = "/7/" in request.path or "7" in request.query.get("ids", ())
        return f"rest-error-history-{file}.json" if hides else rest(request)

    rig = replaying(start, hiding_seven)
    rig.mine.refresh()
    assert len(rig.mine.bugs) == 29
    assert sum("history" in request.path for request in rig.requests) > 1


def recorded_bugs():
    histories = {
        bug["id"]: bug["history"] for bug in json.loads(body("rest-history-all.json"))["bugs"]
    }
    return [
        SampleBug(
            *(bug["id"], bug["product"], at(bug["creation_time"]), at(bug["last_change_time"])),
            *(bug["summary"], bug["component"], bug["version"], bug["op_sys"], bug["severity"]),
            *(bug["status"], bug["resolution"], bug["creator"], "admin@example.org"),
            history=[
                (at(edit["when"]), change["field_name"], change["removed"], change["added"])
                for edit in histories[bug["id"]]
                for change in edit["changes"]
            ],
        )
        for bug in json.loads(body("rest-search-all.json"))["bugs"]
    ]


def ask(tracker, file):
    url = urlsplit(entry(file)["request"].split()[1])
    return tracker(Request("GET", url.path, parse_qs(url.query), {}, b""))


@pytest.mark.parametrize(
    "file",
    [
        *(f"rest-search-keyset-{page}" for page in "1234"),
        *(f"rest-search-since-{case}" for case in ("equal", "plus1", "keyset", "offset")),
        *(f"rest-search-{case}" for case in ("all", "two-products", "comma-products")),
        *(f"rest-search-{case}" for case in ("unknown-product", "product-lowercase")),
        *(f"rest-search-{case}" for case in ("unknown-include", "ids-with-private")),
        *(f"rest-history-{case}" for case in ("one", "none")),
        *(f"rest-error-history-{case}" for case in ("private", "missing", "comma-ids")),
        *("rest-error-bad-key", "rest-error-bad-path", "cap10-rest-limit100", "cap10-rest-limit0"),
    ],
)
def test_the_sample_bugzilla_answers_as_the_real_one_did(file):
    private = SampleBug(25, PRODUCTS[0], at("2023-11-14"), at("2023-11-14"))
    tracker = SampleBugzilla([*recorded_bugs(), private])
    tracker.private, tracker.cap = {25}, 10 if file.startswith("cap10") else 10_000
    real, sample = recorded(f"{file}.json"), ask(tracker, f"{file}.json")
    assert (sample.status, sample.content_type) == (real.status, real.content_type)
    unsimulated = {"priority", "dupe_of", "keywords", "platform", "creator_detail"}
    unsimulated |= {"message", "documentation"}

    def simulated(reply):
        def kept(fields):
            return {name: value for name, value in fields.items() if name not in unsimulated}

        return json.loads(reply.body, object_hook=kept)

    assert simulated(sample) == simulated(real)


def test_the_test_pages_answer_as_the_real_ones_did():
    bugs = recorded_bugs()
    real = body("buglist-columns.csv").replace(b'"Low"', b'"Normal"')
    assert ask(BugzillaPages(bugs), "buglist-columns.csv").body == real
    assert ask(BugzillaPages(bugs), "buglist-empty.csv").body == body("buglist-empty.csv")
