"""Real replies of GitHub, GitLab and Jira."""

import json
import re

import pytest

from bugtide.demo.server import Request, Response
from pipeline.sources.github.replies import read_issues as read_github
from pipeline.sources.gitlab.replies import read_issues as read_gitlab
from pipeline.sources.jira.replies import read_issues as read_jira
from tests.reference import reference
from tests.trackers.base import json_reply
from tests.trackers.forges import Github, Gitlab
from tests.workspaces import at, sample_bugs


def load(file):
    return json.loads(reference(file).read_bytes())


def recorded(stem, url):
    """With its Link header, pointed at the loopback server."""
    headers = reference(f"{stem}.headers.txt").read_text()
    link = re.sub(r"https://[^/]+", url, re.search(r"^Link: (.*)", headers, re.MULTILINE)[1])
    return Response(reference(f"{stem}.json").read_bytes(), "application/json", 200, {"Link": link})


def test_githubs_two_pages(start):
    rig = start("github", repository="robpike/ivy")
    pages = {page: recorded(f"wire/github/ivy-{page}", rig.url) for page in "12"}
    rig.tracker = lambda request: pages[request.value("page", "1")]
    rig.mine.refresh()
    funnel = {"fetched": 150, "rejected": 0, "excluded": {"pull-request": 72}, "counted": 78}
    assert rig.mine.manifest["funnel"] == funnel
    bugs = rig.mine.bugs
    assert bugs.outcome.value_counts().to_dict() == {"fixed": 74, "open": 4}
    assert bugs.closed_at["7"] == at("2015-07-30 00:31:27")
    assert set(read_github(load("wire/github/ivy-2.json")).records["project"].to_pylist()) == {
        "ivy"
    }


def test_gitlabs_first_page(start):
    rig = start("gitlab", repository="gitea/test_repo")
    first = recorded("wire/gitlab/issues-page-1", rig.url)
    rig.tracker = lambda request: json_reply([]) if request.value("page") else first
    rig.mine.refresh()
    bugs = rig.mine.bugs
    assert bugs.outcome.to_dict() == {"1": "fixed", "2": "duplicate"}
    assert bugs.closed_at["1"] == at("2019-11-28 08:46:23.275")
    assert bugs.labels["1"] == "bug\ndiscussion"
    assert read_gitlab(json.loads(first.body)).records["project"].to_pylist() == ["test_repo"] * 2


def test_zookeepers_issues():
    parsed = read_jira(load("data/zookeeper-jira-2018.json")["issues"])
    records = parsed.records
    assert (len(records), parsed.rejects) == (1827, [])
    assert len(records) - records["closed_at"].null_count == 1254
    assert set(records["project"].to_pylist()) == {"ZooKeeper"}


@pytest.mark.parametrize(
    ("tracker", "path", "file"),
    [
        (Github, "/repos/acme/frob/issues", "wire/github/ivy-1.json"),
        (Gitlab, "/api/v4/projects/acme%2Ffrob/issues", "wire/gitlab/issues-page-1.json"),
    ],
)
def test_the_test_forges_send_fields_that_the_real_ones_send(tracker, path, file):
    def shapes(issues):
        return {(name, type(value)) for issue in issues for name, value in issue.items()}

    reply = tracker(sample_bugs(3)[2:])(Request("GET", path, {"state": ["all"]}, {}, b""))
    assert len(shapes(json.loads(reply.body))) > 10
    assert shapes(json.loads(reply.body)) <= shapes(load(file))
