"""What the test trackers share. Each translates `SampleBug`s into its own words."""

import json

from bugtide.demo.server import Response


class Tracker:
    def __init__(self, bugs):
        self.bugs = {bug.id: bug for bug in bugs}
        self.cap = 10_000  # shortens pages without a sign
        self.broken = set()  # these fail every reply that would hold them
        self.lagging = {}  # by id: the earlier time of change under which the index still lists it
        self.filters_by_shown_time = False  # although it sorts by the index's
        self.tie_order = lambda bug: bug.id  # among bugs of one second

    def indexed_at(self, bug):
        return self.lagging.get(bug.id, bug.updated_at)

    def changed_since(self, bug, moment):
        return (bug.updated_at if self.filters_by_shown_time else self.indexed_at(bug)) >= moment

    def fails_on(self, page):
        return any(bug.id in self.broken for bug in page)


def closed_at(bug):
    closings = [when for when, name, old, _ in bug.history if name == "resolution" and not old]
    return closings[-1] if bug.resolution and closings else None


def json_reply(content, status=200, headers=None):
    body = json.dumps(content).encode()
    return Response(body, "application/json; charset=utf-8", status, headers or {})


def html_reply(title, body="", status=200, headers=None):
    page = f"<!DOCTYPE html>\n<html><head><title>{title}</title></head><body>{body}</body></html>"
    return Response(page.encode(), "text/html; charset=UTF-8", status, headers or {})


NOT_FOUND = html_reply("404 Not Found", status=404)
SERVER_ERROR = html_reply("500 Internal Server Error", status=500)
