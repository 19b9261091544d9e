"""Each format is recognised with no options, and gives the tracker's own words."""

import gzip
import json

import pytest

from pipeline.errors import InputError
from pipeline.sources.records import PULL_REQUEST, Change, Page, Reject
from pipeline.sources.tabular.delimited import parse_delimited
from tests.pipeline.sources.files.saved import SAMPLES, assert_has, bugs, by_id, parse, sample
from tests.workspaces import at


def test_bugzilla_csv():
    read = bugs(sample("bugzilla.csv"))
    assert_has(
        read["101"],
        tracker="bugzilla",
        project="Teapot",
        version="2.10",
        title='Größe is wrong, says "check"',
        opened_at=at("2021-03-22 07:59"),
        updated_at=at("2021-04-02 16:30"),
        closed_at=None,
        assignee=None,
    )
    assert_has(read["102"], resolution="", title="-v is ignored", status="NEW", severity="minor")


def test_bugzilla_csv_with_headers_for_people():
    header = "Bug ID,Product,Component,Version,OS,Status,Resolution,Severity,Opened,Changed,"
    rows = sample("bugzilla.csv").decode().partition("\n")[2]
    assert bugs(f"{header}Reporter,Summary\n{rows}") == bugs(sample("bugzilla.csv"))


def test_jira_csv_joins_repeated_columns():
    read = bugs(sample("jira.csv"))
    assert_has(
        read["TEA-1"],
        tracker="jira",
        stable_id="9001",
        project="Teapot",
        component="Lid, Spout",
        version="2.10, 2.4",
        labels="urgent\nwet",
        severity="Major",
        opened_at=at("2014-03-22 07:59"),
        closed_at=at("2014-04-01 10:00"),
        closed_is_exact=True,
    )
    assert_has(read["TEA-2"], kind="New Feature", opened_at=at("2017-11-29 00:14"), closed_at=None)


def test_jira_csv_without_a_project_leaves_it_for_cleaning_to_name():
    read = bugs("Issue key,Created,Status Category\nTEA-1,2020-01-02,Done\n")
    assert_has(read["TEA-1"], project=None, is_open=False)


def test_mantis_csv():
    read = bugs(sample("mantis.csv"))
    assert list(read) == ["1234", "1235"]
    assert_has(
        read["1234"],
        tracker="mantis",
        title="-q pours twice",
        component="Spout",
        version="1.10",
        os="Linux",
        opened_at=at("2008-09-26"),
        resolution="no change required",
    )


def test_mysql_csv():
    read = bugs(sample("mysql.csv"))
    assert_has(read["90001"], tracker="mysql", project="MySQL", component="Server: DDL")
    assert_has(read["90002"], updated_at=None, severity="S3 (Non-critical)", resolution=None)


def test_udd_ignores_done_date_and_estimates_from_the_changelog():
    read = bugs(sample("udd.csv"))
    assert_has(
        read["500001"],
        tracker="debbugs",
        project="teapot",
        version="1.10-1",
        closed_at=at("2009-03-15 12:00"),
        closed_is_exact=False,
        resolution="fixed",
        archived=True,
    )
    assert_has(read["500002"], project="kettle", closed_at=None, is_open=True, archived=False)


def test_udd_as_psql_prints_it():
    table = " id | source | arrival\n----+--------+-----\n  7 | tea    | 2009-02-15\n(1 row)\n"
    assert_has(bugs(table)["7"], project="tea", opened_at=at("2009-02-15"))


def test_bugzilla_xml_with_a_private_bug():
    parsed = parse(sample("bugzilla.xml"))
    assert_has(
        by_id(parsed)["101"],
        opened_at=at("2021-03-22 07:59"),
        updated_at=at("2021-04-02 16:30"),
        version="2.10",
        os=None,
    )
    assert [(reject.bug_id, "private" in reject.reason) for reject in parsed.rejects] == [
        ("104", True)
    ]


def test_bugzilla_list_page_has_whole_values_and_recent_times():
    read = bugs(sample("bugzilla-list.html"))
    assert_has(
        read["101"],
        project="Teapot deluxe",
        status="RESOLVED",
        severity="major",
        title="Größe & weight",
        updated_at=at("2021-11-28 05:30"),
    )
    assert_has(
        read["102"],
        resolution="",
        opened_at=at("2021-11-30 22:10:05"),
        updated_at=at("2021-12-01 04:30:47"),
    )


