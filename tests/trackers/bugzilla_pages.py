"""A Bugzilla without REST: buglist.cgi as CSV, show_activity.cgi and show_bug.cgi as XML."""

import re
from datetime import UTC
from html import escape
from itertools import groupby

from bugtide.demo.server import Response
from tests.trackers.base import NOT_FOUND, SERVER_ERROR, Tracker, html_reply

_LABELS = {"project": "Product", "title": "Summary"}


class BugzillaPages(Tracker):
    zone = UTC
    has_xml = True
    private = frozenset()

    def __call__(self, request):
        if request.path == "/buglist.cgi" and request.value("ctype") == "csv":
            return self._list(request)
        if request.path == "/show_activity.cgi":
            return self._activity(int(request.value("id")))
        if request.path == "/show_bug.cgi" and self.has_xml:
            return self._xml([int(bug_id) for bug_id in request.query["id"]])
        return NOT_FOUND

    def _list(self, request):
        found = [bug for bug in self.bugs.values() if bug.id not in self.private]
        if products := {name.lower() for name in request.query.get("product", [])}:
            found = [bug for bug in found if bug.project.lower() in products]
        if ids := request.value("bug_id"):
            found = [bug for bug in found if str(bug.id) in ids.split(",")]
        for number in "12":
            field, test, value = (request.value(part + number) for part in "fov")
            if (field, test) == ("bug_id", "greaterthan"):
                found = [bug for bug in found if bug.id > int(value)]
            if (field, test) == ("delta_ts", "greaterthaneq"):
                found = [bug for bug in found if self._local(self.indexed_at(bug)) >= value]
        by_id = request.value("order") == "bug_id"
        found.sort(key=lambda bug: bug.id if by_id else (bug.status, -bug.id))
        found = found[: min(int(request.value("limit", "500")) or self.cap, self.cap)]
        columns = request.value("columnlist").split(",")
        if "opendate" in columns and self.fails_on(found):
            return SERVER_ERROR
        lines = [",".join(["bug_id", *(f'"{name}"' for name in columns)])]
        for bug in found:
            values = self._columns(bug)
            lines.append(",".join([str(bug.id), *(_cell(values[name]) for name in columns)]))
        return Response("\n".join(lines).encode(), "text/csv; charset=UTF-8")

    def _columns(self, bug):
        return {
            "product": bug.project,
            "component": bug.component,
            "version": bug.version,
            "op_sys": bug.os,
            "priority": "Normal",
            "bug_severity": bug.severity,
            "bug_status": bug.status,
            "resolution": bug.resolution or "---",
            "reporter": bug.reporter.partition("@")[0],
            "assigned_to": bug.assignee.partition("@")[0],
            "opendate": self._local(bug.opened_at),
            "changeddate": self._local(bug.updated_at),
            "short_desc": bug.title,
        }

    def _activity(self, bug_id):
        if bug_id not in self.bugs or bug_id in self.private:
            error = f'<div id="error_msg" class="throw_error">Bug #{bug_id} does not exist.</div>'
            return html_reply("Invalid Bug ID", f'<div id="bugzilla-body">{error}</div>')
        bug, rows = self.bugs[bug_id], []
        for when, group in groupby(bug.history, key=lambda change: change[0]):
            changes = list(group)
            span = f'<td rowspan="{len(changes)}">'
            start = f"{span}admin\n</td>{span}{self._local(when, ' %Z')}\n</td>"
            for _, name, old, new in changes:
                cells = (_LABELS.get(name, name.capitalize()), old or "---", new or "---")
                rows.append(start + "".join(f"<td>\n{escape(cell)}\n</td>" for cell in cells))
                start = ""
        head = "".join(f"<th>{name}</th>" for name in ("Who", "When", "What", "Removed", "Added"))
        table = "".join(f"<tr>{row}</tr>" for row in [head, *rows])
        back = f'<a title="{escape(bug.title)}" href="show_bug.cgi?id={bug_id}">bug {bug_id}</a>'
        body = f'<table id="bug_activity">{table}</table>' if rows else "<p>No changes.</p>"
        return html_reply(
            f"Changes made to bug {bug_id}", f'<div id="bugzilla-body">{back}{body}</div>'
        )

    def _xml(self, ids):
        bugs = "".join(
            f"<bug><bug_id>{bug.id}</bug_id>"
            f"<creation_ts>{self._local(bug.opened_at, ' %z')}</creation_ts>"
            f"<delta_ts>{self._local(bug.updated_at, ' %z')}</delta_ts></bug>"
            if (bug := self.bugs.get(bug_id))
            else '<bug error="NotFound"/>'
            for bug_id in ids
        )
        head = '<?xml version="1.0"?>\n<!DOCTYPE bugzilla SYSTEM "page.cgi?id=bugzilla.dtd">\n'
        return Response(f"{head}<bugzilla>{bugs}</bugzilla>".encode(), "application/xml")

    def _local(self, moment, suffix=""):
        return moment.astimezone(self.zone).strftime(f"%Y-%m-%d %H:%M:%S{suffix}")


def _cell(text):
    if re.fullmatch(r"\d+(\.\d+)?", text):
        return text
    guard = " " if text.startswith(("=", "+", "-", "@")) else ""
    return '"' + guard + text.replace('"', '""') + '"'
