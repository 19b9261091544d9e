"""Files that list packages."""

import gzip
import json
import lzma

import pytest

from pipeline.errors import InputError
from pipeline.sources.debbugs.systems import reading
from tests.workspaces import Mine

SOURCES = b"""Package: a
Binary: a,
 liba1
Maintainer: Ren\xe9 <r@example.org>
Package-List:
 liba1 deb libs optional

Package: g++

Package: g++
Version: 2

Package: old
Extra-Source-Only: yes
"""
PACKAGES = (
    b"Package: liba1\nSource: a (1.0-1)\nDescription: text\n Package: no-field\n\nPackage: g++\n"
)
STATUS = b"""Package: liba1
Status: install ok half-configured
Source: a

Package: g++
Status: deinstall ok installed

Package: old
Status: deinstall ok config-files
"""
DPKG_LIST = """Gewünscht=Unbekannt/Installieren/R=Entfernen/P=Vollständig Löschen/Halten
||/ Name        Version Architektur Beschreibung
+++-===========-=======-===========-============
iUR liba1:armhf 1.0-1   armhf       a library, for all
hi  g++         4:12-3  amd64       <a compiler>
rc  old         1       all         gone
un  never       <keine> <keine>     (keine Beschreibung vorhanden)
"""
APT_LIST = b"""
WARNING: apt does not have a stable CLI interface. Use with caution in scripts.

Listing...
liba1/stable,now 1.0-1 i386 [installed,automatic]
g++/stable-security 4:12-4 amd64 [upgradable from: 4:12-3]
old/now 1 all [residual-config]
never/stable 2 all
"""
PURLS = ["pkg:deb/debian/liba1@1?upstream=a%401.0", "pkg:deb/debian/g%2B%2B@12", "pkg:npm/old@1"]
CYCLONEDX = {
    "metadata": {"tools": {"components": [{"purl": "pkg:deb/debian/scanner"}]}},
    "components": [{"components": [{"purl": purl} for purl in PURLS]}],
}
SPDX = {"packages": [{"externalRefs": [{"referenceLocator": purl}]} for purl in PURLS]}
XML = "".join(f"<component><purl>{purl}</purl></component>" for purl in PURLS)
FILES = {
    "sources": SOURCES,
    "packages": PACKAGES,
    "packages on Windows": b"\xef\xbb\xbf" + PACKAGES.replace(b"\n", b"\r\n"),
    "status": STATUS,
    "status with old Mac line ends": STATUS.replace(b"\n", b"\r"),
    "apt list in colour": APT_LIST.replace(b"liba1/", b"\x1b[32mliba1\x1b[0m/"),
    "dpkg -l from a web page": DPKG_LIST.replace("  ", " \xa0").encode(),
    "dpkg -l": DPKG_LIST.encode(),
    "selections": b"liba1:amd64\t\tinstall\ng++\thold\nold\t\tdeinstall\n",
    "dpkg-query": b"liba1:amd64\t1.0-1\ng++\t4:12-3\n",
    "apt list": APT_LIST,
    "cyclonedx": json.dumps(CYCLONEDX).encode(),
    "cyclonedx xml": f'<bom xmlns="http://cyclonedx.org/"><components>{XML}</components></bom>'.encode(),
    "spdx": json.dumps(SPDX, indent=1).encode("utf-16"),
    "spdx tags": "\nExternalRef: PACKAGE-MANAGER purl ".join(["SPDXVersion: 2", *PURLS]).encode(),
    "buildroot": b'"PACKAGE","LICENSE","SOURCE SITE"\n"a","GPL, or\nMIT",""\n"g++","MIT",""\n',
    "buildroot, saved again": b"VERSION;PACKAGE\r\n1;a\r\n12;g++\r\n;\r\n",
    "names": b"# mine\nliba1:amd64\n\n g++  # old\na\n",
    "a column": b"sep=,\nMy packages\n\nname\na\ng++\n",
    "a column of a sheet": 'Package;\r\n"a";\r\n;\r\ng++;\r\n'.encode("utf-16"),
}


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress])
@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_installed_source_packages(name, pack):
    listed = reading.parse_packages(pack(FILES[name]), "it")
    assert listed.as_sources({"liba1": "a"}) == {"a", "g++"}


@pytest.mark.parametrize("name", ["sources", "packages", "status", "cyclonedx", "spdx"])
def test_some_formats_tell_which_source_builds_a_binary(name):
    assert reading.parse_packages(FILES[name], "it").builders["liba1"] == "a"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"# nothing\n", "names no package"),
        (b"", "names no package|empty"),
        (b"a\nb, c\n", "line 2"),
        (b"a\nb\tc\td\n", "line 2"),
        (b'// mine\n{"components": []}', "line 2"),
        (b"<html>Not found</html>", "line 1"),
        (b'{"components": [{"purl": "pkg:npm/a"}]}', "has no Debian package"),
        (b'{"components": [{"purl": "pkg:deb/debian/a"}', "cut short"),
        (FILES["cyclonedx xml"][:-9], "cut short"),
        (gzip.compress(SOURCES)[:-12], "damaged"),
        (lzma.compress(SOURCES)[:-12], "damaged"),
        (lzma.compress(b"a\n" * 1000), "too large"),
        (b"a\n" * 1000, "too large"),
    ],
    ids=range(13),
)
def test_a_bad_file_is_explained(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(reading, "MAX_BYTES", 1000)
    (tmp_path / "f").write_bytes(content)
    with pytest.raises(InputError, match=message):
        reading.read_package_file(tmp_path / "f", "the list")


def test_one_word_is_a_package_unless_it_is_or_looks_like_a_file(tmp_path):
    def read_as(word):
        mine = Mine(tmp_path, {"kind": "debbugs", "source_packages": word})
        return mine.config.sources["s"].source_packages

    (tmp_path / "status").touch()
    (tmp_path / "bash").mkdir()
    assert [read_as(word) for word in ("bash", "python3.11")] == [("bash",), ("python3.11",)]
    for word in ("status", "gone.txt", "lists/mine"):
        assert read_as(word) == tmp_path / word
    with pytest.raises(InputError, match="give a list of package names"):
        read_as({"bash": 1})
