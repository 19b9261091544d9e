"""The styles and scripts that go into the page, and the policy that lets only these run."""

import base64
import hashlib
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from pipeline.errors import BugtideError

_HERE = Path(__file__).parent


@cache
def styles() -> str:
    return _joined([_HERE / "styles" / f"{name}.css" for name in ("page", "parts", "media")])


@cache
def scripts() -> tuple[str, str]:
    """plotly.js, then the report's own files in one scope, with main.js last."""
    own = sorted((_HERE / "scripts").glob("*.js"), key=lambda f: (f.stem == "main", f.stem))
    return _plotly_path().read_text("utf-8"), f'(() => {{\n"use strict";\n{_joined(own)}}})();'


@cache
def content_policy(*, loads_shards: bool) -> str:
    digests = (hashlib.sha256(script.encode()).digest() for script in scripts())
    allowed = [f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests]
    allowed += ["'self'", "file:"] if loads_shards else []
    return (
        f"default-src 'none'; script-src {' '.join(allowed)}; style-src 'unsafe-inline'; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )


def _joined(files: list[Path]) -> str:
    return "\n".join(file.read_text("utf-8") for file in files)


def _plotly_path() -> Path:
    """Found without importing plotly, which is slow."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise BugtideError("The report needs the plotly package. Install bugtide again.")
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"
