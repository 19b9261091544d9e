"""The two deployments of `bugtide serve`: a scheduled refresh, and the fit that it triggers."""

from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from prefect import serve
from prefect.deployments import run_deployment
from prefect.events import DeploymentEventTrigger
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.flows import (
    TABLES_CHANGED,
    connected,
    update_snapshot_flow,
    update_tables_flow,
    workspace_resource,
)
from pipeline.config.sections import Config
from pipeline.errors import InputError
from pipeline.progress import SILENT, log


def _check_cron(config: Config) -> None:
    """Prefect has a cron parser of its own, which has the last word."""
    try:
        Cron(config.schedule.cron, timezone=config.schedule.timezone)
    except ValueError:
        raise InputError(
            f"schedule.cron: Prefect cannot run {config.schedule.cron!r}. Write it more plainly; "
            "'17 3 * * *' is daily at 03:17."
        ) from None


def serve_schedule(path: Path, config: Config, api_url: str, *, now: bool) -> None:
    """Run until interrupted. Each run reads the config anew; the schedule is read once."""
    _check_cron(config)
    resource = workspace_resource(str(path))
    shared: dict[str, Any] = {
        "name": resource.replace(".", "-"),
        "description": f"Workspace {config.data_dir}",
        "parameters": {"config": str(path)},
        "entrypoint_type": EntrypointType.MODULE_PATH,
    }
    schedule = config.schedule
    trigger = DeploymentEventTrigger(
        expect={TABLES_CHANGED}, match={"prefect.resource.id": resource}
    )
    scheduled: Any = update_tables_flow.to_deployment(
        schedule=Cron(schedule.cron, timezone=schedule.timezone), **shared
    )
    triggered: Any = update_snapshot_flow.to_deployment(triggers=[trigger], **shared)
    with connected(SILENT):
        if now:
            run_deployment(scheduled.apply(), timeout=0)
        address = urlsplit(api_url)
        log.info(
            "Refreshing on '%s' (%s). Prefect's UI: %s://%s. Stop with Ctrl-C.",
            *(schedule.cron, schedule.timezone, address.scheme, address.netloc.rpartition("@")[2]),
        )
        # One run at a time: a second would only wait for the workspace's lock.
        serve(scheduled, triggered, limit=1, print_starting_message=False)
