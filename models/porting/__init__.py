"""How likely a kernel is to be at fault, given the faults of two components ported onto it.

After Tamura and Yamada (2010), who study buildroot and uClibc on BusyBox.

    x, y = choose_growth(monthly_x), choose_growth(monthly_y)
    estimate = estimate_conditionals(daily_kernel, daily_x, daily_y)
    portability(estimate, daily_faults(x, days), daily_faults(y, days))

Assumptions: the two components' faults are independent given the kernel's state, the conditionals
never change, and a component's faults within a day are Poisson.

Departures from the paper:

- Each state's posterior is Bayes' rule; the printed denominators (equation 33) lack some bars.
- It feeds intensities in as probabilities. Here a step's chance of a fault is
  1 - exp(-expected faults), which cannot pass 1.
- It names no step. Its rates suggest days, and monthly chances would all be near 1.
- It gives neither conditionals nor a prior, so they are given or estimated.

Feeding each result back as the next prior treats every day as more evidence about one unchanging
kernel, so over years the curve tends to 0 or 1. That is reported.
"""

from models._forms import Form
from models.porting._conditionals import Conditionals, ConditionalsFit, estimate_conditionals
from models.porting._growth import GrowthChoice, choose_growth
from models.porting._network import Portability, daily_faults, network_step, portability

__all__ = [
    "Conditionals",
    "ConditionalsFit",
    "Form",
    "GrowthChoice",
    "Portability",
    "choose_growth",
    "daily_faults",
    "estimate_conditionals",
    "network_step",
    "portability",
]
