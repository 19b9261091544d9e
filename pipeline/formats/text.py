"""Bytes to text, for every file that people save."""

import codecs
import re
from typing import NamedTuple

from pipeline.errors import InputError
from pipeline.progress import log

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "koi8_r"]
_CODE_PAGES += ["cp866", "cp932", "euc_jp", "gb18030", "big5", "cp949"]
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3,}|[\x81-\x83\x86-\x90\x9d]")
_STRAY = re.compile("[\udc80-\udcff]")
_ASCII = bytes(range(128))
_ENOUGH = 200
_STEP = 2**22


class Utf8(NamedTuple):
    content: bytes  # valid UTF-8 without a byte-order mark
    doubt: str | None = None  # a warning, where the encoding had to be guessed
    guess: str | None = None


def decode_text(content: bytes, name: str, encoding: str | None = None) -> str:
    """Decode a user's file, called `name` in messages. A guess is logged as a warning."""
    recoded = to_utf8(content, name, encoding)
    if recoded.doubt:
        log.warning("%s save it as UTF-8.", recoded.doubt)
    # A text that was pasted from a README may still stand in its code fence.
    return re.sub(r"(?s)\A```\w*(\r?\n.*\n)```\s*\Z", r"\1", recoded.content.decode())


def to_utf8(content: bytes, name: str, encoding: str | None = None) -> Utf8:
    """A byte-order mark outranks `encoding`. A doubt ends where its remedy is to follow."""
    if content.startswith(codecs.BOM_UTF8):
        encoding = None
        while content.startswith(codecs.BOM_UTF8):
            content = content[len(codecs.BOM_UTF8) :]
    elif stated := wide_encoding(content) or encoding:
        return Utf8(_recode(content, name, stated).removeprefix(codecs.BOM_UTF8))
    fault = first_fault(content)
    if fault is None:
        return Utf8(content)
    line = content.count(b"\n", 0, fault) + 1
    guess = _guess(content, fault)
    if guess == "utf-8":
        text = _STRAY.sub(_as_western, content.decode(errors="surrogateescape"))
        reading = "its stray bytes were read as cp1252"
    else:
        text, reading = content.decode(guess, "replace"), f"was read as {guess}"
    doubt = f"{name} is not UTF-8 (see line {line}) and {reading}. If letters look wrong,"
    return Utf8(text.encode(), doubt, guess)


def wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, told by the mark or else by the zero bytes of ASCII letters."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def first_fault(content: bytes) -> int | None:
    """Where the content stops being UTF-8. Goes step by step, to spare a large file a copy."""
    if content.isascii():
        return None
    view, start = memoryview(content), 0
    while start < len(content):
        is_last = start + _STEP >= len(content)
        try:
            start += codecs.utf_8_decode(view[start : start + _STEP], "strict", is_last)[1]
        except UnicodeDecodeError as error:
            return start + error.start
    return None


def _recode(content: bytes, name: str, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding; try utf-8 or cp1252.") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, line {line}: this is not {encoding} text. Save the file as UTF-8, or give "
            "its true encoding with `encoding` (--encoding)."
        ) from None


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _guess(content: bytes, fault: int) -> str:
    start = max(0, fault - _STEP)
    lines = content[start : fault + _STEP].splitlines()
    sample = b"\n".join([line for line in lines if not line.isascii()][:500])
    high = len(sample.translate(None, _ASCII))
    well_formed = len(sample.decode(errors="ignore").encode().translate(None, _ASCII))
    if well_formed >= 0.65 * high:
        return "utf-8"
    # Statistics mistake a few Western accents for other scripts, whose bytes come in runs.
    if sum(map(len, _NOT_WESTERN.findall(sample))) <= 0.2 * high:
        return "cp1252"
    words = b" ".join(re.findall(rb"[A-Za-z0-9]{0,20}[\x80-\xff][@-\xff]*", sample[:20_000]))
    # Too short for statistics, but only Cyrillic gives words with capitals in the right place.
    if len(words) < _ENOUGH and re.fullmatch(rb"(?:[\xc0-\xdf]?[\xe0-\xff]+(?: |$))+", words):
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
