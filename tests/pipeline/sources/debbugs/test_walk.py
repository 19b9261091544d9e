import re
from dataclasses import replace

from bugtide.demo.server import Response
from tests.workspaces import sample_bugs


def asked(rig, method):
    """The bug numbers in all calls of `method`."""
    calls = (request.body for request in rig.requests if method.encode() in request.body)
    return [int(number) for body in calls for number in re.findall(rb'int">(\d+)<', body)]


def test_source_and_binary_packages_archived_and_merged_bugs(start):
    bugs = sample_bugs(6)
    bugs[0].merged_with, bugs[1].merged_with = (2,), (1,)
    bugs[2].archived = True
    bugs[3].project, bugs[3].component = "quux", "libquux1"
    bugs[4].project = "other"
    bugs[5].project = "other, frob"
    rig = start("debbugs", bugs, packages=["LibQuux1"])
    rig.mine.refresh()
    table = rig.mine.bugs
    assert table.project.to_dict() == {**dict.fromkeys("1236", "frob"), "4": "quux"}
    assert table.excluded_reason.dropna().to_dict() == {"2": "duplicate"}


def test_archived_bugs_are_not_asked_for_again_until_unarchived(start):
    rig = start("debbugs", 6)
    rig.bugs[3].archived = rig.bugs[6].archived = True
    rig.ingest()
    rig.requests.clear()
    rig.turn(6)
    rig.mine.refresh()
    assert asked(rig, "get_status") == [1, 2, 4, 5, 6]
    assert rig.mined() == rig.truth()


def test_without_logs_closing_times_are_estimated(start):
    rig = start("debbugs", closing_times=False)
    rig.mine.refresh()
    assert set(rig.mine.bugs.closed_at_quality.dropna()) == {"estimated"}
    assert not asked(rig, "get_bug_log")


def test_logs_are_read_a_share_at_a_time_and_again_only_after_a_change(start):
    rig = start("debbugs", logs_per_run=3)
    rig.ingest()
    assert asked(rig, "get_bug_log") == [12, 9, 6]
    rig.ingest()
    rig.ingest(full=True)
    rig.edit(9)
    rig.mine.refresh()
    assert asked(rig, "get_bug_log") == [12, 9, 6, 3, 9]
    assert rig.mined() == rig.truth()


def test_a_budget_spent_on_logs_leaves_the_bugs_published(start, caplog):
    rig = start("debbugs", requests_per_hour=4)
    rig.mine.refresh()
    assert rig.mine.bugs.closed_at_quality.value_counts().to_dict() == {"exact": 2, "estimated": 2}
    assert "2 closing times stay estimated" in caplog.text


def test_a_wrong_package_is_an_error(start):
    health = start("debbugs", source_packages=["frobb"]).ingest()
    assert "Check source_packages" in health.error
    assert health.bad_input


def test_a_change_to_wrong_packages_costs_no_bug(start):
    rig = start("debbugs")
    rig.mine.refresh()
    assert "Check source_packages" in rig.workspace(source_packages="status").attempt().error
    assert not rig.vanished()


def test_an_id_without_a_status_is_recorded(start):
    rig = start("debbugs")
    rig.before_request = lambda: len(rig.requests) == 2 and rig.bugs.pop(5)
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
    assert rig.mine.table("rejects").bug_id.tolist() == ["5"]
    rig.mine.refresh()
    assert rig.mine.table("rejects").empty


def test_bytes_that_are_not_utf8_cost_no_bug(start):
    rig = start("debbugs", 2)
    rig.fail(lambda reply: replace(reply, body=reply.body.replace(b"fault 1", b"caf\xe9")))
    rig.mine.refresh()
    assert rig.mine.bugs.title["1"] == "Simulated caf\ufffd"


def test_a_redirect_to_the_challenge_is_a_bot_wall(start):
    rig = start("debbugs")
    rig.fail(lambda _: Response(b"", "text/html", 302, {"Location": "/.internal/challenge.html"}))
    assert "bot wall" in rig.ingest().error
    assert len(rig.requests) == 1
