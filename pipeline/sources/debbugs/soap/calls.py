"""SOAP as debbugs speaks it. Names and types in its replies mean little, so text stays text."""

import base64
from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape

from pipeline.errors import BrokenReplyError, SourceError
from pipeline.formats.safe_xml import local_name, parse_xml
from pipeline.sources.client import Client
from pipeline.sources.replies import Reply

_XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"
_ENVELOPE = (
    '<?xml version="1.0" encoding="UTF-8"?>'
    '<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"'
    ' xmlns:soapenc="http://schemas.xmlsoap.org/soap/encoding/"'
    ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
    ' xmlns:xsd="http://www.w3.org/2001/XMLSchema">'
    '<soap:Body><{method} xmlns="Debbugs/SOAP">{argument}</{method}></soap:Body></soap:Envelope>'
)
_HEADERS = {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": '""'}

Argument = int | str | Sequence["Argument"]


class Fault(ValueError):
    """The server's own error."""


def call(client: Client, url: str, method: str, argument: Argument) -> tuple[bytes, Any]:
    """The body of the reply, and the element that holds its result."""

    def read(reply: Reply) -> tuple[bytes, Any]:
        if reply.status != 200 and b"Fault" not in reply.body:
            raise client.unexpected(reply)
        reply.refuse_html()
        try:
            return reply.body, result(reply.body)
        except Fault as fault:
            raise BrokenReplyError(f"The BTS failed on {method}: {fault}") from None
        except LookupError:
            raise SourceError(f"{reply.url} did not answer like debbugs. Check the url.") from None
        except ValueError as error:
            raise BrokenReplyError(f"{reply.url} sent a cut or garbled reply: {error}.") from None

    endpoint = url if url.endswith("soap.cgi") else f"{url}/cgi-bin/soap.cgi"
    body = _ENVELOPE.format(method=method, argument=_encoded(argument, "arg"))
    return client.request(endpoint, read, body=body.encode(), headers=_HEADERS)


def result(body: bytes) -> Any:
    """The first child of the first child of Body."""
    # Old reports hold bytes that are not UTF-8.
    envelope = parse_xml(body.decode(errors="replace").encode())
    answer = children(envelope)["Body"][0]
    if local_name(answer) == "Fault":
        raise Fault(" ".join(text(children(answer).get("faultstring")).split())[:200])
    return answer[0]


def children(element: Any) -> dict[str, Any]:
    return {local_name(child): child for child in element}


def text(element: Any) -> str:
    if element is None:
        return ""
    if element.get(_XSI_TYPE, "").endswith(("base64Binary", "base64")):
        return base64.b64decode(element.text or "").decode(errors="replace")
    return element.text or ""


def _encoded(value: Argument, name: str) -> str:
    if isinstance(value, int):
        return f'<{name} xsi:type="xsd:int">{value}</{name}>'
    if isinstance(value, str):
        return f'<{name} xsi:type="xsd:string">{escape(value)}</{name}>'
    items = "".join(_encoded(item, "item") for item in value)
    kind = f'xsi:type="soapenc:Array" soapenc:arrayType="xsd:anyType[{len(value)}]"'
    return f"<{name} {kind}>{items}</{name}>"
