"""Columns that the result tables share."""

from models.status import Status
from pipeline.tables.core import PROJECT, SOURCE
from pipeline.tables.declaration import Column

PROJECT_COLUMNS = (SOURCE, PROJECT)
PROJECT_KEY = ("source", "project")
STATUS = Column(
    "status", "string", "How far it can be used.", required=True, values=tuple(map(str, Status))
)
REASON = Column("reason", "string", "Why, if the status is not `ok`.")


def forecast_range(what: str) -> tuple[Column, ...]:
    return (
        Column("median", "number", f"Central forecast of {what}."),
        Column("lower", "number", "Lower end of its interval."),
        Column("upper", "number", "Upper end of its interval."),
    )
