from dataclasses import replace
from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest

from bugtide.demo.server import SampleBug
from pipeline.sources.bugzilla.activity import parse_activity
from pipeline.sources.records import Page, ReadOptions
from tests.trackers.base import SERVER_ERROR, html_reply
from tests.workspaces import at, close, sample_bugs

NEW_YORK = "America/New_York"


def paths(rig):
    return [request.path for request in rig.requests]


def test_a_thousand_closed_bugs_take_at_most_fifteen_requests(start):
    bugs = sample_bugs(2000, step=timedelta(hours=5))
    for bug in bugs:
        if not bug.resolution:
            close(bug, bug.opened_at + timedelta(days=2))
    rig = start("bugzilla-rest", bugs)
    assert rig.mine.refresh().requests <= 2 * 15
    assert set(rig.mine.bugs.closed_at_quality) == {"exact"}


def test_a_wrong_product_is_named_with_the_nearest(start):
    health = start("bugzilla-rest", products=["frobb"]).ingest()
    assert "no product 'frobb'" in health.error
    assert "it has 'frob'" in health.error
    assert health.bad_input


@pytest.mark.parametrize("name", ["bugzilla-rest", "bugzilla-pages"])
def test_several_products_in_any_letter_case(start, name):
    bugs = sample_bugs(6)
    bugs[0].project = "other"
    rig = start(name, bugs, products=["FROB", "Other"])
    rig.ingest()
    rig.wait(days=1)
    rig.edit(2, project="other")
    rig.mine.refresh()
    assert rig.mine.bugs.project.value_counts().to_dict() == {"frob": 4, "other": 2}
    assert not rig.vanished()


def test_a_site_that_needs_a_key_says_where_to_put_it(start, monkeypatch):
    monkeypatch.delenv("ASF_KEY", raising=False)
    rig = start("bugzilla-rest", api_key_env="ASF_KEY")
    rig.tracker.required_key = "the-right-key"
    assert "requires a login. Create an API key" in rig.ingest().error
    monkeypatch.setenv("ASF_KEY", "a-wrong-key")
    assert "refused the API key. Check that the key in ASF_KEY" in rig.ingest().error


@pytest.mark.parametrize("name", ["bugzilla-rest", "bugzilla-pages"])
def test_a_bug_hidden_or_deleted_before_its_history_is_read_spoils_no_other(start, name):
    rig = start(name)
    before = rig.truth()

    def hide():
        if "history" in paths(rig)[-1] or "activity" in paths(rig)[-1]:
            rig.tracker.private = {3}
            rig.bugs.pop(9, None)

    rig.before_request = hide
    rig.mine.refresh()
    quality = rig.mine.bugs.closed_at_quality.dropna().to_dict()
    assert quality == {"3": "estimated", "6": "exact", "9": "estimated", "12": "exact"}
    assert rig.mined().keys() == before.keys()


def test_histories_that_always_fail_do_not_block_later_refreshes(start, caplog):
    rig = start("bugzilla-rest", retries=0)
    rig.fault = lambda reply: SERVER_ERROR if "history" in paths(rig)[-1] else reply
    rig.mine.refresh()
    assert "no history for 4 bugs" in caplog.text
    rig.file()
    rig.mine.refresh()
    assert len(rig.mine.bugs) == 13
    rig.heal()
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


def test_many_standing_rejects_do_not_pass_for_a_sick_server(start):
    rig = start("bugzilla-rest", 36, retries=0)
    rig.tracker.broken = set(range(1, 37, 3))
    rig.ingest()
    rig.mine.refresh()
    assert len(rig.mine.table("rejects")) == 12


def test_a_server_that_fails_on_every_record_is_sick(start):
    rig = start("bugzilla-rest", 36, retries=0)
    rig.tracker.broken = set(rig.bugs)
    assert "seems unwell" in rig.mine.attempt().error
    assert not rig.mine.manifest


def test_an_interface_can_be_forced(start):
    rig = start("bugzilla-pages", interface="rest")
    assert "`interface: pages`" in rig.ingest().error
    assert paths(rig) == ["/rest.cgi/product", "/rest/product"]
    rig.requests.clear()
    assert rig.ingest(rig.workspace(interface="pages")).error is None
    assert not any("rest" in path for path in paths(rig))


