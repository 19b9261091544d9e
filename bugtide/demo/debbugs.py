"""A sample Debian BTS that answers SOAP calls as debbugs does, quirks included."""

import base64
import re
from collections.abc import Iterable
from datetime import datetime
from email.utils import format_datetime
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from bugtide.demo.server import Request, Response, SampleBug

_XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"
_ENVELOPE = (
    '<?xml version="1.0" encoding="UTF-8"?><soap:Envelope'
    ' xmlns:apachens="http://xml.apache.org/xml-soap"'
    ' xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"'
    ' xmlns:soapenc="http://schemas.xmlsoap.org/soap/encoding/"'
    ' xmlns:xsd="http://www.w3.org/2001/XMLSchema"'
    ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">'
    "<soap:Body>{}</soap:Body></soap:Envelope>"
)


class SampleDebbugs:
    """A bug's `project` is its source package and its `component` its binary package."""

    def __init__(self, bugs: Iterable[SampleBug]) -> None:
        self.bugs = {bug.id: bug for bug in bugs}
        self.broken: set[int] = set()  # these fail every call that reads them
        self.cap = 1_000_000  # statuses in one reply; debbugs itself has no cap

    def __call__(self, request: Request) -> Response:
        call = ElementTree.fromstring(request.body)[0][0]
        method = call.tag.rpartition("}")[2]
        is_array = len(call) == 1 and "Array" in call[0].get(_XSI_TYPE, "")
        arguments = list(call[0] if is_array else call)
        if method == "get_bugs":
            values = [
                [item.text or "" for item in value] or [value.text or ""] for value in arguments
            ]
            result = self._search(
                {key[0]: set(value) for key, value in zip(values[::2], values[1::2], strict=True)}
            )
        else:
            ids = [int(argument.text or "") for argument in arguments]
            unknown_log = method == "get_bug_log" and ids[0] not in self.bugs
            if unknown_log or not self.broken.isdisjoint(ids):
                fault = (
                    "<faultcode>soap:Server</faultcode><faultstring>Unable to read</faultstring>"
                )
                return _xml(f"<soap:Fault>{fault}</soap:Fault>", 500)
            result = self._statuses(ids) if method == "get_status" else _log(self.bugs[ids[0]])
        return _xml(f'<{method}Response xmlns="Debbugs/SOAP">{result}</{method}Response>')

    def _search(self, query: dict[str, set[str]]) -> str:
        archive = query.get("archive", {"0"})
        found = [
            bug.id
            for bug in self.bugs.values()
            if archive & {"both", str(int(bug.archived))}
            and ("src" not in query or query["src"] & set(bug.project.split(", ")))
            and ("package" not in query or query["package"] & set(bug.component.split(", ")))
        ]
        found.sort(key=lambda bug_id: str(bug_id)[::-1])  # debbugs keeps no useful order
        return _array("soapenc:Array", [_value("item", bug_id) for bug_id in found])

    def _statuses(self, ids: list[int]) -> str:
        items = "".join(
            f"<item>{_value('key', bug_id)}<value>{_status(self.bugs[bug_id])}</value></item>"
            for bug_id in [bug_id for bug_id in ids if bug_id in self.bugs][: self.cap]
        )
        return (
            f'<s-gensym3 xsi:type="apachens:Map">{items}</s-gensym3>' if items else "<s-gensym3 />"
        )


def _status(bug: SampleBug) -> str:
    fields = {
        "bug_num": bug.id,
        "id": bug.id,
        "date": int(bug.opened_at.timestamp()),
        "log_modified": int(bug.updated_at.timestamp()),
        "last_modified": int(bug.updated_at.timestamp()),
        "done": bug.assignee if bug.resolution else "",
        "pending": "done" if bug.resolution else "pending",
        "severity": bug.severity,
        "package": bug.component,
        "source": bug.project,
        "subject": bug.title,
        "originator": bug.reporter,
        "owner": "",
        "tags": "wontfix" if bug.resolution == "WONTFIX" else "",
        "mergedwith": " ".join(map(str, bug.merged_with)),
        "archived": int(bug.archived),
        "location": "archive" if bug.archived else "db-h",
    }
    found = _array("found_versions", [_value("item", version) for version in bug.version.split()])
    values = "".join(_value(name, value) for name, value in fields.items())
    return f"{found}{_array('fixed_versions', [])}<found /><fixed />{values}"


def _log(bug: SampleBug) -> str:
    mails = [_mail("submit", bug.opened_at, f"Package: {bug.component}\n\n{bug.title}")]
    for when, name, old, new in bug.history:
        if name == "resolution" and not old:
            mails.append(_mail(f"{bug.id}-done", when, "Fixed."))
        elif name == "resolution" and not new:
            mails.append(_mail("control", when, f"reopen {bug.id}\nthanks"))
    return _array("soapenc:Array", mails)


def _mail(address: str, when: datetime, body: str) -> str:
    stamp = format_datetime(when).partition(", ")[2]
    header = f"Received: (at {address}) by bugs.example.org; {stamp}\nSubject: simulated"
    return f"<item>{_value('header', header)}{_value('body', body)}</item>"


def _value(name: str, value: object) -> str:
    """The server guesses each type from the value, and sends anything unusual as base64."""
    text = str(value)
    kind = (
        "int"
        if re.fullmatch(r"\d+", text)
        else "float"
        if re.fullmatch(r"\d+\.\d+", text)
        else "string"
    )
    if re.search(r"[^\t\r\n -~]", text):
        kind, text = "base64Binary", base64.b64encode(text.encode()).decode()
    return f'<{name} xsi:type="xsd:{kind}">{escape(text)}</{name}>'


def _array(name: str, items: list[str]) -> str:
    kind = f'soapenc:arrayType="xsd:anyType[{len(items)}]" xsi:type="soapenc:Array"'
    return f"<{name} {kind}>{''.join(items)}</{name}>"


def _xml(body: str, status: int = 200) -> Response:
    return Response(_ENVELOPE.format(body).encode(), "text/xml; charset=utf-8", status)
