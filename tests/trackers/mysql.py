"""bugs.mysql.com's search-csv.php. A bug's `project` is its category."""

import csv
import io
from datetime import UTC

from bugtide.demo.server import Response
from tests.trackers.base import NOT_FOUND, SERVER_ERROR, Tracker

_HEADER = ["ID", "Entered", "Modified", "Type", "Status", "Severity", "Version", "OS", "Summary"]
_STATUSES = {"": "Verified", "FIXED": "Closed", "DUPLICATE": "Duplicate", "WONTFIX": "Won't fix"}
_SEVERITIES = {"normal": "S3", "enhancement": "S4"}


class Mysql(Tracker):
    zone = UTC

    def __call__(self, request):
        if request.path != "/search-csv.php":
            return NOT_FOUND
        found = list(self.bugs.values())
        if request.value("status") != "All":
            found = [bug for bug in found if not bug.resolution]
        if request.value("severity") != "all":
            found = [bug for bug in found if bug.severity != "enhancement"]
        if categories := request.query.get("bug_type[]"):
            found = [bug for bug in found if bug.project in categories]
        by_id = request.value("order_by") == "id"
        found.sort(
            key=lambda bug: (
                bug.id
                if by_id
                else (self._modified(bug, self.indexed_at(bug)), self.tie_order(bug))
            ),
            reverse=request.value("direction") == "DESC",
        )
        limit = int(request.value("limit", "30").replace("All", "1000"))
        page = found[int(request.value("begin", "0")) :][: min(limit, self.cap)]
        if self.fails_on(page):
            return SERVER_ERROR
        text = io.StringIO()
        csv.writer(text).writerows([_HEADER, *map(self._row, page)])
        return Response(text.getvalue().encode(), "text/csv")

    def _row(self, bug):
        return [
            *(bug.id, self._local(bug.opened_at), self._modified(bug, bug.updated_at), bug.project),
            *(_STATUSES[bug.resolution], _SEVERITIES.get(bug.severity, bug.severity)),
            *(bug.version, bug.os, bug.title),
        ]

    def _modified(self, bug, moment):
        # The real form for an untouched bug is unknown; this is the most awkward one.
        return "0000-00-00 00:00:00" if moment == bug.opened_at else self._local(moment)

    def _local(self, moment):
        return f"{moment.astimezone(self.zone):%Y-%m-%d %H:%M:%S}"
