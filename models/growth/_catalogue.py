"""The growth models. To add one, declare it and list it in `_OFFERED`.

Search coordinates are chosen so that the likelihood's ridges run nearly straight, and so that a
limit, such as an infinite total, lies at a coordinate's zero and not at the end of an endless
plateau. That is what lets Newton's method finish in a few steps.
"""

from numpy import exp, expm1, log, log1p
from scipy.special import gammaln

from models.growth import _pieces as pieces
from models.growth import _tails as tails
from models.growth._model import EDGE, Axis, Model
from models.growth._tails import log_expm1

# Search ranges and starts, named for what the coordinate controls.
_RATE = Axis(EDGE, 30.0, (EDGE, 0.7, 1.5, 3.0, 5.0))
_BEND = Axis(EDGE, 600.0, (EDGE, 1.0, 3.0, 8.0))
_PROGRESS = Axis(EDGE, 1e5, (0.05, 0.6, 1.6, 4.0))
_STEEPNESS = Axis(EDGE, 15.0, (0.05, 0.4, 0.9, 1.8))
_LOG_SHAPE = Axis(-30.0, 15.0, (-1.5, -0.6, 0.2, 1.2))


# Parameters of curves on z = end + slope ln u.
_SHAPE_AND_SCALE = {
    "shape": lambda span, end, slope: slope,
    "scale": lambda span, end, slope: span * exp(-end / slope),
}
_MU_AND_SIGMA_OF_LOG_TIME = {
    "mu": lambda span, end, slope: log(span) - end / slope,
    "sigma": lambda span, end, slope: 1 / slope,
}
# Parameters of curves on z = start + slope u. Their tails at the start follow, to be found once.
_MU_AND_SIGMA = {
    "mu": lambda span, start, slope, *_: -span * start / slope,
    "sigma": lambda span, start, slope, *_: span / slope,
}
_B = {"b": lambda span, b: b / span}

