"""The manifests that say what each source's tables were built from."""

import shutil
from typing import Any

from pipeline.config.sections import Config
from pipeline.tables.core import CORE_TABLES
from pipeline.workspace.layout import Workspace
from pipeline.workspace.sealing import read_sealed
from pipeline.workspace.storage import file_checksum, plain

Manifest = dict[str, Any]


def read_manifest(workspace: Workspace, name: str) -> Manifest:
    """What was built for a source; empty if nothing was, or if the manifest is damaged."""
    return read_sealed(workspace.tables_manifest(name))


def built_manifests(config: Config) -> dict[str, Manifest]:
    """Those of the sources that have tables, by name."""
    manifests = {name: read_manifest(config.workspace, name) for name in sorted(config.sources)}
    return {name: manifest for name, manifest in manifests.items() if manifest}


def wound_back_to(manifests: dict[str, Manifest]) -> str | None:
    cutoffs = (manifest["inputs"]["as_of"] for manifest in manifests.values())
    return next(filter(None, cutoffs), None)


def drop_unconfigured(config: Config) -> None:
    """Remove the tables of sources that have left the config. Their archives stay."""
    workspace = config.workspace
    for manifest in sorted(workspace.tables_manifest("*").parent.glob("*.json")):
        if manifest.stem not in config.sources:
            for table in CORE_TABLES:
                shutil.rmtree(workspace.partition(table.name, manifest.stem).parent, True)
            manifest.unlink()


def tables_hold(workspace: Workspace, name: str, inputs: dict[str, Any]) -> bool:
    """Whether a source's tables were built from these inputs, and are undamaged."""
    manifest = read_manifest(workspace, name)
    if manifest.get("inputs") != plain(inputs):
        return False
    paths = {table.name: workspace.partition(table.name, name) for table in CORE_TABLES}
    found = {table: path.exists() and file_checksum(path) for table, path in paths.items()}
    return bool(found == manifest["tables"])
