"""python -m benchmarks [NAME...] runs the modules here that have a `main`, or the named ones."""

import sys
from importlib import import_module
from pathlib import Path

from benchmarks.reference import Skipped

_ALL = sorted(
    path.stem
    for path in Path(__file__).parent.glob("[!_]*.py")
    if "\ndef main(" in path.read_text("utf-8")
)

if unknown := set(sys.argv[1:]) - set(_ALL):
    sys.exit(f"No benchmark is called {unknown.pop()}. Choose from {', '.join(_ALL)}.")
for name in sys.argv[1:] or _ALL:
    print(f"\n== {name}", flush=True)
    try:
        import_module(f"benchmarks.{name}").main()
    except Skipped as reason:
        print(f"Skipped: {reason}")
