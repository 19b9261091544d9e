"""A bug's .summary, and whether the config wants the bug."""

from collections.abc import Mapping
from typing import NamedTuple

from pipeline.sources.debbugs.names import PREFIX_IS_SOURCE_FROM, package_names, sources_found_in

# Not Summary and Outlook, which are paragraphs out of mails.
_KEYS = frozenset(
    {"format-version", "date", "package", "subject", "submitter", "owner", "done", "severity"}
    | {"tags", "found-in", "fixed-in", "merged-with", "forwarded-to"}
)


class Selection(NamedTuple):
    """Packages in the form that `packages_of` gives; with none, every bug is wanted."""

    packages: frozenset[str] = frozenset()
    undecided: frozenset[str] = frozenset()  # wanted whichever source a bug's version names

    def wants(self, summary: Mapping[str, str]) -> bool:
        return (
            not self.packages
            or not self.packages.isdisjoint(package_names(packages_of(summary)))
            or summary.get("package", "").lower() in self.undecided
        )


def packages_of(summary: Mapping[str, str]) -> str:
    """`src:NAME` where the summary tells the source; else its binaries, which cleaning looks up."""
    package = summary.get("package", "")
    for source in sources_found_in(package, summary.get("found-in", "").split()):
        if source != package or whole_number(summary.get("date", "")) >= PREFIX_IS_SOURCE_FROM:
            return f"src:{source}"
    return package


def whole_number(text: str) -> int:
    """-1 for anything else."""
    return int(text) if text.isdecimal() and len(text) < 12 else -1


def read_summary(content: bytes) -> dict[str, str]:
    try:
        lines = content.decode().split("\n")
    except UnicodeDecodeError:
        lines = [_decoded(line) for line in content.split(b"\n")]
    fields = {}
    for line in lines:
        key, _, value = line.partition(":")
        if (key := key.lower()) in _KEYS and (value := value.strip()):
            fields[key] = value
    return fields


def _decoded(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1")
