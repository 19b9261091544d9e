"""The two papers that print none of their fault counts, so that little can be checked."""

import math
from collections.abc import Iterator

from scipy.special import ndtr

from models.components import ComponentModel, Form
from models.reproduction._figure import Figure, Paper

_STACK = Paper("Performability of an open source stack")
_EMBEDDED = Paper("Tamura and Yamada 2010")

_INITIAL_FAULTS = 14
_WEIGHTS = (0.28252, 0.07213, 0.64531)
_PROCESSES = (
    ComponentModel(
        Form.EXPONENTIAL, _INITIAL_FAULTS, _WEIGHTS, (0.324667, 0.116271, 0.121832), 0.153831
    ),
    ComponentModel(
        Form.DELAYED_S, _INITIAL_FAULTS, _WEIGHTS, (0.141554, 0.168274, 0.567777), 0.153845
    ),
)
# Tables 1 to 3: a, b and MSE of the exponential curve, then of the delayed S curve.
_GROWTH = {
    "BusyBox": ((155.82, 0.0026, 5.3916), (43.966, 0.0305, 2.2497)),
    "buildroot": ((159.19, 0.0039, 4.3498), (60.7672, 0.0318, 5.7175)),
    "uClibc": ((28.270, 0.0056, 0.8490), (13.758, 0.0351, 0.3729)),
}
_NO_COUNTS = "The fault counts behind it were not published."


def stack_figures() -> Iterator[Figure]:
    note = "The available text has plots only, with neither fault counts nor fitted parameters."
    for quantity in (
        "sample paths of detected faults (figures 1 and 2)",
        "performability ratio (figures 3 and 5)",
        "sample paths of the performability ratio (figures 4 and 6)",
    ):
        yield _STACK.unchecked(quantity, None, note)


def embedded_figures() -> Iterator[Figure]:
    yield from _weights()
    yield from _processes()
    yield _transition_probability(_PROCESSES[0], time=10, faults=30)
    yield from _growth_curves()
    note = "A plot only; neither the conditionals nor the prior behind it were published."
    yield _EMBEDDED.unchecked("portability curve (figure 8)", None, note)


def _weights() -> Iterator[Figure]:
    yield _EMBEDDED.unchecked("faults of the previous version, v", _INITIAL_FAULTS, _NO_COUNTS)
    for number, weight in enumerate(_WEIGHTS, 1):
        note = "The lines of code behind it were not published."
        if number == len(_WEIGHTS):
            note += " It is misprinted as an alpha."
        yield _EMBEDDED.unchecked(f"weight p{number}", weight, note)
    yield _EMBEDDED.checked(
        "sum of the weights",
        1.0,
        math.fsum(_WEIGHTS),
        decimals=5,
        rounded_terms=len(_WEIGHTS),
        note="The printed weights fall short by more than rounding explains; the effect is slight.",
    )


def _processes() -> Iterator[Figure]:
    for process in _PROCESSES:
        for number, alpha in enumerate(process.alphas, 1):
            yield _EMBEDDED.unchecked(f"{process.form} process, alpha{number}", alpha, _NO_COUNTS)
        yield _EMBEDDED.unchecked(f"{process.form} process, sigma", process.sigma, _NO_COUNTS)
    note = "Plots only. ComponentModel draws these curves from the published parameters."
    yield _EMBEDDED.unchecked("mean, variance and cumulative MTBF (figures 2 to 4)", None, note)


def _transition_probability(process: ComponentModel, time: float, faults: float) -> Figure:
    log_median = math.log(process.band(time).median[0] or math.nan)
    as_printed = ndtr((math.log(faults) + log_median) / (process.sigma * math.sqrt(time)))
    return _EMBEDDED.checked(
        f"Pr[S({time}) <= {faults}], {process.form} process (implied)",
        round(float(as_printed), 5),
        process.transition_probability(time, faults)[0],
        decimals=5,
        note=(
            "The paper gives only the formula, its equation 26, which adds ln v and L(t) where "
            "its equation 24 subtracts them. As printed it is 1 for any likely count."
        ),
    )


def _growth_curves() -> Iterator[Figure]:
    for component, rows in _GROWTH.items():
        curves = dict(zip(Form, rows, strict=True))
        better = min(curves, key=lambda form: curves[form][-1])
        for form, row in curves.items():
            for name, value in zip(("a", "b", "MSE"), row, strict=True):
                note = _NO_COUNTS
                if name == "MSE" and form is better:
                    note += " It is the lower of the two, so this curve is chosen."
                yield _EMBEDDED.unchecked(f"{component}, {form} {name}", value, note)
