"""The walk over Jira projects, in order of last change."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import filterfalse
from typing import Any

from pipeline.errors import BrokenReplyError, SourceError
from pipeline.sources.client import Client
from pipeline.sources.jira.replies import FIELDS, ISSUES, UNSEARCHABLE
from pipeline.sources.jira.search import MOST_KEYS, Found, QueryRefusedError, Search, one_of
from pipeline.sources.jira.source import JiraSource
from pipeline.sources.json_items import name_of
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.by_change import walk_by_change
from pipeline.sources.walks.gaps import is_gap
from pipeline.sources.walks.isolation import HiddenBugError, Isolator, batched, unwell
from pipeline.sources.walks.listing import ListPage, Row, row_of
from pipeline.sources.walks.names import refuse_empty
from pipeline.sources.walks.renames import follow_renames

_BATCH = 100
_LIGHT = ("updated",)


class _NoKeySearchError(SourceError):
    """The site ignores or refuses a search by key."""


def fetch(source: JiraSource, client: Client, recorder: Recorder) -> None:
    search = Search(source, client)
    held = recorder.held()
    keys = {_project_of(bug_id) for bug_id in held["bug_id"].to_pylist()}
    # Cloud answers an unknown project, and a wrong key, with no issues.
    refuse_empty(
        "projects",
        source.projects,
        [*keys, *held["project"].unique().to_pylist()],
        lambda name: search(one_of("project", [name]), _LIGHT, 1).issues,
        f"A private project needs a key. {client.key_advice()}",
    )
    listing = _Listing(search, source.projects, recorder)
    whole = walk_by_change(listing, recorder)
    listing.fetch_unlisted(listing.rejected)
    if not whole:
        with suppress(_NoKeySearchError):  # a new name then waits for a sweep
            follow_renames(recorder, listing.isolator.fetch_all, _BATCH)
    recorder.commit(listed_all=whole)


class _Listing:
    def __init__(self, search: Search, projects: Sequence[str], recorder: Recorder) -> None:
        self._search, self._recorder = search, recorder
        self._projects = one_of("project", projects)
        self.is_numbered = len(projects) == 1
        self._wanted = {name.casefold() for name in projects}  # keys, names or numbers
        # The keys of projects that were taken out of the config are not worth a request each.
        held = recorder.held().group_by("project").aggregate([("bug_id", "min")]).to_pylist()
        self._dropped = {
            _project_of(row["bug_id_min"])
            for row in held
            if self._wanted.isdisjoint([_project_of(row["bug_id_min"]), row["project"].casefold()])
            and not any(map(str.isdecimal, projects))
        }
        self.rejected = {key for key in recorder.rejected() if not is_gap(key)}
        self.isolator = Isolator[str](
            self._store_keys,
            probe=lambda: search(self._projects, _LIGHT, 1),
            on_broken=recorder.reject,
            on_hidden=lambda key: self._ask_or_drop([key]),
            known_broken=self.rejected,
        )

    def page(self, since: datetime | None, size: int, following: str | None) -> ListPage:
        jql = f"{self._changed(since)} ORDER BY updated ASC, key ASC"
        try:
            found = self._search(jql, FIELDS, size, following)
            self._recorder.store(ISSUES, found.body)
        except BrokenReplyError:
            found = self._keys_only(jql, size, following)
            self.isolator.fetch_all(_keys(found))
        rows = [
            row_of(issue.get("key"), name_of(issue, "fields", "updated")) for issue in found.issues
        ]
        return ListPage(rows, found.following, found.total)

    def row(self, since: datetime | None, index: int) -> ListPage:
        return self.page(since, 1, str(index))

    def filed(self, since: datetime | None, following: str | None) -> ListPage:
        jql = f"{self._changed(since)} ORDER BY created DESC, key DESC"
        found = self._search(jql, ["key"], MOST_KEYS, following)
        try:
            self.fetch_unlisted(_keys(found))
        except _NoKeySearchError as error:
            self._recorder.doubt(f"The list could not be proved complete. {error}")
        return ListPage([Row(key, None) for key in _keys(found)], found.following)

    def ask(self, key: str) -> bool:
        found = None if _project_of(key) in self._dropped else self._search.issue(key, FIELDS)
        # An issue that has moved answers under its new key.
        if found and not self._wanted.isdisjoint(_project_names(found[1])):
            self._recorder.store(UNSEARCHABLE, found[0])
        return self._recorder.is_listed(key)

    def fetch_unlisted(self, keys: Iterable[str]) -> None:
        for batch in batched(sorted(filterfalse(self._recorder.is_listed, keys)), _BATCH):
            self.isolator.fetch_all(batch)

    def _changed(self, since: datetime | None) -> str:
        # A date in JQL is read in the caller's own zone; milliseconds since 1970 are not.
        changed = f" AND updated >= {int(since.timestamp()) * 1000}" if since else ""
        return self._projects + changed

    def _keys_only(self, jql: str, size: int, following: str | None) -> Found:
        """One bad record fails its whole page, but the page's keys may still be listed."""
        try:
            return self._search(jql, _LIGHT, size, following)
        except BrokenReplyError as error:
            if self._search.is_cloud:  # it has no offsets with which to step over a row
                raise unwell(error) from None
            raise

    def _store_keys(self, keys: Sequence[str]) -> None:
        missing = list(keys)
        while missing:
            try:
                jql = f"{self._projects} AND {one_of('key', missing)}"
                found = self._search(jql, FIELDS, len(missing))
            except QueryRefusedError as error:
                if any(key in str(error) for key in missing):
                    raise HiddenBugError(str(error)) from None
                raise _NoKeySearchError(str(error)) from None
            self._recorder.store(ISSUES, found.body)
            answered = set(_keys(found))
            # A moved issue answers under its new key, but then there are no more than asked for.
            if found.following and not answered <= set(missing):
                raise _NoKeySearchError(
                    "This Jira ignores a search by key, so issues that its pages do not deliver "
                    "would be lost. Save an export from it and use a `file` source."
                )
            if answered.isdisjoint(missing):
                break
            missing = [key for key in missing if key not in answered]
        self._ask_or_drop(missing)

    def _ask_or_drop(self, keys: Sequence[str]) -> None:
        for key in keys:
            try:
                if not self.ask(key):
                    self._recorder.departed([key])
            except BrokenReplyError as error:
                self._recorder.reject(key, str(error))


def _project_names(issue: dict[str, Any]) -> list[str]:
    said = (name_of(issue.get("fields") or {}, "project", part) for part in ("name", "id"))
    return [_project_of(issue["key"]), *(name.casefold() for name in said if name)]


def _project_of(key: str) -> str:
    return key.rpartition("-")[0].casefold()


def _keys(found: Found) -> list[str]:
    return [issue["key"] for issue in found.issues if isinstance(issue.get("key"), str)]
