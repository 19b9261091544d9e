"""The studies of the config's `systems` section."""

import pyarrow as pa

from pipeline.assess.catalogue import Catalogue
from pipeline.config.sections import Config
from pipeline.tables.studies import STUDY_TABLES


def outside_inputs(config: Config) -> dict[str, str | None]:
    """The checksum of each file that a study reads besides the tables, by study."""
    return {}


def run_studies(config: Config, catalogue: Catalogue) -> dict[str, pa.Table]:
    """Every table of STUDY_TABLES, by name."""
    return {table.name: table.from_rows([]) for table in STUDY_TABLES}
