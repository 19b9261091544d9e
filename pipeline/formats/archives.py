"""The files in a zip or tar archive. They are read in memory, so their paths lead nowhere."""

import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress

from pipeline.errors import InputError
from pipeline.formats.faults import EXPORT_AGAIN, NotAnExportError
from pipeline.formats.unpacking import check_unpacked_size, gunzip, unpacked_head

MOST_MEMBERS = 200_000
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OF_A_DOCUMENT = {"xl/workbook.xml", "[Content_Types].xml", "mimetype"}
_DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, ValueError, NotImplementedError),
)


def is_archive(body: bytes) -> bool:
    """Workbooks are zip files too, but no archives."""
    if not body.startswith(_ZIP):
        return unpacked_head(body)[257:262] == b"ustar"
    try:
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            return _OF_A_DOCUMENT.isdisjoint(archive.namelist())
    except _DAMAGE:
        return not any(part.encode() in body for part in _OF_A_DOCUMENT)


def read_members(body: bytes, name: str) -> dict[str, bytes]:
    """Regular files by their path. Links are passed over, and archives within stay packed."""
    members: dict[str, bytes] = {}
    size = 0
    try:
        for path, content in (_zipped if body.startswith(_ZIP) else _tarred)(body, name):
            size += _unpacked_size(content, name)  # else each packed member had a limit of its own
            check_unpacked_size(size, len(body), name)
            parts = path.replace("\\", "/").split("/")
            path = "/".join(part for part in parts if part not in ("", ".", ".."))
            # An archive can hold two files of one name.
            members[f"{path}~{len(members)}" if path in members else path] = content
    except _DAMAGE:
        reason = "it is an archive that is cut short or damaged"
        raise NotAnExportError(name, reason, EXPORT_AGAIN) from None
    return members


def only_file(body: bytes, name: str) -> bytes:
    """The unpacked content of a file, or of the one file in an archive."""
    if not is_archive(body):
        return gunzip(body, name)
    members = read_members(body, name)
    shown = [path for path in members if not path.rpartition("/")[2].startswith(".")]
    if len(shown) != 1:
        raise InputError(f"{name} holds {len(shown):,} files. Unpack it and name the one to read.")
    return gunzip(members[shown[0]], name)


def _unpacked_size(member: bytes, name: str) -> int:
    with suppress(NotAnExportError, *_DAMAGE):  # reading it will tell of the damage
        member = gunzip(member, name)
        if member.startswith(_ZIP) and not is_archive(member):
            with zipfile.ZipFile(io.BytesIO(member)) as workbook:
                return sum(part.file_size for part in workbook.infolist())
    return len(member)


def _zipped(body: bytes, name: str) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(body)) as archive:
        files = [member for member in archive.infolist() if not member.is_dir()]
        _check_count(len(files), name)
        # zipfile yields no more of a member than the size that is stated here.
        check_unpacked_size(sum(member.file_size for member in files), len(body), name)
        if any(member.flag_bits & 1 for member in files):
            advice = "Unpack it and name the folder."
            raise NotAnExportError(name, "it is an archive with a password", advice)
        for member in files:
            if member.external_attr >> 28 != 0o12:  # a link
                with archive.open(member) as stream:
                    yield member.filename, stream.read(member.file_size + 1)


def _tarred(body: bytes, name: str) -> Iterator[tuple[str, bytes]]:
    size = 0
    plain = gunzip(body, name)
    with tarfile.open(fileobj=io.BytesIO(plain), mode="r:") as archive:
        for count, member in enumerate(archive, 1):
            _check_count(count, name)
            if member.isfile() and (stream := archive.extractfile(member)):
                size += member.size  # a sparse file is larger than its share of the archive
                check_unpacked_size(size, len(body), name)
                yield member.name, stream.read()
        if not plain.startswith(bytes(tarfile.BLOCKSIZE), archive.offset):
            raise EOFError  # tarfile takes a cut between two members for the end


def _check_count(count: int, name: str) -> None:
    if count > MOST_MEMBERS:
        raise InputError(
            f"{name} holds more than the limit of {MOST_MEMBERS:,} files. Unpack it and name the "
            "folder."
        )
