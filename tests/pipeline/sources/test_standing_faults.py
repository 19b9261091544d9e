"""Faults that last, or that ended, must not keep later bugs out."""

from bugtide.demo.bugzilla import SampleBugzilla
from bugtide.demo.debbugs import SampleDebbugs
from bugtide.demo.server import Response, serving
from tests.trackers import jira
from tests.workspaces import Mine, sample_bugs

FAULT = b"<Envelope><Body><Fault><faultstring>no</faultstring></Fault></Body></Envelope>"


def debian(folder, url, *packages, **keys):
    return Mine(
        folder, {"kind": "debbugs", "url": url, "source_packages": packages or ["frob"], **keys}
    )


def bugzilla(folder, url, **keys):
    return Mine(folder, {"kind": "bugzilla", "url": url, "products": ["frob"], **keys})


def test_scattered_bad_logs_do_not_hold_up_the_others(tmp_path):
    tracker, bad = SampleDebbugs(sample_bugs(120)), range(120, 48, -6)

    def answer(request):
        fails = b"get_bug_log" in request.body and any(b">%d<" % n in request.body for n in bad)
        return Response(FAULT, "text/xml", 500) if fails else tracker(request)

    with serving(answer) as url:
        mine = debian(tmp_path, url, closing_times=True, logs_per_run=9, retries=0)
        for _ in range(5):
            mine.refresh()
    assert mine.bugs.closed_at_quality.value_counts().to_dict() == {"exact": 28, "estimated": 12}


def test_scattered_ids_without_a_status_do_not_hold_up_new_bugs(tmp_path):
    *bugs, newest = sample_bugs(61)
    for bug in bugs:
        bug.archived = True
    listing, statuses = SampleDebbugs(bugs), SampleDebbugs(bug for bug in bugs if bug.id % 5)
    with serving(lambda r: (statuses if b"get_status" in r.body else listing)(r)) as url:
        mine = debian(tmp_path, url)
        mine.refresh()
        listing.bugs[61] = statuses.bugs[61] = newest
        mine.refresh()
    assert (len(mine.bugs), len(mine.table("rejects"))) == (49, 12)


def test_a_misspelt_package_beside_a_right_one_is_named(tmp_path, caplog):
    with serving(SampleDebbugs(sample_bugs(3))) as url:
        debian(tmp_path, url, "frob", "apahce2").refresh()
    assert "no bug for 'apahce2'. Check `source_packages`" in caplog.text


def test_a_new_key_fetches_the_old_bugs_that_it_reveals(tmp_path, monkeypatch):
    tracker = SampleBugzilla(sample_bugs(9))
    tracker.private = {2, 4}
    with serving(tracker) as url:
        mine = bugzilla(tmp_path, url, api_key_env="TEST_KEY")
        mine.refresh()
        tracker.private, tracker.required_key = set(), "opens-all-doors"
        monkeypatch.setenv("TEST_KEY", tracker.required_key)
        mine.refresh()
    assert len(mine.bugs) == 9


def test_an_empty_first_fetch_is_doubted_and_does_not_stick(tmp_path, caplog):
    tracker = SampleBugzilla(sample_bugs(9))
    tracker.private = set(tracker.bugs)
    with serving(tracker) as url:
        mine = bugzilla(tmp_path, url)
        mine.refresh()
        assert "no bug for 'frob'" in caplog.text
        tracker.private = set()
        mine.refresh()
    assert len(mine.bugs) == 9


def test_an_empty_history_reply_is_asked_for_again(tmp_path, caplog):
    tracker, empty = SampleBugzilla(sample_bugs(9)), [Response(b'{"bugs":[]}', "application/json")]
    with serving(lambda r: empty.pop() if empty and "history" in r.path else tracker(r)) as url:
        mine = bugzilla(tmp_path, url)
        mine.refresh()
        assert "no history for 3 bugs" in caplog.text
        mine.refresh()
    assert list(mine.bugs.closed_at_quality.dropna()) == ["exact"] * 3


def test_a_jira_that_ignores_a_search_by_key_fails_rather_than_lose_a_page(start, monkeypatch):
    names = jira._names
    monkeypatch.setattr(jira, "_names", lambda jql, of: set() if of == "key" else names(jql, of))
    rig = start("jira-server", 30)
    rig.tracker.broken = {20}
    assert "ignores a search by key" in rig.ingest().error
