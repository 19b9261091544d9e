"""Exports of different ages, trackers and shapes in one workspace."""

import pandas as pd
import pytest

from pipeline.archive import parsed
from tests.command import bugtide, latest
from tests.exports import filings, write_export


def analyze(tmp_path, *flags, status=0, **files):
    for name, content in files.items():
        if isinstance(content, str):
            (tmp_path / name).write_text(content)
        else:
            write_export(tmp_path / name, content)
    paths = [tmp_path / name for name in files]
    return bugtide("analyze", *paths, "--out", tmp_path / "out", *flags, status=status)


def bugs(tmp_path):
    return pd.read_parquet(tmp_path / "out" / "tables" / "bugs").set_index("bug_id")


def numbered(rows, first):
    return [{**row, "bug_id": number} for number, row in enumerate(rows, first)]


def test_an_older_export_does_not_end_in_years_of_invented_silence(tmp_path):
    old = filings([4] * 36, project="old") + filings([4] * 12, project="dormant")
    summary = analyze(tmp_path, "--json", a=old, b=numbered(filings([4] * 96), 1000)).json
    forecasts = {p["project"]: p["forecast"] for p in summary["projects"]}
    assert {name: ahead["first_month"] for name, ahead in forecasts.items()} == {
        "old": "2017-12-01",
        "dormant": "2017-12-01",
        "frob": "2022-12-01",
    }
    assert forecasts["old"]["naive"] == 48
    monthly = pd.read_parquet(tmp_path / "out" / "tables" / "monthly")
    assert monthly.groupby("project").size().to_dict() == {"old": 36, "dormant": 36, "frob": 96}
    assert "Expected, Dec 2017 to Nov 2018" in analyze(tmp_path, a=old).out


@pytest.mark.parametrize("large_from", [1, 10_000])
def test_a_project_that_is_unchanged_in_a_newer_export_was_seen_until_then(
    tmp_path, monkeypatch, large_from
):
    monkeypatch.setattr(parsed, "_LARGE_EXPORT", large_from)
    dormant = filings([2] * 6, project="dormant")
    analyze(tmp_path, a=dormant + filings([2] * 12))
    analyze(tmp_path, a=dormant + filings([2] * 24))
    ends = pd.read_parquet(latest(tmp_path / "out") / "projects.parquet")["observed_until"]
    assert {f"{end:%Y-%m}" for end in ends} == {"2016-12"}


@pytest.mark.parametrize(
    ("day", "said"), [("2161-04-20", "after the files"), ("0001-01-01", "before every")]
)
def test_an_impossible_day_of_saving_is_refused(tmp_path, day, said):
    assert said in analyze(tmp_path, "--saved-on", day, a=filings([2] * 6), status=2).err


def test_a_day_of_saving_before_some_bugs_is_doubted(tmp_path):
    assert (
        "Filed after saved_on (2015-05-01): 4"
        in analyze(tmp_path, "--saved-on", "2015-05-01", a=filings([2] * 6)).err
    )


def test_new_settings_are_not_applied_to_earlier_files(tmp_path):
    analyze(tmp_path, "--project", "Alpha", a="id,created\n1,2020-01-05\n")
    refusal = analyze(tmp_path, "--project", "Beta", b="id,created\n2,2020-01-05\n", status=2)
    assert "other settings (project)" in refusal.err
    assert bugs(tmp_path)["project"].to_dict() == {"1": "Alpha"}


def test_projects_that_each_number_from_one_are_kept_apart(tmp_path):
    header = "id,project,created\n"
    analyze(tmp_path, a=f"{header}1,A,2020-01-05\n", b=f"{header}1,B,2020-01-06\n")
    assert bugs(tmp_path)["project"].to_dict() == {"1": "A", "1~2": "B"}


def test_an_id_filed_twice_is_two_bugs_in_one_file_and_a_warning_across_files(tmp_path):
    analyze(tmp_path, a="id,created\n1,2020-01-05\n1,2021-06-05\n2,2020-03-01\n")
    assert sorted(bugs(tmp_path).index) == ["1", "1~2", "2"]
    ran = analyze(tmp_path, b="id,created\n2,2021-03-01\n")
    assert "another filing date in another file: 1" in ran.err
    assert "1 further rows" in ran.out


def test_a_jira_export_without_the_project_column_joins_the_named_project(tmp_path):
    analyze(
        tmp_path,
        a="Issue key,Project name,Created\nD-1,Demo,2020-01-05\n",
        b="Issue key,Created\nD-1,2020-01-05\nD-2,2020-02-05\nX-1,2020-02-05\n",
    )
    assert bugs(tmp_path)["project"].to_dict() == {"D-1": "Demo", "D-2": "Demo", "X-1": "X"}


def test_an_own_tables_closing_column_is_used(tmp_path):
    ran = analyze(tmp_path, a="ID,Created,Closed,Type\n1,2020-01-05,2020-02-01,Feature\n")
    assert "Warning" not in ran.err
    assert str(bugs(tmp_path).loc["1", "closed_at"]).startswith("2020-02-01")
    assert bugs(tmp_path).loc["1", "excluded_reason"] == "feature"


@pytest.mark.parametrize("never", ["0001-01-01T00:00:00Z", "9999-12-31"])
def test_a_placeholder_closing_date_means_open(tmp_path, never):
    analyze(tmp_path, a=f"id,opened_at,closed_at\n1,2020-01-05,{never}\n")
    assert bugs(tmp_path)["outcome"].to_dict() == {"1": "open"}


def test_a_few_bugs_show_no_trend(tmp_path):
    (project,) = analyze(tmp_path, "--json", "--saved-on", "2020-01-01", a=filings([3, 3, 3])).json[
        "projects"
    ]
    assert project["trend"] is None


def test_diff_says_what_a_folder_is_not(tmp_path):
    assert "neither a snapshot nor a workspace" in bugtide("diff", tmp_path, tmp_path, status=2).err
