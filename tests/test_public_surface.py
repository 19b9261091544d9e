"""What programs may rely on. `python -m tests.test_public_surface` prints today's list."""

import dataclasses
import enum
import inspect
from importlib import import_module
from pathlib import Path
from typing import get_args

import typer
from pydantic import BaseModel

from bugtide.cli import app
from pipeline.config.sections import Config
from pipeline.tables.core import CORE_TABLES
from pipeline.tables.results import PROJECT_TABLES
from pipeline.tables.studies import STUDY_TABLES

ROOT = Path(__file__).parents[1]
MODULES = [
    *("campaign", "components", "forecast", "growth", "hazard", "porting", "releases", "repair"),
    *("reproduction", "stack", "status", "trend"),
]
OLDER_ADDRESSES = {
    "flows.cli": "main",
    "flows.flows": "refresh_flow rebuild_flow ingest_flow tables_flow fit_flow publish_flow "
    "update_tables_flow update_snapshot_flow TABLES_CHANGED",
    "pipeline.run": "Stages RunResult worker_pool",
    "pipeline.errors": "SourceError",
    "pipeline.sources.protocol": "Harvest",
    "pipeline.sources.records": "Record instant parse_items",
    "pipeline.sources.replies": "decode_json",
}


def arguments(name, function):
    parameters = inspect.signature(function).parameters.values()
    named = [
        f"{p.name}=" if p.kind is p.KEYWORD_ONLY else f"{n}:{p.name}"
        for n, p in enumerate(parameters)
    ]
    return [f"{name}({argument})" for argument in named] or [f"{name}()"]


def members(name, cls):
    fields = (
        [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    for member in dict.fromkeys(
        [*fields, *(cls.__members__ if issubclass(cls, enum.Enum) else dir(cls))]
    ):
        if not member.startswith("_"):
            value = getattr(cls, member, None)
            yield from (
                arguments(f"{name}.{member}", value)
                if inspect.isfunction(value)
                else [f"{name}.{member}"]
            )


def python_names():
    for module in map(import_module, ["bugtide", *(f"models.{name}" for name in MODULES)]):
        for name in module.__all__:
            value, full = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value) and issubclass(value, Exception):
                yield full
            elif inspect.isclass(value):
                if module.__name__ == "bugtide" and not dataclasses.is_dataclass(value):
                    yield from arguments(full, value)
                yield from members(full, value)
            else:
                yield from arguments(full, value) if inspect.isfunction(value) else [full]


def older_addresses():
    """Where 0.1 had these, and its manual or its deployments pointed."""
    for module, names in OLDER_ADDRESSES.items():
        for name in names.split():
            value, full = getattr(import_module(module), name, None), f"{module}.{name}"
            if hasattr(value, "fn"):
                yield f"flow {value.name}: {full}"
                yield from arguments(full, value.fn)
            elif value is not None:
                yield full


def options():
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            flags = [*parameter.opts, *getattr(parameter, "secondary_opts", [])]
            yield from (f"bugtide {name} {flag}" for flag in flags)


def config_keys(annotation, place):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        if "kind" in annotation.model_fields:
            place += f"[{get_args(annotation.model_fields['kind'].annotation)[0]}]"
        for name, field in annotation.model_fields.items():
            yield f"{place}.{name}"
            yield from config_keys(field.annotation, f"{place}.{name}")
    for part in get_args(annotation):
        yield from config_keys(part, place)


def surface():
    tables = (*CORE_TABLES, *PROJECT_TABLES, *STUDY_TABLES)
    columns = (
        f"table {t.name}.{column.name}: {column.type}" for t in tables for column in t.columns
    )
    return sorted(
        {*python_names(), *older_addresses(), *options(), *config_keys(Config, "config"), *columns}
    )


def test_nothing_promised_is_gone_and_nothing_is_added_by_accident():
    promised = set((ROOT / "tests" / "public_surface.txt").read_text().splitlines())
    assert promised - set(surface()) == set(), "this would break users' programs"
    assert set(surface()) - promised == set(), "make it private, or add it to public_surface.txt"


if __name__ == "__main__":
    print("\n".join(surface()))
