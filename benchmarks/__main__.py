"""python -m benchmarks [growth_fitting] [forecasting] [scale]"""

import sys
from importlib import import_module

from benchmarks.reference import Skipped

_ALL = ("growth_fitting", "forecasting", "scale")

if unknown := set(sys.argv[1:]) - set(_ALL):
    sys.exit(f"No benchmark is called {unknown.pop()}. Choose from {', '.join(_ALL)}.")
for name in sys.argv[1:] or _ALL:
    print(f"\n== {name}", flush=True)
    try:
        import_module(f"benchmarks.{name}").main()
    except Skipped as reason:
        print(f"Skipped: {reason}")
