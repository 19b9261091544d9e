"""Replies of a real debbugs, replayed over HTTP, against the truth of its made-up bugs."""

import re
from xml.etree import ElementTree

import pytest

from bugtide.demo.debbugs import SampleDebbugs
from bugtide.demo.server import Request, Response, SampleBug
from pipeline.sources.debbugs.soap import calls
from pipeline.sources.debbugs.soap.statuses import parse_statuses
from pipeline.sources.records import Page
from tests.reference import reference
from tests.workspaces import at, close

CLOSINGS = {
    "400003": "03-15",
    **dict.fromkeys(("400004", "400005", "400006"), "06-02"),
    **{"400007": "06-01", "400011": "06-03", "400015": "06-13"},
}


@pytest.fixture(autouse=True)
def _recordings():
    """Skips here, since a skip in a server's thread would not reach the test."""
    reference("wire/debbugs")


def body(file):
    return reference(f"wire/debbugs/{file}.xml").read_bytes()


def recorded(file):
    return Response(body(file), "text/xml; charset=utf-8", 500 if "fault" in file else 200)


def records(file):
    return {r["bug_id"]: r for r in parse_statuses(Page(body(file))).records.to_pylist()}


def test_a_refresh_gives_the_truth(start):
    def answer(request):
        if b"get_bugs" in request.body:
            return recorded("soap/get_bugs_no_filter")
        if b"get_status" in request.body:
            return recorded("soap/get_status_many")
        number = re.search(rb">(\d+)<", request.body)[1].decode()
        return recorded(f"soap/get_bug_log_{number.replace('400006', '400004')}")  # its twin

    rig = start("debbugs")
    rig.tracker = answer
    rig.mine.refresh()
    bugs = rig.mine.bugs
    assert sorted(bugs.index) == [str(number) for number in range(400001, 400017)]
    closed = bugs[bugs.outcome != "open"]
    noon = closed.closed_at.dt.round("min").dt.strftime("%Y-%m-%d %H:%M")
    assert noon.to_dict() == {bug: f"2007-{day} 12:00" for bug, day in CLOSINGS.items()}
    assert set(closed.closed_at_quality) == {"exact"}
    assert bugs.duplicate_of.dropna().to_dict() == {"400005": "400004", "400006": "400004"}
    assert bugs.opened_at["400002"] == at("2007-01-31 23:59:30")
    assert bugs.opened_at["400016"] == at("2007-06-12 12:00")  # when it was cloned
    assert bugs.title["400001"] == "frob: crashes on empty <input> & exits"
    assert bugs.title["400010"] == "1.10"
    assert not bugs.title["400002"].isascii()
    assert bugs.project[["400008", "400009"]].tolist() == ["frob", "frob"]
    assert bugs.project["400014"] == bugs.component["400014"]
    assert not rig.mine.manifest["warnings"]


@pytest.mark.parametrize(
    "case",
    [
        *("one", "known_and_unknown", "non_ascii", "merged", "archived", "reopened", "clone"),
        *("multi_package", "src_package", "numeric_subject", "positional"),
    ],
)
def test_a_few_statuses_read_like_many(case):
    few = records(f"soap/get_status_{case}")
    assert few
    assert few.items() <= records("soap/get_status_many").items()


@pytest.mark.parametrize(
    "file", ["soap/get_status_none", "soap/get_status_unknown_id", "live/2015-get_status_empty"]
)
def test_no_status_is_no_record_and_no_reject(file):
    parsed = parse_statuses(Page(body(file)))
    assert (len(parsed.records), parsed.rejects) == (0, [])


def test_every_list_of_ids_has_the_length_that_it_declares():
    files = sorted(reference("wire/debbugs").glob("[sl]*/*get_bugs_*.xml"))
    assert len(files) == 19
    for file in files:
        declared = re.search(rb'arrayType="xsd:\w+\[(\d+)\]', file.read_bytes())[1]
        ids = {int(calls.text(item)) for item in calls.result(file.read_bytes())}
        assert len(ids) == int(declared), file.name


@pytest.mark.parametrize(
    "case", ["unknown_key", "unknown_method", "non_numeric_id", "log_unknown_bug"]
)
def test_a_fault_is_not_no_bugs(start, case):
    rig = start("debbugs", retries=0)
    rig.tracker = lambda request: recorded(f"soap/fault_{case}")
    assert "The BTS failed on get_bugs: " in rig.ingest().error


def shape(content):
    """Every path of element names, with the type that it is sent as."""

    def paths(element, above):
        path = (*above, re.sub(r"^{.*}|\d+$", "", element.tag))
        yield path, element.get("{http://www.w3.org/2001/XMLSchema-instance}type")
        for child in element:
            yield from paths(child, path)

    return set(paths(ElementTree.fromstring(content), ()))


@pytest.mark.parametrize(
    "call",
    [
        *("get_bugs_src", "get_bugs_none", "get_bugs_two_packages", "get_status_many"),
        *("get_status_none", "get_status_unknown_id", "get_bug_log_400003"),
        "fault_log_unknown_bug",
    ],
)
def test_the_sample_bts_answers_in_the_shapes_of_the_real_one(call):
    filed = at("2007-01-10")
    bugs = [
        SampleBug(400001, "frob", filed, filed, "Größe", "frob", "1.0-1"),
        SampleBug(400003, "quux", filed, filed, "1.10", "quux", "", merged_with=(400004, 400005)),
    ]
    close(bugs[1], at("2007-03-15"))
    sample = SampleDebbugs(bugs)(Request("POST", "/", {}, {}, body(f"requests/{call}")))
    real = recorded(f"soap/{call}")
    assert (sample.status, sample.content_type) == (real.status, real.content_type)
    assert shape(sample.body) <= shape(real.body)
    assert max(len(path) for path, _ in shape(sample.body)) >= 4
