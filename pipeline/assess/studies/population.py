"""The files of packages that a config names: a refresh archives them, and studies read that."""

import json
from contextlib import suppress
from pathlib import Path

from pipeline.archive.journal import Entry, Journal, pack
from pipeline.config.sections import Config
from pipeline.errors import InputError
from pipeline.progress import log
from pipeline.sources.debbugs.builders import BUILDERS
from pipeline.sources.debbugs.source import DebianSource
from pipeline.sources.debbugs.systems.package_list import PackageList
from pipeline.sources.debbugs.systems.reading import file_content, parse_packages
from pipeline.workspace.storage import checksum

_FOLDER = "_lists"  # in the raw archive; no source's name starts like this
_FORMAT = "package-list"


def archive_package_lists(config: Config) -> None:
    journal = Journal(config.workspace.raw / _FOLDER)
    for place, path in _files(config).items():
        archived = _archived(journal, place, path.name)
        if archived and not path.exists():
            log.warning("%s is missing, so its archived copy is used.", path)
            continue
        try:
            content = file_content(path, path.name)
            if not archived or archived["sha256"] != checksum(content):
                parse_packages(content, path.name)
                journal.append_page(_FORMAT, pack(content), path.name, {"place": place})
        except InputError:
            if archived:  # an older copy must not hide the fault, which the study reports
                journal.append("reject", name=path.name, context={"place": place})


def list_checksums(config: Config) -> dict[str, str | None]:
    """By place in the config. None for a file that cannot be used, which its study then reports."""
    journal = Journal(config.workspace.raw / _FOLDER)
    checksums = {}
    for place, path in _files(config).items():
        archived = _archived(journal, place, path.name)
        checksums[place] = archived["sha256"] if archived else _checksum_now(path)
    return checksums


def read_population(config: Config, study: str, path: Path) -> PackageList:
    return _read(config, f"systems.hardware.{study}", path, "the population file")


def asked_of(config: Config, name: str, source: DebianSource) -> PackageList:
    """The source's `source_packages` when it was last refreshed."""
    given, place = source.source_packages, f"sources.{name}"
    if isinstance(given, Path):
        return _read(config, place, given, "the package list")
    # Once a file like dpkg-status is gone, the config reads its name as a package's.
    if len(given) == 1 and _archived(Journal(config.workspace.raw / _FOLDER), place, given[0]):
        return _read(config, place, Path(given[0]), "the package list")
    return source.wanted()


def archived_index(config: Config, source: str) -> dict[str, str]:
    """The builders of binary packages that came with a source's bugs."""
    journal = Journal(config.workspace.raw / source)
    pages = (entry for entry in journal.entries if entry.get("format") == BUILDERS)
    return {k: v for page in pages for k, v in json.loads(journal.read_page(page)).items()}


def _files(config: Config) -> dict[str, Path]:
    given = {
        **{
            f"sources.{name}": getattr(s, "source_packages", None)
            for name, s in config.sources.items()
        },
        **{f"systems.hardware.{name}": s.population for name, s in config.systems.hardware.items()},
    }
    return {place: path for place, path in given.items() if isinstance(path, Path)}


def _archived(journal: Journal, place: str, name: str) -> Entry | None:
    """The newest copy of the file of this name at this place in the config."""
    copies = (
        e for e in reversed(journal.entries) if (e["name"], e["context"]["place"]) == (name, place)
    )
    newest = next(copies, None)
    return newest if newest and newest["kind"] == "page" else None


def _read(config: Config, place: str, path: Path, role: str) -> PackageList:
    """A file that was never archived, as in a workspace of release 0.1, is read where it is."""
    journal, name = Journal(config.workspace.raw / _FOLDER), f"{role} {path.name}"
    if not (archived := _archived(journal, place, path.name)):
        return parse_packages(file_content(path, name), name)
    if _checksum_now(path) not in (None, archived["sha256"]):
        log.warning("%s has changed since it was archived. A refresh takes the change in.", path)
    return parse_packages(journal.read_page(archived), name)


def _checksum_now(path: Path) -> str | None:
    with suppress(InputError):
        return checksum(file_content(path, path.name))
    return None
