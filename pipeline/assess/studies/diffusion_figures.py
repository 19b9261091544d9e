"""The figures that the stack's and the components' processes have in common."""

from collections.abc import Mapping

import numpy as np

from models.components import ComponentModel
from models.stack import StackModel
from pipeline.assess.studies.findings import Figure, Findings
from pipeline.assess.studies.scope import Scope

Model = StackModel | ComponentModel

_PATHS = 3


def draw_observed(cumulative: np.ndarray, caption: str, scope: Scope, findings: Findings) -> Figure:
    figure = findings.figure(
        "faults", "Observed and expected faults", scope.axis, "Cumulative faults", caption
    )
    figure.line("observed", scope.times, cumulative, "observed")
    return figure


def draw_paths(
    name: str, model: Model, cumulative: np.ndarray, seed: int, scope: Scope, findings: Findings
) -> None:
    figure = findings.figure(
        "paths",
        "Simulated sample paths",
        scope.axis,
        "Cumulative faults",
        f"Paths simulated from the fitted process ({name}), with its {scope.level:.0%} band, which "
        "leaves out the error of the parameters. Unlike real counts, a path can fall.",
    )
    times = scope.times
    figure.line("observed", times, cumulative, "observed")
    figure.line("expected", times, model.expected(times), band=model.band(times, scope.level))
    for number, path in enumerate(model.sample_paths(times, _PATHS, seed=seed), 1):
        figure.line(f"simulated path {number}", times, path, "path")


def draw_variance(models: Mapping[str, Model], scope: Scope, findings: Findings) -> None:
    figure = findings.figure(
        "variance",
        "Variance of the number of faults",
        scope.axis,
        "Variance (faults²)",
        "How widely the process scatters about its expected count.",
    )
    for name, model in models.items():
        figure.line(name, scope.times, model.variance(scope.times))


def draw_mtbfs(models: Mapping[str, Model], scope: Scope, findings: Findings) -> None:
    instantaneous = findings.figure(
        "instantaneous-mtbf",
        "Instantaneous MTBF",
        scope.axis,
        "Months between faults",
        "One over the expected rate of faults at that time. A rising curve means growing "
        "reliability.",
    )
    cumulative = findings.figure(
        "cumulative-mtbf",
        "Cumulative MTBF",
        scope.axis,
        "Months for each fault",
        "The time so far over the expected number of faults so far.",
    )
    times = scope.times
    for name, model in models.items():
        instantaneous.line(name, times, model.instantaneous_mtbf(times))
        cumulative.line(name, times, model.cumulative_mtbf(times))


def record_end(part: str, model: Model, scope: Scope, findings: Findings) -> None:
    end = scope.months
    findings.values(part, {"expected faults at the end": model.expected(end)[0]}, "faults")
    findings.values(part, {"variance at the end": model.variance(end)[0]}, "faults²")
    mtbfs = {
        "instantaneous MTBF at the end": model.instantaneous_mtbf(end)[0],
        "cumulative MTBF at the end": model.cumulative_mtbf(end)[0],
    }
    findings.values(part, mtbfs, "months")
