import gzip
import subprocess
import sys
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from pipeline.errors import InputError
from pipeline.formats.counts import CountSeries, read_counts

CLEAN = "series,month,count\nCafé,2020-11,1200\nCafé,2020-12,0\nCafé,2021-01,7\n"
MONTHS = (date(2020, 11, 1), date(2020, 12, 1), date(2021, 1, 1))


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "counts.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_counts(path, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        gzip.compress(CLEAN.encode()),
        CLEAN.replace(",", ";").replace("\n", "\r\n\r\n"),
        CLEAN.replace("series,month,count", " Series , MONTH,Count "),
        f"Bugs by month\n\n{CLEAN}\nTotal,,1207\nMade by the night shift\n",
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("1200", '"1,200"').replace(",7", ",7.0"),
    ],
)
def test_saved_forms(read, content):
    assert read(content) == [CountSeries("Café", (1200, 0, 7), MONTHS, None)]


@pytest.mark.parametrize(
    "months",
    [
        ("Nov 2020", "Dec-20", "January 2021"),
        ("11/2020", "2020M12", "202101"),
        ("01/11/2020", "01/12/2020", "01/01/2021"),
        ("11/1/2020", "12/1/2020", "1/1/2021"),
        ("2020-11-30 00:00:00", "31.12.2020", "44197"),
    ],
)
def test_spellings_of_months(read, months):
    assert read("month,count\n" + "".join(f"{month},1\n" for month in months))[0].months == MONTHS


def test_counts_alone(read):
    assert read("count\n5\n0\n2\n\n") == [CountSeries(None, (5, 0, 2), None, None)]


def test_interleaved_rows_in_any_order_keep_their_lengths(read):
    series = read("series;month;count;length\nb;2020-12;2;0,5\na;2020-11;9;1\nb;2020-11;1;3\n")
    assert series == [
        CountSeries("b", (1, 2), MONTHS[:2], (3, 0.5)),
        CountSeries("a", (9,), MONTHS[:1], (1,)),
    ]


def test_a_series_called_total_is_no_footer(read):
    assert read("series,count\ntotal,1\ntotal,2\n")[0].counts == (1, 2)


def test_a_series_is_the_sum_of_its_releases_and_a_month_that_one_lacks_had_no_bug(read):
    (series,) = read(
        "Release,month,count\n2.10,2021-01,5\n2.1,2020-11,3\n,2020-12,2\n2.1,2021-01,1\n"
        "(blank),2020-12,4\nNULL,2020-11,1\n"
    )
    assert series == CountSeries(
        None, (4, 6, 6), MONTHS, None, {"2.10": {2: 5}, "2.1": {0: 3, 2: 1}}
    )


def test_releases_without_months_are_lined_up_by_their_order(read):
    first, second = read("series,release,count\na,1,4\na,2,0\nb,,7\na,1,2\na,2,9\n")
    assert (first.counts, first.releases) == ((4, 11), {"1": {0: 4, 1: 2}, "2": {0: 0, 1: 9}})
    assert (second.counts, second.releases) == ((7,), {})


def test_subtotals_of_releases_are_not_counted_twice(read):
    (series,) = read("release,month,count\n1,2020-11,4\n2,2020-11,1\nTotal,2020-11,5\n")
    assert (series.counts, list(series.releases)) == ((5,), ["1", "2"])


def test_a_stated_encoding(read):
    assert read("series,count\nŁódź,1\n".encode("cp1250"), encoding="cp1250")[0].name == "Łódź"


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["month", "count"], *zip(MONTHS, (4, 0, 6), strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "counts.xlsx")
    assert read_counts(tmp_path / "counts.xlsx") == [CountSeries(None, (4, 0, 6), MONTHS, None)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("count\n1\n-2\n", "line 3.*negative"),
        ("count\n1\n2.5\n", "line 3.*fractional"),
        ("count\n1\n2,5\n", "line 3"),
        ("count\n1\n\n2\n", "line 3.*empty"),
        ("count\n\n1\n2\n", "line 2.*empty"),
        ("count\n1\nn/a\n", "line 3.*not a number"),
        ("count\n1\n1e99\n", "line 3.*too large"),
        ("count\n1.200\n", "line 2.*thousands"),
        ("month,count\n2020-01,1\n2020-02,\n", "line 3.*empty"),
        ("month,count\n2020-01,1\n2020-02\n", "line 3.*1 cell"),
        ("month,count\n2020-01,1\n2020-04,1\n", "line 3.*gap.*2020-01 and 2020-04"),
        ("month,count\n2020-01,1\n2020-01-15,1\n", "line 3.*repeated from line 2"),
        ("month,count\n2020-13,1\n", "line 2.*not a month"),
        ("month,count\n01/02/2020,1\n", "line 2.*swapped"),
        ("release,month,count\n2.1,2020-01,1\n2.1,2020-01,2\n", "line 3.*turned 2.10 into 2.1"),
        ("release,month,count\n1,2020-01,1\n2,2020-03,2\n", "line 3.*gap"),
        ("release,count\n1,1\n1,1\n2,5\n", "line 4.*cannot be lined up"),
        ("release,month,count\nTotal,2020-01,9\n1,2020-01,2\n", "line 2.*looks like a total"),
        ("release,count,length\n1,1,1\n2,1,2\n", "line 3.*length differs"),
        (f"release,count\n1,{2**53}\n2,1\n", "line 3.*too large"),
        ("count,length\n1,0\n", "line 2.*length"),
        ("series,count\na,1\n,2\n", "line 3.*series is empty"),
        ('series,count\n"a,1\nb,2\n', "line 2.*quote"),
        ("bugs\n1\n", "no `count` column"),
        ("count,Count\n1,2\n", "more than one"),
        ("count\n", "no counts"),
    ],
)
def test_faults_name_their_row(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_it_loads_no_heavy_library():
    code = "import sys, pipeline.formats.counts; print({'pandas', 'pyarrow'} & sys.modules.keys())"
    root = Path(__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root).strip() == b"set()"
