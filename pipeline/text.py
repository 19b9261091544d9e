"""Bytes to text, for every file that people save."""

import codecs

from pipeline.errors import InputError


def decode_text(content: bytes, name: str, encoding: str | None = None) -> str:
    """Decode a user's file, called `name` in messages."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        return content.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{name} is not {encoding or 'UTF-8'} text. Save it as UTF-8.") from None