def test_bugzilla_activity_page():
    page = (
        "<html><title>Changes made to bug 101</title><table id='bug_activity'><tr><td>ada</td>"
        "<td>2021-03-25 10:00:00 UTC</td><td>Resolution</td><td>---</td><td>FIXED</td></tr>"
        "</table></html>"
    )
    closing = Change(at("2021-03-25 10:00"), "resolution", "", "FIXED")
    assert parse(page).histories == {"101": [closing]}


def test_debian_list_page():
    parsed = parse(sample("debian-list.html"))
    assert_has(
        by_id(parsed)["500001"],
        project="teapot",
        component="libtea1",
        title="Leaks when naïvely filled",
        opened_at=at("2009-02-15 10:00"),
        version="1.10-1 1.9-2",
        labels="patch\nupstream",
        merged_with="500009",
        is_open=False,
        archived=True,
        resolution="fixed",
    )
    assert_has(by_id(parsed)["500002"], is_open=True, status="forwarded", severity="wishlist")
    assert "repeatmerged" in parsed.warnings[0]
    unarchived = parse(sample("debian-list.html").replace(b"Archived Bug", b"Bug"))
    assert "archive=both" in unarchived.warnings[-1]


def test_debian_bug_page_closes_at_the_first_close_after_a_reopening():
    read = bugs(sample("debian-bug.html"))["500001"]
    assert_has(read, project="teapot", closed_at=at("2009-03-03"), updated_at=at("2009-03-04"))


def test_debian_soap_replies():
    envelope = (
        "<s:Envelope xmlns:s='urn:s'><s:Body><r><a><item>{}</item></a></r></s:Body></s:Envelope>"
    )
    status = "<key>7</key><value><date>86400</date><done/><package>tea</package></value>"
    assert_has(bugs(envelope.format(status))["7"], project="tea", opened_at=at("1970-01-02"))
    log = "<header>Received: (at 7-done) by b; 5 Mar 2008 10:20:30 +0000</header><body/>"
    history = parse(envelope.format(log), name="logs/7.xml").histories["7"]
    assert {change.at for change in history} == {at("2008-03-05 10:20:30")}


@pytest.mark.parametrize(
    ("name", "bug_id", "tracker", "project", "opened_at"),
    [
        ("bugzilla.json", "101", "bugzilla", "Teapot", "2021-03-22 07:59"),
        ("jira.json", "TEA-1", "jira", "Teapot", "2014-03-22 07:59"),
        ("github.json", "1", "github", "teapot", "2022-02-16 17:08:18"),
        ("gitlab.json", "1", "gitlab", "kettle", "2024-07-01 09:08:07"),
        ("own.jsonl", "1", "generic", "Teapot", "2020-01-15 10:00"),
    ],
)
def test_json(name, bug_id, tracker, project, opened_at):
    assert_has(
        bugs(sample(name))[bug_id], tracker=tracker, project=project, opened_at=at(opened_at)
    )


def test_json_keeps_a_version_that_is_written_as_a_number():
    read = bugs(sample("own.jsonl"))
    assert_has(read["1"], version="2.10", is_open=False)
    assert_has(read["2"], closed_at=None, is_open=True)


@pytest.mark.parametrize(
    "write",
    [
        lambda issues: "\n".join(map(json.dumps, issues)),
        lambda issues: "".join(json.dumps([issue], indent=1) for issue in issues),
        lambda issues: json.dumps([[issue] for issue in issues]),
        lambda issues: json.dumps({"total_count": 2, "items": issues}),
        lambda issues: "\n".join(json.dumps({"backend_name": "G", "data": i}) for i in issues),
    ],
    ids=["lines", "pages end to end", "list of pages", "search reply", "perceval"],
)
def test_ways_to_save_json(write):
    read = bugs(write(json.loads(sample("github.json"))))
    assert [(bug["title"], bug["kind"]) for bug in read.values()] == [
        ("Café mode", None),
        ("Mend it", PULL_REQUEST),
    ]


def test_github_command_line_export():
    issue = {"number": 3, "createdAt": "2022-01-02T03:04:05Z", "state": "CLOSED"}
    issue |= {"stateReason": "NOT_PLANNED", "url": "https://git.example.org/k/teapot/issues/3"}
    read = bugs(json.dumps([issue]))["3"]
    assert_has(read, tracker="github", project="teapot", is_open=False, resolution="not_planned")


