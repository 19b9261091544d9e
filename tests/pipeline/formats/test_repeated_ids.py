import pyarrow as pa
import pytest

from pipeline.formats.cells import is_repeated


@pytest.mark.parametrize(
    "ids",
    [
        [],
        ["3", "1", "2"],
        ["7", "007", "8", "9", "8"],
        ["TEA-1", "1", "TEA-1"],
        ["9" * 19, "9" * 20, "9" * 19],
        ["1", None, "", None],
    ],
)
def test_an_id_is_repeated_only_by_the_same_text(ids):
    column = pa.chunked_array([ids[:1], ids[1:]], pa.string())
    assert is_repeated(column).tolist() == [ids.count(one) > 1 for one in ids]
