"""A live CSV reply: is it whole, and which bugs does it list?"""

import codecs
from collections.abc import Sequence

from pipeline.errors import BrokenReplyError, SourceError
from pipeline.formats.splitting import Split, Splitter
from pipeline.sources.replies import Reply


def csv_rows(reply: Reply, needed: Sequence[str]) -> list[dict[str, str]]:
    """The rows whose first `needed` column holds a number, keyed by headers in lower case."""
    reply.refuse_html()
    lines = _lines(reply.body.removeprefix(codecs.BOM_UTF8).strip())
    if not lines or lines[-1].unclosed or len(lines[-1].cells) < len(lines[0].cells):
        raise BrokenReplyError(f"{reply.url} sent a cut or garbled reply.")
    header = [name.strip().lower() for name in lines[0].cells]
    if lacking := [name for name in needed if name not in header]:
        raise SourceError(
            f"{reply.url} did not answer with the expected list of bugs: it has no column "
            f"{lacking[0]!r}. Check the source's url, or save an export and use a `file` source."
        )
    rows = (dict(zip(header, line.cells, strict=False)) for line in lines[1:])
    return [row for row in rows if row.get(needed[0], "").strip().isdecimal()]


def _lines(text: bytes) -> list[Split]:
    splitter, lines, start = Splitter(b","), [], 0
    while start < len(text):
        lines.append(splitter.split(text, start))
        start = lines[-1].end
    return lines
