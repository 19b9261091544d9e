import pandas as pd

from pipeline.archive import parsed
from tests.exports import filings, write_export
from tests.workspaces import Mine


def test_a_large_export_saved_anew_adds_only_its_changes_to_the_cache(tmp_path, monkeypatch):
    first = filings([6], title="as filed")
    edited = [{**first[0], "title": "edited"}, *first[1:], *filings([0, 1])]
    shared_id = [
        *first,
        *filings([0, 1]),
        {**first[1], "bug_id": 2, "project": "quux", "title": "x"},
    ]

    def mined(folder):
        mine = Mine(tmp_path / folder, {"kind": "file", "path": "bugs.csv"})
        for rows in (first, edited, shared_id):
            write_export(tmp_path / folder / "bugs.csv", rows)
            mine.refresh()
        return mine

    small = mined("small")
    monkeypatch.setattr(parsed, "_LARGE_EXPORT", 1)
    large = mined("large")
    pd.testing.assert_frame_equal(large.bugs, small.bugs)
    assert sorted(large.bugs.index) == ["1", "2", "2~2", "3", "4", "5", "6", "7"]
    assert large.bugs.loc["1", "title"] == "as filed"
    # Bug 1 changed twice, and the rows that share an id are both kept.
    assert (small.manifest["merged_copies"], large.manifest["merged_copies"]) == (13, 3)
