"""Split one row of delimited text, forgiving what can be forgiven."""

import re
from typing import NamedTuple

DELIMITERS = (b",", b";", b"\t", b"|")
QUOTED = rb'"[^"]*(?:""[^"]*)*"'

_ESCAPED = rb'"[^"\\]*(?:\\.[^"\\]*)*"'  # as MySQL and PHP write a quote inside a cell


class Split(NamedTuple):
    cells: list[str]
    end: int  # where the next row starts
    unclosed: bool  # a quote opens a cell and nothing closes it


class Splitter:
    """The csv module would do, but that it lets an unclosed quote run on without a word."""

    def __init__(self, delimiter: bytes) -> None:
        self.delimiter = delimiter
        self.escaped = re.escape(delimiter) if delimiter == b"|" else delimiter
        self._cell = re.compile(
            rb"(?: *(%b) *| *(%b) *|([^%b\n]*))(%b|\r?\n|\r?\Z)"
            % (QUOTED, _ESCAPED, self.escaped, self.escaped)
        )

    def row_pattern(self, width: int) -> bytes:
        """A row of exactly `width` cells that any CSV reader would read alike."""
        cell = rb'(?:%b| *(?:[^ "%b\r\n][^%b\r\n]*)?)' % (QUOTED, self.escaped, self.escaped)
        return rb"%b(?:%b%b){%d}" % (cell, self.escaped, cell, width - 1)

    def split(self, text: bytes, start: int = 0, stop: int | None = None) -> Split:
        stop = len(text) if stop is None else min(stop, len(text))
        end = text.find(b"\n", start, stop) + 1 or stop
        line = text[start:end].rstrip(b"\r\n")
        if line and b'"' not in line and b"\r" not in line:  # far quicker
            return Split(line.decode(errors="replace").split(self.delimiter.decode()), end, False)
        cells, unclosed = [], False
        while found := self._cell.match(text, start, stop):
            quoted, escaped, plain, ending = found.groups()
            if quoted:
                cell = quoted[1:-1].replace(b'""', b'"')
            elif escaped:
                cell = re.sub(rb'\\(["\\])', rb"\1", escaped[1:-1])
            else:
                cell = plain.rstrip(b"\r")
                unclosed |= cell.lstrip().startswith(b'"') and cell.count(b'"') % 2 == 1
            cells.append(cell.decode(errors="replace"))
            start = found.end()
            if ending != self.delimiter:
                break
        return Split(cells, start, unclosed)


def miscount(cells: int, width: int) -> str:
    return f"it has {cells} {'cell' if cells == 1 else 'cells'} where the header has {width}"


def with_plain_line_ends(text: bytes) -> bytes:
    """Undo old Macs' CR, the CR CR LF of a careless Windows script, and DOS's end mark."""
    head = text[: 2**16]
    if b"\r\r\n" in head:
        text = text.replace(b"\r\r\n", b"\n")
    elif b"\r\n" not in head and 0 <= head.find(b"\r") < (head + b"\n").find(b"\n"):
        text = text.replace(b"\r", b"\n")
    return text.rstrip(b"\x1a\x00")
