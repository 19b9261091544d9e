"""The walk over a Redmine's issues by rising id, which no edit or deletion can shift.

Every reply counts the issues that are left, so the walk ends only when the site's own count is met.
"""

from functools import cached_property
from typing import Any

from pipeline.errors import BrokenReplyError, TransientError
from pipeline.sources.client import Client
from pipeline.sources.protocol import Recorder
from pipeline.sources.redmine.api import PAGE, Api, Found, NoIdFilterError
from pipeline.sources.redmine.replies import ISSUES, VERSIONS, affected_version
from pipeline.sources.redmine.source import RedmineSource
from pipeline.sources.walks.gaps import BREAKS_ITS_PAGE
from pipeline.sources.walks.isolation import unwell
from pipeline.sources.walks.listed_names import is_renamed
from pipeline.sources.walks.names import warn_of_empty

_NARROWING = 10  # a page that fails is read as this many smaller ones
_MOST_BROKEN_IN_A_ROW = 10
_MOST_ASKED_ABOUT = 20  # projects with no changed issue, or missing bugs, in one refresh
_HIGHEST_ID = 2**31 - 1


def fetch(source: RedmineSource, client: Client, recorder: Recorder) -> None:
    api = Api(source, client)
    roots = api.wanted() or [""]
    walk = _Walk(api, recorder, roots, source.version_field)
    # A release changes no issue, so a project without news is asked too.
    held = set(recorder.held()["project"].unique().to_pylist())
    known = [it for it in api.projects if it["name"] in held or it["identifier"] in roots]
    for project in known[:_MOST_ASKED_ABOUT]:
        walk.learn_versions(project)
    if walk.since and not recorder.position and is_renamed(recorder, walk.names, walk.ask_for):
        walk.since = None
    is_whole = walk.since is None
    for root in roots:
        walk.project(root)
    if not is_whole:
        walk.ask_for(recorder.rejected())
    elif len(roots) > 1 and len(missing := recorder.unlisted()) <= _MOST_ASKED_ABOUT:
        walk.ask_for(missing["bug_id"].to_pylist())  # one may have moved to a project already read
    if is_whole and not recorder.listed_count:
        warn_of_empty("projects", source.projects or [source.url], ())
    recorder.doubt_silence(lambda: [root for root in roots[:1] if api.count(root) != 0])
    if is_whole:
        api.check_key()  # had it lapsed on the way, private bugs would now vanish
    recorder.commit(listed_all=is_whole)


class _Walk:
    def __init__(self, api: Api, recorder: Recorder, roots: list[str], field: str | None) -> None:
        self.since = None if recorder.position.get("is_whole") else recorder.since
        self.names = {project["name"]: _categories(project) for project in api.projects}
        self._api, self._recorder, self._roots, self._field = api, recorder, roots, field
        self._done: list[str] = list(recorder.position.get("done", []))
        self._next: int = recorder.position.get("next", 0)  # all lower ids have been read
        self._identifiers = {project["id"]: project["identifier"] for project in api.projects}
        self._versions: dict[str, str] = {}
        self._shows_versions: dict[int, bool] = {}  # by project
        self._broken_in_a_row = 0
        self._known_broken = set(recorder.rejected())

    def project(self, project: str) -> None:
        if project not in self._done:
            while self._step(project, PAGE):
                pass
            self._done.append(project)
            self._next = 0
            self._checkpoint()

    def ask_for(self, bug_ids: list[str]) -> None:
        recorder = self._recorder
        for bug_id in filter(str.isdecimal, bug_ids):
            try:
                for root in self._roots:
                    if not recorder.is_listed(bug_id):
                        self._store(self._api.issues(root, int(bug_id), 1))
            except (BrokenReplyError, NoIdFilterError):
                continue
            if not recorder.is_listed(bug_id):
                recorder.departed([bug_id])

    def learn_versions(self, project: dict[str, Any]) -> None:
        if (id_ := project.get("id")) is None or id_ in self._shows_versions:
            return
        if found := self._api.versions(self._identifiers.get(id_, str(id_))):
            self._recorder.store(VERSIONS, found.body, {"project": project.get("name")})
            versions = {str(it.get("id")): str(it.get("name")) for it in found.items}
            self._versions |= versions
            if project.get("name") in self.names:
                self.names[project["name"]]["version"] = set(versions.values())
        self._shows_versions[id_] = found is not None

    def _step(self, project: str, size: int) -> bool:
        """Read up to `size` more issues, and say whether any are left."""
        try:
            found = self._api.issues(project, self._next, size, self.since)
        except BrokenReplyError as error:
            if size == 1:
                return self._step_over(project, error)
            return all(self._step(project, size // _NARROWING) for _ in range(_NARROWING))
        ids = found.ids
        self._store(found)
        if not ids and (found.total or found.items):
            raise TransientError(
                "Redmine counts more issues than it sends, so some would be lost. Refresh again "
                "later to resume."
            )
        if ids:
            self._next, self._broken_in_a_row = ids[-1] + 1, 0
            self._checkpoint()
        return bool(ids) and (found.total is None or len(found.items) < found.total)

    def _step_over(self, project: str, error: BrokenReplyError) -> bool:
        """Find the id of the next issue, which cannot be read, by where the count drops."""

        def left_from(first: int) -> int:
            return self._api.count(project, first, self.since) or 0

        left = left_from(self._next)
        if not left:
            raise unwell(error)
        low, step = self._next, 1
        while low < _HIGHEST_ID and left_from(low + step) >= left:
            low, step = low + step, step * 2
        while step := step // 2:
            low += step if left_from(low + step) >= left else 0
        self._broken_in_a_row += str(low) not in self._known_broken
        if self._broken_in_a_row > _MOST_BROKEN_IN_A_ROW:
            raise unwell(error)
        try:
            self._api.issues(project, low, 1, self.since)
        except BrokenReplyError:
            if left_from(self._next) == left == left_from(low):  # else the list has changed
                self._recorder.reject(str(low), BREAKS_ITS_PAGE)
                self._next = low + 1
                self._checkpoint()
        return True

    def _store(self, found: Found) -> None:
        if not found.items:
            return
        versions: dict[str, str | None] = {}
        for issue in found.items:
            self.learn_versions(project := issue.get("project") or {})
            held = affected_version(issue, self._field) or ""
            if held in self._versions:
                versions[held] = self._versions[held]
            elif held.isdecimal() and not self._shows_versions.get(project.get("id", 0)):
                versions[held] = None  # most likely an id, which must not pass for a name
        context: dict[str, Any] = {"versions": versions, "version_field": self._field}
        if any("is_closed" not in (issue.get("status") or {}) for issue in found.items):
            context["closed_statuses"] = self._closed_statuses
        self._recorder.store(ISSUES, found.body, context)

    @cached_property
    def _closed_statuses(self) -> list[int]:
        return self._api.closed_statuses()

    def _checkpoint(self) -> None:
        self._recorder.checkpoint(done=self._done, next=self._next, is_whole=self.since is None)


def _categories(project: dict[str, Any]) -> dict[str, set[str]]:
    listed = project.get("issue_categories")
    return {} if listed is None else {"component": {category["name"] for category in listed}}
