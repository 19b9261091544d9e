"""People become keyed hashes. The key stays in the raw archive."""

import hashlib
import re
import secrets
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.errors import BugtideError
from pipeline.formats.cells import may_hold
from pipeline.workspace.layout import Workspace
from pipeline.workspace.storage import checksum, write_bytes

ADDRESS = re.compile(r"[\w.+%-]{1,64}@[\w-]{1,63}(?:\.[\w-]{1,63})+")
MASK = "[address]"
PERSON_COLUMNS = ("reporter", "assignee")


def key_path(workspace: Workspace) -> Path:
    return workspace.raw / "people.key"


def read_key(workspace: Workspace) -> bytes:
    """The key, which is stored with its own checksum."""
    path = key_path(workspace)
    try:
        key, stated = path.read_bytes().decode().removesuffix("\n").split(" ")
        if checksum(key.encode()) == stated:
            return key.encode()
    except (FileNotFoundError, ValueError):
        pass
    raise BugtideError(
        f"{path} is missing or damaged. Restore it from a backup, or empty the file to start a "
        "new key, which changes every reporter and assignee hash."
    )


class People:
    def __init__(self, workspace: Workspace) -> None:
        path = key_path(workspace)
        unused = not any(workspace.raw.glob("*/journal.jsonl"))
        if path.stat().st_size == 0 if path.exists() else unused:
            key = secrets.token_hex(32)
            write_bytes(path, f"{key} {checksum(key.encode())}\n".encode())
            path.chmod(0o600)
        self._key = read_key(workspace)
        self.fingerprint = hashlib.blake2b(key=self._key, person=b"fingerprint").hexdigest()[:16]

    def hash(self, person: str) -> str | None:
        """The same for `Ann <ann@x.org>` and `ANN@x.org`; None for nobody."""
        identity = person.rpartition("<")[2].strip(" \t>").lower()
        if "(" in identity and (address := ADDRESS.search(identity)):
            identity = address.group()
        if not identity:
            return None
        return hashlib.blake2b(identity.encode(), key=self._key, digest_size=8).hexdigest()

    def hash_columns(self, records: pa.Table) -> pa.Table:
        for name in PERSON_COLUMNS:
            people = records[name].combine_chunks().dictionary_encode()
            hashes = pa.array(map(self.hash, people.dictionary.to_pylist()), pa.string())
            position = records.schema.get_field_index(name)
            records = records.set_column(position, name, hashes.take(people.indices))
        return records

    def mask_known(self, texts: pa.ChunkedArray, hashes: pa.ChunkedArray) -> pa.ChunkedArray:
        """Blank the addresses of the people in `hashes`. A name like getty@tty1.service stays."""
        if not may_hold(texts, "@"):
            return texts
        suspect = pc.fill_null(pc.match_substring(texts, "@"), False).combine_chunks()
        candidates = texts.filter(suspect).to_pylist()
        if not candidates:
            return texts
        known = set(pc.unique(hashes).to_pylist())
        masked = [
            ADDRESS.sub(lambda found: MASK if self.hash(found[0]) in known else found[0], text)
            for text in candidates
        ]
        return pc.replace_with_mask(texts, suspect, pa.array(masked, pa.string()))