def test_percevals_copy_of_bugzilla_xml():
    fields = {"bug_id": "5", "creation_ts": "2020-01-02 03:00:00 +0100", "product": "Teapot"}
    bug = {name: [{"__text__": text}] for name, text in fields.items()}
    when = "2020-02-01 10:00:00 CET"
    bug["activity"] = [{"When": when, "What": "Resolution", "Removed": "---", "Added": "FIXED"}]
    parsed = parse(json.dumps({"backend_name": "Bugzilla", "data": bug}))
    assert_has(by_id(parsed)["5"], project="Teapot", opened_at=at("2020-01-02 02:00"))
    assert parsed.histories == {"5": [Change(at("2020-02-01 09:00"), "resolution", "", "FIXED")]}


def test_a_bad_line_of_json_costs_only_itself():
    first, second = sample("own.jsonl").decode().splitlines()
    parsed = parse("\n".join([first, first[:40], '{"bug_id": 3}', second]))
    assert list(by_id(parsed)) == ["1", "2"]
    assert {(reject.bug_id, reject.place) for reject in parsed.rejects} == {
        (None, "line 2"),
        ("3", "line 3"),
    }


@pytest.mark.parametrize("path", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)
def test_every_format_may_be_gzipped_or_in_utf16(path):
    plain = parse(path.read_bytes())
    assert len(plain.records)
    assert parse(gzip.compress(path.read_bytes())).records == plain.records
    assert parse(path.read_text("utf-8-sig").encode("utf-16")).records == plain.records


@pytest.mark.parametrize(
    ("content", "project"),
    [
        (sample("mysql.csv"), "Mine"),
        (sample("github.json"), "Mine"),
        (sample("bugzilla.json"), "Teapot"),
        ("bug_id,opened_at\n1,2020-01-02\n", "Mine"),
    ],
)
def test_the_project_option_yields_only_to_a_project_in_the_file(content, project):
    assert parse(content, project="Mine").records["project"][0].as_py() == project


def test_columns_map_any_header():
    columns = {"bug_id": "Nr", "opened_at": "gemeldet am", "closed_at": "Erledigt"}
    read = bugs("Nr;Gemeldet am;Erledigt\nA7;2020-01-02;2020-03-04\n", columns=columns)["A7"]
    assert_has(read, tracker="generic", project=None, closed_at=at("2020-03-04"))


def test_columns_override_what_is_recognised():
    read = bugs(sample("bugzilla.csv"), columns={"project": "component"})["101"]
    assert_has(read, tracker="bugzilla", project="Spout")
    read = bugs(sample("jira.json"), columns={"severity": "fields.customfield_7"})["TEA-1"]
    assert_has(read, tracker="jira", severity="Critical", is_open=False)
    read = bugs(sample("bugzilla.json"), columns={"closed_at": "cf_shipped"})["101"]
    assert_has(read, closed_at=at("2021-03-30"), closed_is_exact=True)
    assert by_id(parse(sample("bugzilla.xml"), columns={"os": "version"}))["101"]["os"] == "2.10"


def test_a_last_change_is_never_an_exact_closing():
    options = {"columns": {"closed_at": "changeddate"}, "closed_at_quality": "exact"}
    assert bugs(sample("bugzilla.csv"), **options)["101"]["closed_is_exact"] is False
    estimated = bugs(sample("jira.csv"), closed_at_quality="estimated")
    assert estimated["TEA-1"]["closed_is_exact"] is False


def test_a_misspelt_mapping_lists_the_real_headers():
    with pytest.raises(InputError, match="no column 'Resolvd'.*'Issue key'"):
        parse(sample("jira.csv"), columns={"closed_at": "Resolvd"})


def test_a_mapping_for_other_files_of_the_source_is_only_reported():
    parsed = parse(sample("jira.csv"), columns={"bug_id": "Nr", "opened_at": "Datum"})
    assert list(by_id(parsed)) == ["TEA-1", "TEA-2"]
    assert "none of the headers" in parsed.warnings[0]


def test_live_replies():
    def live(text):
        return parse_delimited(Page(text.encode()), tracker="bugzilla")

    assert len(live('bug_id,"opendate"').records) == 0
    assert live('bug_id,"opendate"\n1,"2020-01-02"\n2,"soon"\nTotal failure').rejects == [
        Reject("2", "line 3", "its filing date cannot be read as a date"),
        Reject(None, "line 4", "it has 1 cell where the header has 2"),
    ]
    with pytest.raises(InputError):
        live("Down for maintenance, sorry\n")
