"""A manifest that lists every file of a folder with its checksum, and vouches for itself."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.workspace.layout import check_format
from pipeline.workspace.storage import file_checksum, fingerprint, read_disposable_json, write_json


@dataclass(frozen=True)
class Damage:
    path: Path
    fault: str
    remedy: str = ""


def write_sealed(path: Path, manifest: dict[str, Any]) -> None:
    write_json(path, {**manifest, "checksum": fingerprint(manifest)})


def read_sealed(path: Path) -> dict[str, Any]:
    """The manifest at `path`; empty if it is missing or damaged."""
    manifest = read_disposable_json(path)
    if isinstance(manifest.get("format_version"), int):
        check_format(manifest, path)
    return manifest if manifest.pop("checksum", None) == fingerprint(manifest) else {}


def checksums(folder: Path) -> dict[str, str]:
    files = {
        file.relative_to(folder).as_posix(): file for file in folder.rglob("*") if file.is_file()
    }
    return {name: file_checksum(files[name]) for name in sorted(files)}


def check_file(path: Path, expected: str) -> list[Damage]:
    if not path.is_file():
        return [Damage(path, "is missing")]
    return [] if file_checksum(path) == expected else [Damage(path, "does not match its checksum")]


def check_folder(folder: Path) -> list[Damage]:
    """What is wrong with a snapshot or an export."""
    path = folder / "manifest.json"
    manifest = read_sealed(path)
    if not manifest:
        return [Damage(path, "is damaged" if path.exists() else "is missing")]
    listed = manifest["files"].items()
    return [damage for name, expected in listed for damage in check_file(folder / name, expected)]
