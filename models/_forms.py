"""The two shapes of fault discovery that Tamura and Yamada's methods come in."""

from enum import StrEnum

import numpy as np
from scipy.special import gammainc

from models._arguments import Array


class Form(StrEnum):
    """Whether faults are found fastest at the start, or only after a time of learning."""

    EXPONENTIAL = "exponential"
    DELAYED_S = "delayed-s"


def checked_form(form: Form | str) -> Form:
    try:
        return Form(form)
    except ValueError:
        raise ValueError(f"form must be one of {', '.join(Form)}, not {form!r}") from None


def share_found(form: Form, x: Array) -> Array:
    """1 - exp(-x), or 1 - (1 + x) exp(-x), where x is rate times time."""
    return -np.expm1(-x) if form == Form.EXPONENTIAL else gammainc(2, x)


def share_slope(form: Form, x: Array) -> Array:
    """The derivative of ``share_found``."""
    return np.exp(-x) if form == Form.EXPONENTIAL else x * np.exp(-x)


def exposure(form: Form, x: Array) -> Array:
    """-ln(1 - ``share_found``)."""
    return x if form == Form.EXPONENTIAL else x - np.log1p(x)


def exposure_slope(form: Form, x: Array) -> Array:
    """The derivative of ``exposure``: the rate per remaining fault, in units of the rate."""
    return np.ones_like(x) if form == Form.EXPONENTIAL else x / (1 + x)
