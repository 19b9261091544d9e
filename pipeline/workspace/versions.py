"""What code made a result."""

import hashlib
import platform
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import models

# Of the workspace, its tables, its snapshots and exports. Raising it takes a tested migration.
FORMAT_VERSION = 1


def bugtide_version() -> str:
    try:
        return version("bugtide")
    except PackageNotFoundError:
        return "0+uninstalled"


@cache
def software() -> dict[str, str]:
    """Versions of all that can change a result. Anything made under others counts as stale."""
    code = hashlib.sha256()
    for package in (Path(models.__file__).parent, Path(__file__).parents[1]):
        for path in sorted(package.rglob("*")):
            if path.suffix in {".py", ".jinja", ".js", ".css"}:
                code.update(path.read_bytes())
    return {
        "bugtide": bugtide_version(),
        "code": code.hexdigest()[:16],
        "python": platform.python_version(),
        **{name: version(name) for name in ("numpy", "scipy", "pandas", "pyarrow")},
    }
