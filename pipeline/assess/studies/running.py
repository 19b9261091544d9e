"""Runs each study by its method, so that one's failure leaves the others standing."""

from collections.abc import Callable, Mapping
from typing import Any

import pyarrow as pa

from models.status import Status
from pipeline.assess.catalogue import Catalogue, UnknownProjectError
from pipeline.assess.studies.components import study_components
from pipeline.assess.studies.findings import Findings, NoResultError
from pipeline.assess.studies.hardware import study_hardware
from pipeline.assess.studies.modules import study_modules
from pipeline.assess.studies.porting import study_porting
from pipeline.assess.studies.scope import Scope
from pipeline.assess.studies.stack import study_stack
from pipeline.config.sections import Config
from pipeline.errors import InputError

_Method = Callable[[Any, Scope, Findings], None]


def study_results(config: Config, catalogue: Catalogue) -> list[dict[str, pa.Table]]:
    systems = config.systems
    methods: dict[str, tuple[_Method, Mapping[str, Any]]] = {
        "hardware": (study_hardware, systems.hardware),
        "stack": (study_stack, systems.stacks),
        "components": (study_components, systems.components),
        "porting": (study_porting, systems.porting),
        "modules": (study_modules, systems.modules),
    }
    return [
        _run(fill, study, Findings(name, method, ", ".join(study.projects)), config, catalogue)
        for method, (fill, studies) in methods.items()
        for name, study in studies.items()
    ]


def _run(
    fill: _Method, study: Any, findings: Findings, config: Config, catalogue: Catalogue
) -> dict[str, pa.Table]:
    try:
        try:
            scope = Scope(config, catalogue, study)
            findings.subject, findings.simulated = scope.subject, scope.simulated
            scope.require_months()
            fill(study, scope, findings)
        except NoResultError as obstacle:
            findings.give_up(obstacle.status, str(obstacle))
        return findings.tables()
    except (UnknownProjectError, InputError) as mistake:
        reason = str(mistake)
    except Exception as error:  # whatever it is, the snapshot and the other studies go on
        reason = f"it met an unexpected error ({type(error).__name__}: {error})"
    catalogue.warnings.append(f"The study {findings.name!r} failed: {reason}")
    bare = Findings(findings.name, findings.method, findings.subject, findings.simulated)
    bare.give_up(Status.FAILED, reason)
    return bare.tables()
