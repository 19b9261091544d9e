"""Faults of a system whose components count by their weights.

After Tamura and Yamada (2010). The input is the whole system's faults in each period since a
release, and v, the faults known at the start. Time is in those periods.

    weights = weights_from_lines([28_000, 7_000, 65_000])
    fit = fit_components(counts, weights.values, initial_faults=14)
    fit.model.expected(times), fit.model.transition_probability(times, 30)

Assumptions: the count is continuous and grows in proportion to itself, the weights do not change,
and the median count never passes e times v.

Departures from the paper:

- The signs in its transition probability (equation 26) are corrected.
- Data that pass e times v are reported as a broken assumption. ``scaled=True`` fits a scale on L
  for them, which is an extension.
- ``objective="increments"`` is an extension too: it measures sigma as noise, where least squares
  on the expected count can only see it as extra growth.
- It does not say how its network's inputs are encoded, how large it is or how it is trained; see
  ``network_inputs`` and ``weights_from_network`` for the choices made here.
"""

from models._diffusion import Band
from models._forms import Form
from models.components._fit import (
    ComponentFit,
    PredictedError,
    fit_components,
    predicted_relative_error,
)
from models.components._network import network_inputs, weights_from_network
from models.components._process import ComponentModel
from models.components._weights import Weights, weights_from_faults, weights_from_lines

__all__ = [
    "Band",
    "ComponentFit",
    "ComponentModel",
    "Form",
    "PredictedError",
    "Weights",
    "fit_components",
    "network_inputs",
    "predicted_relative_error",
    "weights_from_faults",
    "weights_from_lines",
    "weights_from_network",
]
