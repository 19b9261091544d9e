"""Tell a saved file's format from its content. Each reader is imported only when it is needed."""

import re
from dataclasses import replace

from pipeline.formats.archives import is_archive, read_members
from pipeline.formats.faults import EXPORT_AGAIN, NotAnExportError
from pipeline.formats.safe_xml import BROWSERS_REMARK
from pipeline.formats.text import first_fault, to_utf8, wide_encoding
from pipeline.formats.unpacking import gunzip
from pipeline.sources.files.extent import finished
from pipeline.sources.records import Page, Parsed, Reject
from pipeline.sources.tabular.columns import find_header
from pipeline.sources.tabular.delimited import parse_delimited, with_doubt
from pipeline.sources.tabular.rows import read_rows
from pipeline.sources.tabular.sheets import parse_sheets

_HEAD = 2**12
_JSON = re.compile(r'\s*(?:(?://|```).*\s+)?(?:\{\s*["}]|\[\s*(?:[\[{\]"]|null|$))')
_MARKUP = re.compile(r"\s*<(?:[!?]|[\w:-]+(?:>\s*(?:<|$)|\s+[\w:-]+=))")
_DECLARED = re.compile(r"""<(?:\?xml[^>]*encoding|meta[^>]*charset)=["']?([\w-]+)""", re.IGNORECASE)
_UNPACK = "Unpack it and name the file or folder that comes out."
_WHOLE_FILE = ", so any bugs in this file are missing"
_OTHER_BINARIES = {
    rb"\xd0\xcf\x11\xe0": ("an old or password-protected Office file", "Save it as xlsx or CSV."),
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": ("a 7z, rar or zstd archive", _UNPACK),
    rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8": ("not text", "Export the bugs as CSV or JSON."),
}


def parse_any(page: Page) -> Parsed:
    try:
        parsed = _parse(replace(page, body=gunzip(page.body, page.name)))
    except NotAnExportError as error:
        if not page.context.get("in_folder"):
            raise
        return Parsed(rejects=[Reject(None, "", error.reason + _WHOLE_FILE)])
    return finished(parsed, page)


def _parse(page: Page) -> Parsed:
    if is_archive(page.body):  # importing unpacks one, unless it lies in another or is damaged
        read_members(page.body, page.name)
        raise NotAnExportError(page.name, "it is an archive that was not unpacked", _UNPACK)
    if page.body.startswith(b"PK\x03\x04"):
        from pipeline.formats.workbook import read_sheets

        return parse_sheets(read_sheets(page.body, page.name), page)
    if page.body.startswith(b"PAR1") and b"\0" in page.body[:_HEAD]:
        return _parse_parquet(page)
    head = _head(page)
    if _JSON.match(head):
        from pipeline.sources.files.json_exports import parse_json as parse
    elif _MARKUP.match(head) or re.match(BROWSERS_REMARK, head.encode()):
        from pipeline.sources.files.markup import parse_markup as parse
    else:
        return parse_delimited(page)
    text = to_utf8(page.body, page.name, _encoding(page, head))
    return with_doubt(parse(replace(page, body=text.content)), text)


def _parse_parquet(page: Page) -> Parsed:
    from pipeline.formats.parquet import Parquet
    from pipeline.sources.files.json_exports import parse_json

    table = Parquet(page.body, page.name)
    if table.holds_objects:  # a tracker's items, which its own reader knows
        return parse_json(replace(page, body=table.as_json_lines()))
    grid = table.grid(
        lambda names, rows: find_header([(None, names)], page, None, lambda _: rows)[1]
    )
    return read_rows(grid, page, footers=False)


def _head(page: Page) -> str:
    """The beginning of a text file, legible as far as it is ASCII."""
    start = page.body[:_HEAD]
    for signature, (what, advice) in _OTHER_BINARIES.items():
        if re.match(signature, start):
            raise NotAnExportError(page.name, f"it is {what}", advice)
    head = start.decode(wide_encoding(start) or "utf-8", "replace").lstrip("\ufeff")
    if not head.strip() and len(page.body) <= _HEAD:
        raise NotAnExportError(page.name, "it is empty", EXPORT_AGAIN)
    if head.count("\0") > 2 and "\n" not in head[: head.index("\0")]:
        raise NotAnExportError(page.name, "it is not text")
    return head


def _encoding(page: Page, head: str) -> str | None:
    """For JSON and markup. Editors convert a file to UTF-8 and leave its declaration as it was."""
    if wide_encoding(page.body) or first_fault(page.body) is None:
        return None
    if page.options.encoding or not (declared := _DECLARED.search(head)):
        return page.options.encoding
    # Browsers, too, take Latin-1 to mean its Windows superset.
    name = re.sub(r"(?i)^(?:iso-8859-1|latin-?1)$", "cp1252", declared[1])
    try:
        page.body.decode(name)
    except (LookupError, UnicodeError):
        return None
    return None if name.lower().startswith("utf") else name
