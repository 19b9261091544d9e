"""A source's files are judged together for whether they hold all the bugs."""

import json

import pytest

from tests.pipeline.sources.files.saved import mine_of, sample


def table(first, last, closed=lambda number: number % 2, key="TEA"):
    rows = (
        f"{key}-{number},Bug,2020-01-02,{'Done,Fixed,2020-01-03' if closed(number) else 'Open,,'}\n"
        for number in range(first, last + 1)
    )
    return "Issue key,Issue Type,Created,Status,Resolution,Resolved\n" + "".join(rows)


def page(first, last, total, key="TEA"):
    fields = {"created": "2020-01-02T00:00:00Z", "issuetype": {"name": "Bug"}, "resolution": None}
    issues = [{"key": f"{key}-{number}", "fields": fields} for number in range(first, last + 1)]
    return json.dumps({"total": total, "issues": issues})


def never(_):
    return False


def always(_):
    return True


CASES = {
    "a cap": ([table(1, 1000)], [("cap", None)]),
    "pages that all are full": ([table(1, 500), table(501, 1000)], [("cap", None)]),
    "pages that end": ([table(1, 500), table(501, 530)], []),
    "no cap": ([table(1, 999)], []),
    "open": ([table(1, 12, never)], [("open-only", None)]),
    "closed": ([table(1, 25, always)], [("closed-only", None)]),
    "closed, but not dated": (
        [
            "id,opened_at,status\n"
            + "".join(f"{n},2020-01-02,{'open' if n else 'closed'}\n" for n in range(12))
        ],
        [],
    ),
    "too few to tell": ([table(1, 6, always)], []),
    "both halves": ([table(1, 25, never), table(26, 55, always)], []),
    "one project open": ([table(1, 12, never, "POT"), table(1, 9)], [("open-only", "POT")]),
    "a page lost": ([page(1, 3, 9), page(7, 9, 9)], [("pages-short", None)]),
    "a page twice": ([page(1, 3, 6), page(1, 3, 6) + " "], [("pages-short", None)]),
    "a total that grew": ([page(1, 3, 6), page(4, 7, 7)], []),
    "one search of two": ([page(1, 6, 6), page(1, 2, 4, "POT")], [("pages-short", "POT")]),
    "a list that says so": (
        [sample("bugzilla-list.html").replace(b"2 bugs found", b"This result was limited to 2")],
        [("cap", None)],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_notices(tmp_path, case):
    files, expected = CASES[case]
    mine = mine_of(tmp_path, dict(zip("ab", files, strict=False)))
    mine.refresh()
    notices = mine.manifest["notices"]
    assert [(notice["cause"], notice["project"]) for notice in notices] == expected
    assert mine.manifest["warnings"] == [notice["message"] for notice in notices]


def test_the_missing_page_takes_the_notice_away(tmp_path):
    mine = mine_of(tmp_path, {"a": page(1, 3, 6)})
    mine.refresh()
    assert "a holds 3 of the 6 results" in mine.manifest["notices"][0]["message"]
    mine_of(tmp_path, {"b": page(4, 6, 6)}).refresh()
    assert mine.manifest["notices"] == []