_CONSTANT = Model(
    "constant",
    curve=lambda u: tails.unbounded(log(u)),
    multiplier="rate",
    log_unit=lambda span: -log(span),
)
_QUADRATIC = Model(
    "quadratic",
    curve=lambda u: tails.unbounded(2 * log(u)),
    multiplier="c",
    log_unit=lambda span: -2 * log(span),
)
_EXPONENTIAL_RISE = Model(
    "exponential-rise",
    curve=lambda u, b: tails.unbounded(pieces.log_rise(u, b)),
    axes=(_RATE,),
    unpack=pieces.rate,
    parameters=_B,
    limits=(_CONSTANT,),
    multiplier="c",
    log_unit=lambda span, b: -log_expm1(b),
)
_POWER_LAW = Model(
    "power-law",
    curve=lambda u, shape: tails.unbounded(shape * log(u)),
    axes=(_LOG_SHAPE,),
    unpack=lambda x: (exp(x),),
    parameters={"shape": lambda span, shape: shape},
    multiplier="c",
    log_unit=lambda span, shape: -shape * log(span),
)
_MUSA_OKUMOTO = Model(
    "musa-okumoto",
    curve=lambda u, b: tails.unbounded(log(log1p(b * u))),
    axes=(_BEND,),
    unpack=pieces.rate,
    parameters=_B,
    limits=(_CONSTANT,),
    multiplier="c",
)
_GOEL_OKUMOTO = Model(
    "goel-okumoto",
    curve=lambda u, b: tails.exponential(b * u),
    exponent=lambda u, each, b: each(b) * u,
    axes=(_RATE,),
    unpack=pieces.rate,
    parameters=_B,
    limits=(_CONSTANT,),
)
_DELAYED_S = Model(
    "delayed-s",
    curve=lambda u, b: tails.erlang_two(b * u),
    axes=(_RATE,),
    unpack=pieces.rate,
    parameters=_B,
    limits=(_QUADRATIC,),
)
_GAMMA = Model(
    "gamma",
    curve=lambda u, b, shape, log_factorial: tails.gamma(b * u, shape, log_factorial),
    axes=(Axis(EDGE, 20.0, (0.2, 1.5, 3.0)), Axis(-30.0, 15.0, (-0.6, 0.4, 1.6))),
    unpack=lambda x, y: (expm1(x), exp(y), gammaln(exp(y) + 1)),
    parameters={"shape": lambda span, b, shape, _: shape, "b": lambda span, b, shape, _: b / span},
    limits=(_POWER_LAW,),
)
_PARETO = Model(
    "pareto",
    curve=lambda u, shape, b: tails.exponential(shape * log1p(b * u)),
    exponent=lambda u, each, shape, b: each(shape) * log1p(each(b) * u),
    axes=(_PROGRESS, _BEND),
    unpack=lambda x, y: (x / y, expm1(y)),
    parameters={"shape": lambda span, shape, b: shape, "scale": lambda span, shape, b: span / b},
    limits=(_MUSA_OKUMOTO, _GOEL_OKUMOTO),
)
_TRUNCATED_NORMAL = Model(
    "truncated-normal",
    curve=lambda u, start, slope, *cut: tails.truncated(cut, tails.normal(start + slope * u)),
    exponent=lambda u, each, start, slope, *_: tails.normal_hazard(each(start) + each(slope) * u),
    axes=(Axis(-8.0, 5.0, (-2.0, -1.0, 0.0, 1.5)), Axis(-9.0, 15.0, (-1.0, 0.2, 1.2, 2.4))),
    unpack=pieces.truncated_normal_constants,
    parameters=_MU_AND_SIGMA,
    limits=(_EXPONENTIAL_RISE, _GOEL_OKUMOTO),
)
_LOG_NORMAL = Model(
    "log-normal",
    curve=lambda u, end, slope: tails.normal(end + slope * log(u)),
    exponent=lambda u, each, end, slope: tails.normal_hazard(each(end) + each(slope) * log(u)),
    axes=(Axis(EDGE, 20.0, (0.05, 0.6, 1.6, 3.0)), _LOG_SHAPE),
    unpack=pieces.log_normal_constants,
    parameters=_MU_AND_SIGMA_OF_LOG_TIME,
    limits=(_POWER_LAW,),
)
_TRUNCATED_LOGISTIC = Model(
    "truncated-logistic",
    curve=lambda u, end, b: tails.logistic(end + pieces.log_rise(u, b)),
    exponent=lambda *given: log1p(pieces.scaled_rise(*given)),
    axes=(_PROGRESS, _STEEPNESS),
    unpack=lambda x, y: (log_expm1(x), x + (1 + x) * expm1(y)),
    parameters={
        "mu": lambda span, end, b: span * log_expm1(log_expm1(b) - end) / b,
        "sigma": lambda span, end, b: span / b,
    },
    limits=(_EXPONENTIAL_RISE, _GOEL_OKUMOTO),
)
_LOG_LOGISTIC = Model(
    "log-logistic",
    curve=lambda u, end, slope: tails.logistic(end + slope * log(u)),
    exponent=lambda *given: log1p(pieces.scaled_power(*given)),
    axes=(_PROGRESS, _LOG_SHAPE),
    unpack=pieces.log_time_constants,
    parameters=_SHAPE_AND_SCALE,
    limits=(_POWER_LAW,),
)
_TRUNCATED_GUMBEL_MAX = Model(
    "truncated-gumbel-max",
    curve=pieces.truncated_gumbel_max,
    exponent=pieces.scaled_decay,
    axes=(_PROGRESS, _STEEPNESS),
    unpack=pieces.truncated_gumbel_max_constants,
    parameters=_MU_AND_SIGMA,
    limits=(_EXPONENTIAL_RISE, _GOEL_OKUMOTO),
)
_LOG_GUMBEL_MAX = Model(
    "log-gumbel-max",
    curve=lambda u, end, slope: tails.gumbel_max(end + slope * log(u)),
    exponent=lambda u, each, end, slope: pieces.scaled_power(u, each, -end, -slope),
    axes=(_PROGRESS, _LOG_SHAPE),
    unpack=lambda x, y: (log_expm1(x), x * exp(y)),
    parameters=_MU_AND_SIGMA_OF_LOG_TIME,
    limits=(_POWER_LAW,),
)
_TRUNCATED_GUMBEL_MIN = Model(
    "truncated-gumbel-min",
    curve=lambda u, end, b: tails.gumbel_min(end + pieces.log_rise(u, b)),
    exponent=pieces.scaled_rise,
    axes=(_PROGRESS, _STEEPNESS),
    unpack=lambda x, y: (log_expm1(x), (1 + x) * expm1(y)),
    parameters={
        "mu": lambda span, end, b: span * (log_expm1(b) - end) / b,
        "sigma": lambda span, end, b: span / b,
    },
    limits=(_EXPONENTIAL_RISE, _GOEL_OKUMOTO),
)
_WEIBULL = Model(
    "weibull",
    curve=lambda u, end, slope: tails.gumbel_min(end + slope * log(u)),
    exponent=pieces.scaled_power,
    axes=(_PROGRESS, _LOG_SHAPE),
    unpack=pieces.log_time_constants,
    parameters=_SHAPE_AND_SCALE,
    limits=(_POWER_LAW,),
)

_OFFERED = (
    _GOEL_OKUMOTO,
    _GAMMA,
    _PARETO,
    _TRUNCATED_NORMAL,
    _LOG_NORMAL,
    _TRUNCATED_LOGISTIC,
    _LOG_LOGISTIC,
    _TRUNCATED_GUMBEL_MAX,
    _LOG_GUMBEL_MAX,
    _TRUNCATED_GUMBEL_MIN,
    _WEIBULL,
    _DELAYED_S,
    _MUSA_OKUMOTO,
    _POWER_LAW,
    _CONSTANT,
)

MODELS: tuple[str, ...] = tuple(model.name for model in _OFFERED)
WITH_TOTAL: tuple[str, ...] = tuple(model.name for model in _OFFERED if model.has_total)
BY_NAME = {curve.name: curve for model in _OFFERED for curve in model.with_limits()}
