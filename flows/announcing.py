"""Prefect events for checks that begin or cease to fail."""

from prefect.events import emit_event

from pipeline.config.sections import Config
from pipeline.progress import log
from pipeline.publish.checks import turned_checks

CHECK_FAILING = "bugtide.check.failing"
CHECK_HOLDING = "bugtide.check.holding"


def announce_checks(config: Config, workspace_resource: str) -> None:
    for check in turned_checks(config):
        verdict = "holds again" if check.holds else "does not hold"
        message = f"The check {check.name!r} {verdict}: {check.message}."
        (log.info if check.holds else log.warning)("%s", message)
        emit_event(
            CHECK_HOLDING if check.holds else CHECK_FAILING,
            {"prefect.resource.id": workspace_resource},
            payload={"check": check.name, "kind": check.kind, "message": message},
        )
