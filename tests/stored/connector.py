"""A connector as the manual of 0.1 showed it, which must run unchanged."""

from pipeline.errors import SourceError
from pipeline.sources.records import Record, instant, parse_items
from pipeline.sources.replies import decode_json


def parse(page):
    def record(bug):
        opened_at = instant(bug["filed"], "filed")
        return Record(
            bug_id=str(bug["id"]), tracker="toy", opened_at=opened_at, status=bug["state"]
        )

    return parse_items(decode_json(page.body), record, lambda bug: bug["id"])


PARSERS = {"toy/bugs": parse}  # archives hold this name for ever


def fetch(source, client, harvest):
    def read(reply):
        if reply.status != 200:
            raise client.unexpected(reply)
        return reply.body, reply.json()

    after = harvest.position.get("after", 0)
    while True:
        query = {"after": after, "since": harvest.since.isoformat() if harvest.since else ""}
        body, bugs = client.request(f"{source.url}/bugs", read, params=query)
        if not bugs:  # a short page may only be a silent cap
            return
        if bugs[-1]["id"] <= after:
            raise SourceError("The tracker repeats a page. Check the source's url.")
        harvest.store("toy/bugs", body)
        after = bugs[-1]["id"]
        harvest.checkpoint(after=after)
