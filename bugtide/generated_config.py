"""`demo` and `analyze` write a config of their own, and must not overwrite a user's."""

from pathlib import Path

from pipeline.errors import InputError
from pipeline.workspace.layout import Workspace


def claim_folder(folder: Path, heading: str) -> Path:
    """The config's path, if `folder` is unused or its config starts with `heading`."""
    workspace = Workspace(folder)
    workspace.check()
    path = folder / "config.yaml"
    if path.is_file() and path.read_bytes().removeprefix(b"\xef\xbb\xbf").startswith(
        heading.encode()
    ):
        return path
    for taken in (path, workspace.raw, workspace.tables, workspace.snapshots):
        if taken.exists():
            raise InputError(f"{taken} belongs to something else. Name another folder with --out.")
    return path
