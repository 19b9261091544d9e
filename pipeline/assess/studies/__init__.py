"""The studies of the config's `systems` section. Each method is one module."""

import pyarrow as pa

from pipeline.assess.catalogue import Catalogue
from pipeline.assess.studies.population import list_checksums
from pipeline.config.sections import Config
from pipeline.tables.studies import STUDY_TABLES


def outside_inputs(config: Config) -> dict[str, str | None]:
    """The checksum of each file that a study may read besides the tables."""
    return list_checksums(config)


def run_studies(config: Config, catalogue: Catalogue) -> dict[str, pa.Table]:
    """Every table of STUDY_TABLES, by name. A study that fails also leaves a warning."""
    results = []
    if any(studies for _, studies in config.systems):
        from pipeline.assess.studies.running import study_results  # whose models load slowly

        results = study_results(config, catalogue)
    return {
        table.name: table.joined([one[table.name] for one in results]) for table in STUDY_TABLES
    }
