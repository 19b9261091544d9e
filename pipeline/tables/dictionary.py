"""The data dictionary, written from the declarations.

`python -m pipeline.tables.dictionary > docs/data-dictionary.md` renews the manual's copy.
"""

from dataclasses import replace

from pipeline.tables.core import CORE_TABLES, SOURCE
from pipeline.tables.declaration import Column, Table
from pipeline.tables.results import PROJECT_TABLES
from pipeline.tables.studies import STUDY_TABLES
from pipeline.workspace.versions import FORMAT_VERSION


def with_source(table: Table) -> Table:
    """A workspace table as readers see it, with the column that its folders' names hold."""
    key = (SOURCE.name, *table.key) if table.key else ()
    return replace(table, columns=(SOURCE, *table.columns), key=key)


def data_dictionary() -> str:
    parts = [
        "# Data dictionary",
        f"Format version {FORMAT_VERSION}. Times are UTC. A counted bug is one whose "
        "`excluded_reason` is null. Intervals are 90% unless `fitting.level` says otherwise.",
        "## Bugs and their counts",
        *(_describe(with_source(table)) for table in CORE_TABLES),
        "## Results",
        *map(_describe, (*PROJECT_TABLES, *STUDY_TABLES)),
    ]
    return "\n\n".join(parts) + "\n"


def _describe(table: Table) -> str:
    key = f" Key: {', '.join(f'`{name}`' for name in table.key)}." if table.key else ""
    rows = "\n".join(map(_row, table.columns))
    head = "| Column | Type | Meaning |\n|---|---|---|"
    return f"### {table.name}\n\n{table.meaning}{key}\n\n{head}\n{rows}"


def _row(column: Column) -> str:
    values = (
        f" One of {', '.join(f'`{value}`' for value in column.values)}." if column.values else ""
    )
    kind = column.type if column.required else f"{column.type} or null"
    return f"| `{column.name}` | {kind} | {column.meaning}{values} |"


if __name__ == "__main__":
    print(data_dictionary(), end="")
