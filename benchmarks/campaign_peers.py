"""Failure times, covariates and phase-type curves against pysrat, in CPU seconds of one thread.

pysrat runs with its default settings, on data prepared beforehand. Neither side finds intervals
by profile.
"""

import warnings
from collections.abc import Callable
from functools import partial
from importlib import import_module
from itertools import compress, product
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.growth_data import columns, musa_counts, musa_times, pysrat_folder, tomcat
from benchmarks.growth_fitting import PYSRAT_CLASSES, print_leads, timed
from models.campaign import Campaign, fit_campaign, fit_covariates, fit_modules, fit_phase_type

_PHASES = (2, 3, 4, 5)
_LINKS = {"logit": "MFLogitNHPP", "probit": "MFProbitNHPP", "cloglog": "MFCloglogNHPP"}


def main() -> None:
    campaigns = [Campaign.of_times(*one) for one in musa_times().values()]
    grouped = [Campaign.of_counts(counts) for counts in musa_counts().values()]
    # pysrat warns of each fit that did not converge.
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        _curves(campaigns)
        _phase_type("times", campaigns)
        _phase_type("counts", grouped)
        _covariates()
        _modules()


def _pysrat(module: str, name: str) -> Any:
    return getattr(import_module(f"pysrat.{module}"), name)


def _prepared(one: Campaign) -> Any:
    make = _pysrat("data", "NHPPData").from_intervals
    if one.timed:
        return make(intervals=one.gaps, te=one.end - one.times[-1])
    return make(intervals=one.gaps, counts=one.counts)


def _race(title: str, theirs: Callable[[], list], ours: Callable[[], list], runs: int = 1) -> None:
    """`theirs` gives log-likelihoods, and `ours` fits."""
    their_seconds, their_values = timed(theirs, runs)
    seconds, fits = timed(ours, runs=3)
    print(f"{title}\n  {seconds:.4f} s against {their_seconds:.3f} s, ", end="")
    print(f"{their_seconds / seconds:.1f} times as fast")
    values = [-np.inf if fit.log_likelihood is None else fit.log_likelihood for fit in fits]
    print_leads(np.array(values) - np.array(their_values), "pysrat")


def _curves(campaigns: list[Campaign]) -> None:
    data = [_prepared(one) for one in campaigns]
    classes = [_pysrat("nhpp", name) for name in PYSRAT_CLASSES.values()]
    fit = partial(fit_campaign, models=tuple(PYSRAT_CLASSES), intervals="none")
    _race(
        f"Failure times: {len(data)} Musa sets x {len(classes)} curves, a call for each set",
        lambda: [model().fit(one).llf_ for one in data for model in classes],
        lambda: [found for one in campaigns for found in fit(one)],
    )


def _phase_type(kind: str, campaigns: list[Campaign]) -> None:
    data, model = [_prepared(one) for one in campaigns], _pysrat("nhpp", "CanonicalPhaseTypeNHPP")
    _race(
        f"Phase-type on {kind}: {len(data)} Musa sets x {_PHASES} phases, a call for each set",
        lambda: [model(size).fit(one).llf_ for one in data for size in _PHASES],
        lambda: [found for one in campaigns for found in fit_phase_type(one, _PHASES)],
    )


def _covariates() -> None:
    tables = [columns(file) for file in sorted(pysrat_folder("dmetrics").glob("*.csv"))]
    campaigns = [Campaign.of_counts(table.pop("fault")) for table in tables]
    models = [_pysrat("nhpp.multifactor", name) for name in _LINKS.values()]
    make = _pysrat("data", "DMetricsData").from_arrays
    ways = {"all": list(product((True, False), repeat=5)), "none": [(True,) * 5]}
    for choices, masks in ways.items():
        data = [
            [
                make(
                    metrics=np.array(list(compress(table.values(), mask)))
                    .reshape(-1, one.counts.size)
                    .T,
                    fault=one.counts,
                )
                for mask in masks
            ]
            for one, table in zip(campaigns, tables, strict=True)
        ]
        fit = partial(fit_covariates, models=tuple(_LINKS), choices=choices)
        _race(
            f"Covariates: {len(data)} sets x {len(models)} links x {len(masks)} choices of five",
            lambda data=data: [
                model().fit(one).llf_ for each in data for model in models for one in each
            ],
            lambda fit=fit: [found for fits in map(fit, campaigns, tables) for found in fits],
            runs=3,
        )


def _modules() -> None:
    tables, sizes = tomcat()
    modules = {name: Campaign.of_counts(one["fault"], one["time"]) for name, one in tables.items()}
    data = {name: _prepared(one) for name, one in modules.items()}
    metrics = _pysrat("data", "SMetricsData")(
        names=list(modules), metrics=sizes[:, None], metrics_name=["size"]
    )
    regress, curve = _pysrat("nhpp.regression", "fit_pr_nhpp"), _pysrat("nhpp", "ExponentialNHPP")
    _race(
        "s-metrics: Tomcat 5's six modules by size",
        lambda: [
            regress({name: curve() for name in data}, metrics, data_by_name=data, reg="glm")["llf"]
        ],
        lambda: [fit_modules(modules, {"size": sizes})],
    )
