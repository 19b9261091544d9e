"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_CONFIG = Path("config.yaml")

ConfigFile = Annotated[Path, typer.Option("--config", metavar="FILE", help="The config file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the results as JSON.")]
Direct = Annotated[bool, typer.Option("--direct", help="Run the same stages without Prefect.")]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The text's code page, such as cp1252.")
]
