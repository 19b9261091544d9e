"""A test tracker on loopback with a clock of its own, and a workspace that mines it."""

from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta

import pandas as pd

from bugtide.demo.bugzilla import SampleBugzilla
from bugtide.demo.debbugs import SampleDebbugs
from bugtide.demo.server import SampleBug, serving
from pipeline.archive.ingest import ingest
from pipeline.archive.recorder import Sweep
from tests.trackers.base import closed_at
from tests.trackers.bugzilla_pages import BugzillaPages
from tests.trackers.forges import Github, Gitlab
from tests.trackers.jira import JiraCloud, JiraServer, key_of
from tests.trackers.mantis import Mantis
from tests.trackers.mysql import Mysql
from tests.trackers.redmine import Redmine
from tests.workspaces import Mine, at, close, reopen


@dataclass(frozen=True)
class Connector:
    tracker: Callable
    source: dict
    bug_id: Callable = lambda bug: str(bug.id)
    knows_closings: bool = True
    notices_moves: bool = False  # out of the project, without a sweep
    names_broken: bool = True  # the id of a record that fails its page


_BUGZILLA = {"kind": "bugzilla", "products": ["frob"]}
_JIRA = {"kind": "jira", "projects": ["FROB"]}
CONNECTORS = {
    "bugzilla-rest": Connector(
        lambda bugs: SampleBugzilla(bugs, ["frob", "other"]), _BUGZILLA, notices_moves=True
    ),
    "bugzilla-pages": Connector(BugzillaPages, _BUGZILLA, notices_moves=True),
    "debbugs": Connector(
        SampleDebbugs,
        {"kind": "debbugs", "source_packages": ["frob"], "closing_times": True},
        notices_moves=True,
    ),
    "mysql": Connector(
        Mysql, {"kind": "mysql", "categories": ["frob"]}, knows_closings=False, names_broken=False
    ),
    "jira-server": Connector(JiraServer, _JIRA, key_of),
    "jira-cloud": Connector(JiraCloud, _JIRA, key_of),
    "github": Connector(Github, {"kind": "github", "repository": "acme/frob"}, names_broken=False),
    "gitlab": Connector(Gitlab, {"kind": "gitlab", "repository": "acme/frob"}, names_broken=False),
    "mantis": Connector(Mantis, {"kind": "mantis", "projects": ["frob"]}),
    "redmine": Connector(Redmine, {"kind": "redmine", "projects": ["frob"]}),
}


class Rig:
    def __init__(self, connector, bugs, folder):
        self.connector, self.folder = connector, folder
        self.tracker = connector.tracker(bugs)
        self.bugs = self.tracker.bugs
        self.now = at("2024-06-10")
        self.requests = []
        self.before_request = lambda: None
        self.fault = lambda reply: reply
        self.url = self.mine = None
        self._last_id = max(self.bugs, default=0)

    def answer(self, request):
        self.requests.append(request)
        self.before_request()
        return self.fault(self.tracker(request))

    def workspace(self, name="mine", sections=None, **settings):
        source = {**self.connector.source, "url": self.url, **settings}
        return Mine(self.folder / name, source, **sections or {})

    def ingest(self, mine=None, **sweep):
        """Fetch without building tables."""
        return ingest((mine or self.mine).config, "s", Sweep(**sweep))

    def fail(self, fault, *, after=0, times=10**9):
        """Answer `times` requests with `fault`, once `after` more have gone well."""
        first = len(self.requests) + after + 1
        self.fault = lambda reply: (
            fault(reply) if first <= len(self.requests) < first + times else reply
        )

    def heal(self):
        self.before_request, self.fault = lambda: None, lambda reply: reply
        self.tracker.broken = set()

    def wait(self, **span):
        self.now += timedelta(**span)

    def file(self):
        self._last_id += 1
        self.bugs[self._last_id] = SampleBug(self._last_id, "frob", self.now, self.now)

    def edit(self, bug_id, **fields):
        bug = self.bugs[bug_id]
        for name, value in (fields or {"title": f"{bug.title}!"}).items():
            bug.history.append((self.now, name, getattr(bug, name), value))
            setattr(bug, name, value)
        bug.updated_at, bug.archived = self.now, False

    def turn(self, bug_id):
        """Close an open bug, or reopen a closed one."""
        (reopen if self.bugs[bug_id].resolution else close)(self.bugs[bug_id], self.now)

    def truth(self):
        """By id: title, filing time, whether it is open, and the exact closing time."""
        exact = closed_at if self.connector.knows_closings else lambda bug: None
        return {
            self.connector.bug_id(bug): (bug.title, bug.opened_at, not bug.resolution, exact(bug))
            for bug in self.bugs.values()
            if bug.project == "frob"
        }

    def mined(self, mine=None):
        """The same from the `bugs` table, for bugs that have not vanished."""
        return {
            bug.Index: (
                bug.title,
                bug.opened_at,
                bug.outcome == "open",
                bug.closed_at if bug.closed_at_quality == "exact" else None,
            )
            for bug in (mine or self.mine).bugs.itertuples()
            if bug.excluded_reason != "vanished"
        }

    def vanished(self):
        bugs = self.mine.bugs
        return set(bugs.index[bugs.excluded_reason == "vanished"])


@contextmanager
def running(name, bugs, folder, **settings):
    rig = Rig(CONNECTORS[name], bugs, folder)
    with serving(rig.answer, lambda: rig.now) as rig.url:
        rig.mine = rig.workspace(**settings)
        yield rig


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def assert_same_tables(mine, fresh):
    """Equal but for the rows of vanished bugs, and people's hashes, whose keys differ."""
    bugs = [
        table[table.excluded_reason != "vanished"].drop(columns=["reporter", "assignee"])
        for table in (mine.bugs, fresh.bugs)
    ]
    pd.testing.assert_frame_equal(*bugs)
    for name in ("monthly", "monthly_breakdown", "rejects"):
        pd.testing.assert_frame_equal(mine.table(name), fresh.table(name))
