"""Lists of packages as Debian's tools, Buildroot and people write them.

Each reader takes the text and its name, and gives None for a text in another format.
"""

import csv
import io
import re

from pipeline.errors import InputError
from pipeline.sources.debbugs.builders import built_by
from pipeline.sources.debbugs.systems.package_list import PackageList

_NAME = r"([a-z0-9][a-z0-9+.-]*)(?::[a-z0-9-]+)?"  # the architecture is no part of it
_FIELD = re.compile(
    r"^(Package|Source|Binary|Status|Extra-Source-Only):(.*(?:\n[ \t]+\S.*)*)", re.M | re.I
)
_NOT_INSTALLED = ("config-files", "not-installed")
_DPKG_LIST = re.compile(rf"^[uihrp]([ncHUFWti])R?[ \t]+{_NAME}[ \t]+(?:\d|<\w+>)", re.M)
_SELECTION = re.compile(rf"^{_NAME}[ \t]+(install|hold|deinstall|purge)[ \t]*$", re.M)
_WITH_VERSION = re.compile(rf"^{_NAME}\t(?:\d\S*)?$", re.M)
_APT_LIST = re.compile(rf"^{_NAME}/\S*[ \t]+\d\S*[ \t]+[a-z0-9-]+(?:[ \t]+\[(.*)\])?[ \t]*$", re.M)
_RESIDUAL = re.compile("[ck]onfig", re.I)  # apt translates `residual-config`
_HEADINGS = ("source", "source package", "package", "packages", "name", "project")
_MOST_HEADING_LINES = 4


def from_stanzas(text: str, _name: str) -> PackageList | None:
    """dpkg's status file, or a Sources or Packages index."""
    if not re.search("^Package:", text, re.M):
        return None
    builders: dict[str, str] = {}
    for stanza in re.split(r"\n[ \t]*\n", text):
        fields = {k.lower(): value.replace(",", " ").split() for k, value in _FIELD.findall(stanza)}
        is_removed = any(word in _NOT_INSTALLED for word in fields.get("status", ()))
        # An extra source is kept for licence reasons, and is no part of the release.
        if fields.get("package") and not is_removed and fields.get("extra-source-only") != ["yes"]:
            source = (fields.get("source") or fields["package"])[0]
            builders |= built_by(source, fields.get("binary", fields["package"][:1]))
    return PackageList(frozenset(builders.values()), builders=builders)


def from_dpkg(text: str, _name: str) -> PackageList | None:
    """`dpkg -l` in any language, `dpkg --get-selections` or `dpkg-query -W`."""
    if rows := _DPKG_LIST.findall(text):
        return PackageList(undecided=frozenset(name for state, name in rows if state not in "nc"))
    lines = len(re.findall(r"^\S", text, re.M))
    if len(rows := _SELECTION.findall(text)) == lines:
        return PackageList(
            undecided=frozenset(n for n, wish in rows if wish in ("install", "hold"))
        )
    if len(names := _WITH_VERSION.findall(text)) == lines:
        return PackageList(undecided=frozenset(names))
    return None


def from_apt(text: str, _name: str) -> PackageList | None:
    """Without --installed, `apt list` also has all that could be installed, which has no note."""
    rows = _APT_LIST.findall(text)
    if not rows:
        return None
    noted = [row for row in rows if row[1]] or rows
    return PackageList(undecided=frozenset(n for n, note in noted if not _RESIDUAL.search(note)))


def from_table(text: str, name: str) -> PackageList | None:
    """Buildroot's manifest.csv, or any table of several columns of which one has the packages."""
    lines = text.split("\n")
    for place, line in enumerate(lines[:_MOST_HEADING_LINES]):
        delimiter = max(",;\t|", key=line.count)
        header = [cell.strip(' "').casefold() for cell in line.split(delimiter)]
        heading = next((heading for heading in _HEADINGS if heading in header), None)
        if heading and sum(map(bool, header)) > 1:
            column = header.index(heading)
            body = io.StringIO("\n".join(lines[place + 1 :]))
            try:
                rows = list(csv.reader(body, delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise InputError(f"{name} is a damaged table ({error})") from None
            names = {
                row[column].strip() for row in rows if sum(map(bool, row)) > 1 and row[column:]
            }
            return PackageList(undecided=frozenset(names - {""}))
    return None


def from_names(text: str, name: str) -> PackageList:
    packages = []
    for number, line in enumerate(text.splitlines(), 1):
        entry = re.sub(r'^```.*|(^"?|\s)#.*', "", line)
        cells = [bare for cell in re.split("[,;\t]", entry) if (bare := cell.strip().strip('"'))]
        if len(cells) > 1 or re.search("[<>{}\0]", entry):
            raise InputError(
                f"line {number} of {name} is not one package's name; give one name a line, dpkg's "
                "status file, the output of `dpkg -l` or `apt list --installed`, an SBOM, "
                "Buildroot's manifest.csv, or a Debian Sources or Packages index"
            )
        packages += [re.sub(r":(?:amd64|arm64|armel|armhf|i386|all)$", "", cell) for cell in cells]
    # A spreadsheet's column has a heading, perhaps with a title above it.
    top = enumerate(packages[:_MOST_HEADING_LINES], 1)
    first = next((place for place, entry in top if entry.casefold() in _HEADINGS), 0)
    return PackageList(undecided=frozenset(packages[first:]))
