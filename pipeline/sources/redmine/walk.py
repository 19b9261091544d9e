"""The walk over a Redmine's issues by rising id, which no edit or deletion can shift.

Every reply counts the issues that are left, so the walk ends only when the site's own count is met.
"""

from datetime import datetime
from functools import cached_property
from typing import Any

import pyarrow as pa

from pipeline.errors import BrokenReplyError, SourceError, TransientError
from pipeline.sources.client import Client
from pipeline.sources.protocol import Recorder
from pipeline.sources.redmine.api import PAGE, Api, Found
from pipeline.sources.redmine.replies import ISSUES, VERSIONS, affected_version
from pipeline.sources.redmine.source import RedmineSource
from pipeline.sources.walks.isolation import unwell

_NARROWING = 10  # a page that fails is read as this many smaller ones
_MOST_BROKEN_IN_A_ROW = 10
_MOST_ASKED_ABOUT = 20  # projects with no changed issue, in one refresh
_HIGHEST_ID = 2**31 - 1


def fetch(source: RedmineSource, client: Client, recorder: Recorder) -> None:
    api = Api(source, client)
    roots = api.wanted() or [""]
    held = recorder.held()
    is_whole = recorder.position.get("is_whole")
    if is_whole is None:
        is_whole = recorder.since is None or _is_renamed(api, held)

    walk = _Walk(api, recorder, source.version_field, None if is_whole else recorder.since)
    # A release changes no issue, so a project without news is asked too.
    names = set(held["project"].unique().to_pylist())
    known = [it for it in api.projects if it["name"] in names or it["identifier"] in roots]
    for project in known[:_MOST_ASKED_ABOUT]:
        walk.learn_versions(project)
    for root in roots:
        walk.project(root)
    if not is_whole:
        walk.retry_rejected(roots)
    recorder.doubt_silence(lambda: [root for root in roots[:1] if api.count(root) != 0])
    if is_whole:
        api.check_key()  # had it lapsed on the way, private bugs would now vanish
    recorder.commit(listed_all=is_whole)


def _is_renamed(api: Api, held: pa.Table) -> bool:
    """Renaming a project changes no issue's time. One that is not listed may only be closed."""
    listed = {project["name"] for project in api.projects}
    firsts = held.group_by("project").aggregate([("bug_id", "min")]).to_pylist()
    for first in [it for it in firsts if it["project"] not in listed][:_MOST_ASKED_ABOUT]:
        try:
            issues = api.issues("", int(first["bug_id_min"]), 1).items
        except BrokenReplyError:
            continue
        if not issues or issues[0].get("project", {}).get("name") != first["project"]:
            return True
    return False


class _Walk:
    def __init__(
        self, api: Api, recorder: Recorder, version_field: str | None, since: datetime | None
    ) -> None:
        self._api, self._recorder, self._field, self._since = api, recorder, version_field, since
        self._done: list[str] = list(recorder.position.get("done", []))
        self._next: int = recorder.position.get("next", 0)  # all lower ids have been read
        self._identifiers = {project["id"]: project["identifier"] for project in api.projects}
        self._versions: dict[str, str] = {}
        self._asked_about: set[int] = set()
        self._broken_in_a_row = 0
        self._known_broken = set(recorder.rejected())

    def project(self, project: str) -> None:
        if project not in self._done:
            while self._step(project, PAGE):
                pass
            self._done.append(project)
            self._next = 0
            self._checkpoint()

    def retry_rejected(self, roots: list[str]) -> None:
        recorder = self._recorder
        for bug_id in filter(str.isdecimal, sorted(self._known_broken)):
            try:
                for root in roots:
                    if not recorder.is_listed(bug_id):
                        self._store(self._api.issues(root, int(bug_id), 1))
            except BrokenReplyError:
                continue
            if not recorder.is_listed(bug_id):
                recorder.departed([bug_id])

    def learn_versions(self, project: dict[str, Any]) -> None:
        if (id_ := project.get("id")) is None or id_ in self._asked_about:
            return
        if found := self._api.versions(self._identifiers.get(id_, str(id_))):
            self._recorder.store(VERSIONS, found.body, {"project": project.get("name")})
            self._versions |= {str(it.get("id")): str(it.get("name")) for it in found.items}
        self._asked_about.add(id_)

    def _step(self, project: str, size: int) -> bool:
        """Read up to `size` more issues, and say whether any are left."""
        try:
            found = self._api.issues(project, self._next, size, self._since)
        except BrokenReplyError as error:
            if size == 1:
                return self._step_over(project, error)
            return all(self._step(project, size // _NARROWING) for _ in range(_NARROWING))
        ids = [int(it["id"]) for it in found.items if str(it.get("id")).isdecimal()]
        if ids and (ids[0] < self._next or ids != sorted(ids)):
            raise SourceError(
                "This Redmine does not page by id as asked, so bugs would be lost or repeated. "
                "If it is older than 3.3, save an export from it and use a `file` source."
            )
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
            return self._api.count(project, first, self._since) or 0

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
            self._api.issues(project, low, 1, self._since)
        except BrokenReplyError as again:
            if left_from(self._next) == left == left_from(low):  # else the list has changed
                self._recorder.reject(str(low), str(again))
                self._next = low + 1
                self._checkpoint()
        return True

    def _store(self, found: Found) -> None:
        if not found.items:
            return
        for issue in found.items:
            self.learn_versions(issue.get("project") or {})
        used = {affected_version(issue, self._field) for issue in found.items}
        context: dict[str, Any] = {
            "versions": {id_: name for id_, name in self._versions.items() if id_ in used},
            "version_field": self._field,
        }
        if any("is_closed" not in (issue.get("status") or {}) for issue in found.items):
            context["closed_statuses"] = self._closed_statuses
        self._recorder.store(ISSUES, found.body, context)

    @cached_property
    def _closed_statuses(self) -> list[int]:
        return self._api.closed_statuses()

    def _checkpoint(self) -> None:
        self._recorder.checkpoint(done=self._done, next=self._next, is_whole=self._since is None)
