"""`models`, `pipeline` and `flows` are common names, so a user's own files may hide ours."""

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path

_HOME = Path(__file__).resolve().parents[1]


def import_own(*names: str) -> None:
    """Import bugtide's packages of these names, or say what stands in their way."""
    for name in names:
        if hiding := _foreign_code(name):
            raise ImportError(
                f"{hiding} hides bugtide's own package `{name}`, since Python finds it first. "
                "Rename it, or run your script from another folder. The `bugtide` command is not "
                "affected.",
                name=name,
            )
        ours = PathFinder.find_spec(name, [str(_HOME)])
        if ours and ours.loader and not getattr(sys.modules.get(name), "__file__", None):
            sys.modules[name] = module_from_spec(ours)
            ours.loader.exec_module(sys.modules[name])


def _foreign_code(name: str) -> Path | None:
    found = find_spec(name)
    if found and found.origin:
        origin = Path(found.origin).resolve()
        place = origin.parent if origin.name == "__init__.py" else origin
        return None if place == (_HOME / name).resolve() else place
    # A folder without code, as of saved models, is nothing that the user would import.
    folders = map(Path, (found and found.submodule_search_locations) or ())
    return next((folder for folder in folders if any(folder.glob("*.py"))), None)
