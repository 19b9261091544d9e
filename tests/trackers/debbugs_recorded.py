"""A spool that real debbugs wrote, its SOAP replies, and the truth of its invented bugs."""

import copy
import re
import tarfile
from xml.etree import ElementTree

import pandas as pd

from bugtide.demo.server import Response
from tests.reference import reference

SOURCES = ["blip", "frob", "oldtool", "quux", "wibble"]


def unpack(name, folder):
    with tarfile.open(reference(f"wire/debbugs-spool/{name}.tar.gz")) as archive:
        archive.extractall(folder, filter="data")
    return folder / name


def truth():
    table = pd.read_csv(
        reference("wire/debbugs-spool/truth.csv"), dtype=str, parse_dates=["filed_at", "closed_at"]
    ).set_index("bug")
    return table.assign(outcome=table.outcome.replace("removed", "wontfix"))


def mistakes(bugs):
    """By column of the truth, the bugs that differ from it."""
    true = truth()
    assert sorted(bugs.index) == sorted(true.index)
    bugs = bugs.loc[true.index]
    sources = (bugs.project + " " + bugs.other_projects.fillna("")).str.replace(",", "").str.split()
    right = {
        "filed_at": bugs.opened_at == true.filed_at,
        "closed_at": (bugs.closed_at == true.closed_at)
        | (bugs.closed_at.isna() & true.closed_at.isna()),
        "outcome": (bugs.outcome == true.outcome)
        | (bugs.duplicate_of.notna() & (bugs.outcome == "duplicate") & true.closed_at.notna()),
        "source_packages": sources.map(sorted).str.join(" ") == true.source_packages,
    }
    return {name: list(bugs.index[~same]) for name, same in right.items() if not same.all()}


class RecordedBts:
    """Searches the recorded statuses, and hands out the recorded logs."""

    def __init__(self, folder):
        self.folder = unpack("soap", folder)
        self.reply = ElementTree.parse(next(self.folder.glob("get_status*"))).getroot()
        self.statuses = {item[0].text: item for item in self.reply[0][0][0]}
        index = reference("wire/debbugs-spool/Sources").read_text()
        self.builds = {
            s: b.split(", ") for s, b in re.findall(r"Package: (.*)\nBinary: (.*)", index)
        }

    def __call__(self, request):
        call = ElementTree.fromstring(request.body)[0][0]
        words = list(call.itertext())
        if call.tag.endswith("get_bug_log"):
            return Response((self.folder / f"get_bug_log_{words[0]}.xml").read_bytes(), "text/xml")
        reply = copy.deepcopy(self.reply)
        result = reply[0][0][0]
        if call.tag.endswith("get_status"):
            result[:] = [self.statuses[bug] for bug in words]
        else:
            result[:] = [self.statuses[bug][0] for bug in self._search(*words)]
        return Response(ElementTree.tostring(reply), "text/xml")

    def _search(self, key, *words):
        *names, _, archive = words
        if key == "src":
            names = [p for name in names for p in (f"src:{name}", *self.builds.get(name, [name]))]
        for bug, item in self.statuses.items():
            field = {child.tag.rpartition("}")[2]: child.text for child in item[1]}
            if set(re.split(r"[, ]+", field["package"])) & set(names):
                yield from [bug] if archive in ("both", field["archived"]) else []
