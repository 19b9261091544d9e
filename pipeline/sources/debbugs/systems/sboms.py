"""The Debian packages of a software bill of materials: CycloneDX or SPDX."""

import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from pipeline.errors import InputError
from pipeline.formats.json_documents import read_documents
from pipeline.formats.safe_xml import local_name, parse_xml
from pipeline.sources.debbugs.builders import built_by
from pipeline.sources.debbugs.systems.package_list import PackageList

_PURL = re.compile(r"pkg:deb/(?:[^/?#]+/)?([^@?#]+)[^?#]*(?:\?([^#]*))?", re.IGNORECASE)
_TAGGED_PURL = re.compile(r"^ExternalRef:\s+\S+\s+purl\s+(\S+)", re.MULTILINE)
# Other places name packages that are not installed: tools, ancestors, advisories.
_HOLDERS = ("components", "packages", "externalRefs", "@graph", "predicate", "sbom")
_PURL_KEYS = ("purl", "referenceLocator", "software_packageUrl")


def from_sbom(text: str, name: str) -> PackageList | None:
    start = text.lstrip()[:2000]
    if re.match(r'\{\s*"|\[\s*\{', start):
        purls = list(_in_json([value for _, value in read_documents(text.encode(), name)[0]]))
    elif start.startswith("<") and "cyclonedx.org" in start:
        purls = _in_xml(text, name)
    elif re.search("^SPDXVersion:", text, re.MULTILINE):
        purls = _TAGGED_PURL.findall(text)
    else:
        return None
    builders: dict[str, str] = {}
    undecided = set()
    for purl in filter(None, map(_PURL.match, purls)):
        package = unquote(purl[1])
        qualifiers = dict(pair.partition("=")[::2] for pair in (purl[2] or "").split("&"))
        if upstream := re.match(r"[^@\s(]+", unquote(qualifiers.get("upstream", ""))):
            builders |= built_by(upstream[0], [package])
        else:
            undecided.add(package)
    if not builders and not undecided:
        raise InputError(
            f"{name} has no Debian package: only the entries of a CycloneDX or SPDX SBOM whose "
            "purl starts with pkg:deb count"
        )
    return PackageList(frozenset(builders.values()), frozenset(undecided), builders)


def _in_json(documents: list[Any]) -> Iterator[str]:
    pending: list[Any] = [documents]
    while pending:
        node = pending.pop()
        if isinstance(node, list):
            pending += node
        elif isinstance(node, dict):
            pending += [node[key] for key in _HOLDERS if key in node]
            yield from (node[key] for key in _PURL_KEYS if isinstance(node.get(key), str))


def _in_xml(text: str, name: str) -> list[str]:
    try:
        root = parse_xml(re.sub(r"\A\s*<\?xml[^>]*>", "", text).encode())
    except ValueError:
        raise InputError(f"{name} is cut short or damaged; copy it again") from None
    return [
        (purl.text or "").strip()
        for part in root
        if local_name(part) == "components"
        for purl in part.iter("{*}purl")
    ]