def test_rest_that_is_switched_off_falls_back_to_the_pages(start):
    rig = start("bugzilla-pages")
    rig.fail(lambda _: html_reply("Feature Disabled", '<div id="error_msg">Off.</div>'), times=1)
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


def test_the_pages_refuse_a_product_without_bugs(start):
    health = start("bugzilla-pages", products=["frob", "frobb"]).ingest()
    assert "no bug for 'frobb'" in health.error
    assert health.bad_input


def test_local_times_are_refused_until_the_zone_is_set(start):
    late = SampleBug(13, "frob", at("2023-02-01 04:30"), at("2023-02-01 04:30"))
    rig = start("bugzilla-pages", [*sample_bugs(12, step=timedelta(days=30)), late])
    rig.tracker.zone = ZoneInfo(NEW_YORK)
    assert f"{NEW_YORK} fits" in rig.ingest().error
    assert "-0400" in rig.ingest(rig.workspace(timezone="Etc/GMT+5")).error  # right in winter only

    rig.mine = rig.workspace(timezone=NEW_YORK)
    rig.ingest()
    rig.edit(2)
    rig.ingest()
    rig.wait(minutes=30)
    rig.turn(1)  # at an hour that reads as earlier than the last refresh
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


def test_without_xml_a_wrong_zone_is_still_reported(start, caplog):
    rig = start("bugzilla-pages")
    rig.tracker.zone, rig.tracker.has_xml = ZoneInfo(NEW_YORK), False
    rig.mine.refresh()
    assert "does not tell its time zone" in caplog.text
    assert "state times in EST" in rig.mine.manifest["warnings"][0]
    assert "exact" not in set(rig.mine.bugs.closed_at_quality)


@pytest.mark.parametrize(
    ("when", "utc"),
    [
        ("2023-11-05 01:30:00 EDT", "2023-11-05 05:30"),
        ("2023-11-05 01:30:00 EST", "2023-11-05 06:30"),
        ("2023-11-05 01:30 UTC", "2023-11-05 01:30"),
        ("2023-11-05 01:30:00 +03", "2023-11-04 22:30"),
    ],
)
def test_an_old_activity_table_and_its_times(when, utc):
    page = (
        "<table><tr><td><table border><tr><th>Who<th>When<th>What<th>Removed<th>Added</tr>"
        f"<tr><td>ann<td>{when}<td>Resolution<td>&nbsp;<td>FIXED</tr></table></table>"
    )
    parsed = parse_activity(Page(page.encode(), "", {"bug_id": "1"}, ReadOptions(NEW_YORK)))
    assert parsed.histories == {"1": [(at(utc), "resolution", "", "FIXED")]}


def test_activity_pages_are_read_a_share_at_a_time_and_only_once(start):
    rig = start("bugzilla-pages", histories_per_run=3)
    rig.mine.refresh()
    assert rig.mine.bugs.closed_at_quality.value_counts().to_dict() == {"exact": 3, "estimated": 1}
    rig.ingest()
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
    assert paths(rig).count("/show_activity.cgi") == 4


def test_a_summary_that_quotes_a_bot_wall_is_none(start):
    rig = start("bugzilla-pages")
    rig.edit(3, title="pow_challenge breaks /.within.website/")
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


def test_another_page_in_place_of_the_activity_is_not_no_changes(start):
    rig = start("bugzilla-pages")
    rig.fault = lambda reply: html_reply("Back soon") if "activity" in paths(rig)[-1] else reply
    assert "some other page" in rig.ingest().error
    rig.heal()
    rig.mine.refresh()
    assert rig.mined() == rig.truth()


def test_an_unreadable_record_is_rejected_alone_and_tried_again(start):
    rig = start("bugzilla-rest")
    filed = b'"creation_time":"2020-01-03T02:00:00Z"'
    rig.fail(lambda reply: replace(reply, body=reply.body.replace(filed, b'"creation_time":"?"')))
    rig.mine.refresh()
    assert rig.mine.table("rejects").bug_id.tolist() == ["1"]
    assert rig.mine.manifest["funnel"]["fetched"] == 12
    rig.heal()
    rig.mine.refresh()
    assert rig.mined() == rig.truth()
