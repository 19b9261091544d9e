"""Notes, warnings and errors on standard error, for the command and for served flows."""

import logging
import re
import shutil
import sys
import textwrap
from typing import TextIO

from pipeline.progress import log

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def inert(text: object) -> str:
    """Trackers' text must not drive the terminal."""
    return _CONTROL.sub(" ", str(text))


def wrapped(text: str, stream: TextIO) -> str:
    """On a terminal, lines break between words; paths stay whole, so that they can be copied."""
    if not stream.isatty():
        return inert(text)
    width = shutil.get_terminal_size().columns
    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, inert(text).split("\n")))


def complain(text: str) -> None:
    print(wrapped(f"Error: {text}", sys.stderr), file=sys.stderr)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        print(wrapped(prefix + record.getMessage(), sys.stderr), file=sys.stderr)


def show_notes() -> None:
    if not any(isinstance(handler, _Notes) for handler in log.handlers):
        log.addHandler(_Notes())
    log.setLevel(logging.INFO)
    log.propagate = False
