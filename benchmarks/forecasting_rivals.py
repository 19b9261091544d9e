"""Other ways to forecast the next 12 months' total, each with a 90% range."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.forecasting_scores import Floats, Forecaster
from benchmarks.reference import Skipped
from models.growth import best_fit, fit_growth

_HORIZON = 12
_PATHS = 1000
_QUANTILES = (0.5, 0.05, 0.95)
_ARIMA_ORDERS = ((0, 1, 1), (1, 1, 1), (1, 0, 1))

Range = tuple[float, float, float]


def naive(history: Floats) -> Range:
    return _poisson(history[-12:].sum())


def best_growth_model(history: Floats) -> Range:
    fit = best_fit(fit_growth(history, intervals="none"))
    if fit is None:
        return naive(history)
    now, then = fit.cumulative([len(history), len(history) + _HORIZON])
    return _poisson(max(then - now, 0.0))


def statsmodels_rivals() -> dict[str, Forecaster]:
    """ETS, ARIMA and Theta on ln(1 + count), the scale on which they are scored."""
    try:
        from statsmodels.tsa import api as tsa  # type: ignore[import-untyped]
        from statsmodels.tsa.forecasting.theta import ThetaModel  # type: ignore[import-untyped]
    except ImportError as error:
        raise Skipped("statsmodels is not installed: pip install '.[benchmark]'") from error

    def ets(logs: Floats, shocks: Floats) -> Floats:
        forms: tuple[dict[str, Any], ...] = ({}, {"trend": "add", "damped_trend": True})
        fit = min((tsa.ETSModel(logs, **form).fit(disp=False) for form in forms), key=_aicc)
        errors = shocks * np.sqrt(fit.mse)
        return fit.simulate(_HORIZON, anchor="end", repetitions=_PATHS, random_errors=errors)

    def arima(logs: Floats, shocks: Floats) -> Floats:
        models = (tsa.ARIMA(logs, order=order, concentrate_scale=True) for order in _ARIMA_ORDERS)
        fit = min((model.fit(cov_type="none") for model in models), key=_aicc)
        responses = fit.impulse_responses(_HORIZON - 1)
        return fit.forecast(_HORIZON)[:, None] + _spread(responses, fit.scale, shocks)

    def theta(logs: Floats, shocks: Floats) -> Floats:
        fit = ThetaModel(logs, period=12, method="additive").fit()
        # Theta is simple smoothing with a drift, so a shock lasts as it does there.
        responses = np.array([1.0, *[fit.params["alpha"]] * (_HORIZON - 1)])
        return fit.forecast(_HORIZON).to_numpy()[:, None] + _spread(responses, fit.sigma2, shocks)

    return {"ETS": _by_paths(ets), "ARIMA": _by_paths(arima), "Theta": _by_paths(theta)}


def _by_paths(paths: Callable[[Floats, Floats], Floats]) -> Forecaster:
    """Monthly ranges do not add up, so the total's comes from simulated paths."""
    shocks = np.random.default_rng(0).standard_normal((_HORIZON, _PATHS))

    def forecaster(history: Floats) -> Range:
        with warnings.catch_warnings():
            # Hundreds of unattended fits: some warn of their start or their convergence.
            warnings.simplefilter("ignore")
            logs = paths(np.log1p(history), shocks)
        return tuple(np.quantile(np.expm1(logs).clip(0).sum(axis=0), _QUANTILES))

    return forecaster


def _spread(responses: Floats, variance: float, shocks: Floats) -> Floats:
    lag = np.subtract.outer(np.arange(_HORIZON), np.arange(_HORIZON))
    return np.sqrt(variance) * np.tril(responses[lag]) @ shocks


def _aicc(fit: Any) -> float:
    return fit.aicc


def _poisson(mean: float) -> Range:
    lower, upper = stats.poisson.interval(0.9, mean) if mean else (0.0, 0.0)
    return mean, lower, upper
