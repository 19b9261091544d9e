"""Faults of a stack of projects whose parts collide when they are first put together.

After the paper on the performability of an Apache httpd, Tomcat and MySQL stack. The input is the
sum of the projects' faults in each period from the start of integration; time is in those periods.

    fit = fit_stack(counts, "delayed-s")
    fit.model.expected(times), fit.model.band(times), fit.remaining(times)
    performability(fit.model, mttr, times)

Assumptions: a finite stock of faults that no release adds to, counts large enough to treat as
continuous, and noise that only dies down.

Departures from the paper:

- The process is the one it states. That is not the exact solution of its differential equation,
  which would integrate the collision level against dW.
- It estimates a, b and sigma; omega is estimated too unless it is given.
- Its likelihood is unbounded as a falls to the count so far, so the interior maximum is taken.
- Its performability ratio assumes that repairs never overlap. A ratio below 0 is reported as that
  assumption broken, and ``critical_free_share`` is the observed measure to put beside it.
"""

from models._diffusion import Band
from models._forms import Form
from models.stack._fit import StackFit, fit_stack
from models.stack._performability import Performability, critical_free_share, performability
from models.stack._process import StackModel

__all__ = [
    "Band",
    "Form",
    "Performability",
    "StackFit",
    "StackModel",
    "critical_free_share",
    "fit_stack",
    "performability",
]
