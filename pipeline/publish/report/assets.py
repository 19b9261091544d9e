"""The styles and scripts that go into a page, and the policy that lets only these run."""

import base64
import hashlib
from functools import cache
from pathlib import Path

from pipeline.publish.report.linking import link

_HERE = Path(__file__).parent
# As their authors published them. Plot needs d3 to have run.
_LIBRARIES = {"d3": "d3-7.9.2.min.js", "plot": "plot-0.6.19.umd.min.js"}


@cache
def styles() -> str:
    return "\n".join(_read(f"styles/{name}.css") for name in ("page", "parts", "charts", "media"))


@cache
def scripts(entry: str) -> tuple[str, ...]:
    """The chart libraries, each under its licence, then the module `entry` with its imports."""
    libraries = (
        f"/*\n{_read(f'vendor/{name}.LICENSE.txt')}*/\n{_read(f'vendor/{file}')}"
        for name, file in _LIBRARIES.items()
    )
    return (*libraries, link(_HERE / "scripts" / entry))


@cache
def content_policy(entry: str, *, loads_shards: bool) -> str:
    digests = (hashlib.sha256(script.encode()).digest() for script in scripts(entry))
    allowed = [f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests]
    allowed += ["'self'", "file:"] if loads_shards else []
    return (
        f"default-src 'none'; script-src {' '.join(allowed)}; style-src 'unsafe-inline'; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )


def _read(path: str) -> str:
    return (_HERE / path).read_text("utf-8")
