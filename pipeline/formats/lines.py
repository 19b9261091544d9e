"""The physical lines of a text, as Arrow sees them without copying it."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

BLANK = rb'[\s",;|+=`-]*'  # also the rules that psql draws, and a closing code fence

_STEP = 2**18  # small enough to stay in the processor's cache


class Lines:
    """Each line keeps its line end."""

    def __init__(self, text: bytes) -> None:
        self.text = text
        octets = np.frombuffer(text, np.uint8)
        ends = [
            np.flatnonzero(octets[at : at + _STEP] == ord("\n")) + at + 1
            for at in range(0, len(text), _STEP)
        ]
        unended = np.array([] if text.endswith(b"\n") else [len(text)], np.int64)
        self.offsets = np.concatenate([np.zeros(1, np.int64), *ends, unended])
        buffers = [None, pa.py_buffer(self.offsets), pa.py_buffer(text)]
        self.array = pa.Array.from_buffers(pa.large_binary(), len(self.offsets) - 1, buffers)

    def matching(self, pattern: bytes) -> np.ndarray:
        found = pc.match_substring_regex(self.array, b"^(?:%b)\r?\n?$" % pattern)
        matches: np.ndarray = found.to_numpy(zero_copy_only=False)
        return matches

    def span(self, index: int) -> tuple[int, int]:
        return int(self.offsets[index]), int(self.offsets[index + 1])

    def index_at(self, position: int) -> int:
        return int(self.offsets.searchsorted(position))

    def joined(self, chosen: np.ndarray) -> pa.Buffer:
        """The chosen lines end to end; at least one must be chosen."""
        indices = np.flatnonzero(chosen)
        if indices[-1] - indices[0] + 1 == len(indices):
            return pa.py_buffer(self.text)[self.span(indices[0])[0] : self.span(indices[-1])[1]]
        return self.array.filter(chosen).buffers()[2][: int(np.diff(self.offsets)[indices].sum())]


def count_line_ends(content: pa.Buffer) -> int:
    octets = np.frombuffer(content, np.uint8)
    return sum(
        int(np.count_nonzero(octets[at : at + _STEP] == ord("\n")))
        for at in range(0, len(octets), _STEP)
    )
