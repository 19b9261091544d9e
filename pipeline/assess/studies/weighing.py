"""A system's components, their faults and their weights."""

import difflib
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from models.components import (
    Weights,
    network_inputs,
    weights_from_faults,
    weights_from_lines,
    weights_from_network,
)
from pipeline.assess.studies.findings import Findings, NoResultError
from pipeline.assess.studies.scope import DATA, Scope
from pipeline.config.studies import ComponentStudy
from pipeline.errors import InputError

WEIGHTS = "weights"
_UNASSIGNED = "(no component)"
_BASES = {"faults": "fault shares", "lines": "lines of code", "network": "the neural network"}
_SEVERITY_RANKS = {"feature": 0, "minor": 1, "normal": 2, "unknown": 2, "major": 3, "critical": 4}


@dataclass(frozen=True)
class System:
    names: list[str]  # of the components, a pool of small ones last
    heaviest: int | None  # among those that are neither the pool nor the unassigned bugs
    weights: tuple[float, ...]
    basis: str
    counts: np.ndarray  # the whole system's faults a month
    earlier_faults: int


def weigh(study: ComponentStudy, scope: Scope, findings: Findings) -> System:
    bugs = scope.bugs()
    labels, lines, doubts = components_of(bugs, study.lines_of_code, scope)
    periods = bugs["period"].to_numpy()
    belongs = np.array([not lines or label in lines for label in labels], bool)
    rows = np.flatnonzero(belongs & scope.holds(periods))
    earlier = int((belongs & (periods < 0)).sum())
    scope.describe(findings, doubts)
    faults = {"faults": len(rows), "faults before the start": earlier}
    if lines:
        faults["left out, in components without lines of code"] = int(
            (~belongs & scope.holds(periods)).sum()
        )
    findings.values(DATA, faults, "faults")
    if not len(rows):
        raise NoResultError("no counted bug was filed in these months")

    kind = study.weights or ("lines" if lines else "faults")
    tally = Counter(dict.fromkeys(lines, 0))
    tally.update(labels[row] for row in rows)
    names, column_of = _pooled(lines if kind == "lines" else tally, study.max_components)
    counts = np.zeros((scope.months, len(names)), int)
    np.add.at(counts, (periods[rows], [column_of[labels[row]] for row in rows]), 1)

    shown = {"faults": weights_from_faults(counts.sum(axis=0))}
    if lines:
        columns = [column_of[name] for name in lines]
        shown["lines"] = weights_from_lines(np.bincount(columns, list(lines.values())))
    if kind == "network":
        shown["network"] = _train(bugs.take(rows), counts, study.seed)
    _record(kind, shown, names, findings)
    if not shown[kind].values:
        raise NoResultError(shown[kind].reason, shown[kind].status)
    weights = shown[kind].values
    proper = [place for place, name in enumerate(names) if name in tally and name != _UNASSIGNED]
    heaviest = max(proper, key=weights.__getitem__, default=None)
    return System(names, heaviest, weights, _BASES[kind], counts.sum(axis=1), earlier)


def components_of(
    bugs: pa.Table, lines_of_code: dict[str, int], scope: Scope
) -> tuple[list[str], dict[str, int], list[str]]:
    """Each bug's component, the lines of code under the same spellings, and any doubts."""
    spellings: dict[str, str] = {}
    if len(scope.projects) > 1:
        labels = bugs["project"].to_pylist()
        for project in scope.projects:
            name = scope.name_of(project)
            spellings |= {project.label.casefold(): name, name.casefold(): name}
    else:
        labels = [label or _UNASSIGNED for label in bugs["component"].to_pylist()]
        spellings = {label.casefold(): label for label in sorted(set(labels))}
        labels = [spellings[label.casefold()] for label in labels]

    lines, doubts = {}, []
    for name, size in sorted(lines_of_code.items()):
        lines[spellings.get(name.casefold(), name)] = size
        if name.casefold() not in spellings:
            close = difflib.get_close_matches(name.casefold(), spellings, n=1)
            hint = f" (is {spellings[close[0]]!r} meant?)" if close else ""
            doubts.append(f"lines_of_code names {name!r}, which has no bug at all{hint}")
    if lines and len(doubts) == len(lines):
        raise InputError("; ".join(doubts[:3]))
    return labels, lines, doubts


def _pooled(sizes: dict[str, int], most: int) -> tuple[list[str], dict[str, int]]:
    """The largest components and one pool of the rest, and each component's place among them."""
    ranked = sorted(sizes, key=lambda name: (-sizes[name], name))
    places = {name: min(rank, most - 1) for rank, name in enumerate(ranked)}
    if len(ranked) > most:
        ranked = [*ranked[: most - 1], f"({len(ranked) - most + 1} pooled components)"]
    return ranked, places


def _train(bugs: pa.Table, counts: np.ndarray, seed: int) -> Weights:
    # People enter only as how many bugs share them, so the hashing key cannot matter.
    inputs = network_inputs(
        bugs["period"].to_numpy(),
        len(counts),
        severities=[_SEVERITY_RANKS[severity] for severity in bugs["severity"].to_pylist()],
        systems=bugs["os"].to_pylist(),
        repairers=bugs["assignee"].to_pylist(),
        reporters=bugs["reporter"].to_pylist(),
    )
    return weights_from_network(inputs, counts, seed=seed)


def _record(kind: str, shown: dict[str, Weights], names: list[str], findings: Findings) -> None:
    used = shown[kind]
    findings.part(WEIGHTS, used.status, used.reason)
    figure = findings.figure(
        "weights",
        "Component weights",
        "Component",
        "Weight (shares of 1)",
        f"The fits use the weights from {_BASES[kind]}.",
    )
    for basis in dict.fromkeys([kind, *shown]):
        if values := shown[basis].values:
            figure.bars(_BASES[basis].removeprefix("the "), names, values)
            quantities = (f"{name}, from {_BASES[basis]}" for name in names)
            findings.values(WEIGHTS, dict(zip(quantities, values, strict=True)))
    if kind == "network":
        findings.values(
            WEIGHTS, {"variance in monthly shares explained in training": used.explained}
        )
