"""Published test campaigns; a test that asks for an absent one is skipped."""

import pytest

from benchmarks import growth_data
from benchmarks.reference import Skipped
from tests.reference import reference


def from_pysrat(folder, name):
    try:
        return growth_data.columns(growth_data.pysrat_folder(folder) / f"{name}.csv")
    except Skipped as reason:
        pytest.skip(str(reason))


def from_reference(name):
    return growth_data.columns(reference(f"data/failure-times/{name}.csv"))
