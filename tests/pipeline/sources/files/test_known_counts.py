"""Small exports whose right counts were stated with them: rows, counted, closed and warnings."""

import pytest

from tests.reference import reference
from tests.workspaces import Mine

CASES = {
    "bugzilla-few-columns.csv": (12, 12, 8, 1),
    "github-table.csv": (12, 8, 8, 0),
    "github-dataframe.csv": (12, 8, 8, 0),
    "gh-search.json": (12, 8, 8, 0),
    "jira-1000-rows.csv.gz": (1000, 940, 760, 1),
    "gh-open-only.json": (34, 34, 0, 1),
    "jira-resolved-only.csv": (34, 34, 34, 1),
    "jira-pages": (10, 10, 7, 1),
    "research-headers.csv": (12, 9, 9, 0),
    "jira-german.csv": (13, 8, 9, 0),
    "jira-chinese.csv": (13, 8, 9, 0),
    "mantis-german.csv": (12, 8, 8, 0),
    "jira-rss.xml": (13, 8, 9, 0),
    "jira-french.html": (13, 8, 9, 0),
    "bugs.parquet": (13, 8, 9, 0),
    "exports.zip": (13, 8, 9, 0),
    "redmine.csv": (12, 8, 8, 0),
    "launchpad.json": (12, 9, 8, 0),
    "trac.csv": (13, 8, 9, 0),
    "azure-devops.csv": (12, 8, 8, 0),
    "youtrack.json": (13, 8, 9, 0),
    "sourceforge.json": (12, 9, 9, 0),
    "mapped-obvious-columns.csv": (13, 8, 9, 0),
    "needless-warnings.csv": (10, 10, 5, 0),
}


@pytest.mark.parametrize("name", CASES)
def test_counts(tmp_path, name):
    mine = Mine(tmp_path, {"kind": "file", "path": str(reference(f"cases/files/{name}"))})
    mine.refresh()
    bugs = mine.bugs
    counts = len(bugs), bugs["excluded_reason"].isna().sum(), bugs["closed_at"].notna().sum()
    assert (*counts, len(mine.manifest["warnings"])) == CASES[name], mine.manifest["warnings"]
