from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.errors import InputError
from tests.pipeline.sources.files.saved import parse
from tests.workspaces import at


def table(*dates):
    return "bug_id,opened_at\n" + "".join(f'{n},"{date}"\n' for n, date in enumerate(dates, 1))


def opened(*dates, **options):
    return parse(table(*dates), **options).records["opened_at"].to_pylist()


SPELLINGS = {
    "2014-03-22T08:59:00+01:00": "2014-03-22 07:59",
    "2014-03-22 02:59:00 -0500": "2014-03-22 07:59",
    "2014-03-22 07:59:00+00": "2014-03-22 07:59",
    "2014-03-22T07:59:00.123456789Z": "2014-03-22 07:59:00.123456",
    "2014-03-22 00:59 PDT": "2014-03-22 07:59",
    " 2014/3/22 7:59 ": "2014-03-22 07:59",
    "22/Mar/14 07:59": "2014-03-22 07:59",
    "29/Nov/17 12:14 AM": "2017-11-29 00:14",
    "29/Nov/17 12:14\u202fPM": "2017-11-29 12:14",
    "22-Mar-99": "1999-03-22",
    "3 Feb 2011 7:05": "2011-02-03 07:05",
    "Sat, 22 Mar 2014 07:59:00 GMT": "2014-03-22 07:59",
    "Sat Mar 22 07:59:00 UTC 2014": "2014-03-22 07:59",
    "March 22nd, 2014 7:59 pm": "2014-03-22 19:59",
    "22. März 2014": "2014-03-22",
    "22.03.2014 07.59": "2014-03-22 07:59",
    "2014年3月22日 7:59": "2014-03-22 07:59",
    "20140322": "2014-03-22",
    "20140322T075900Z": "2014-03-22 07:59",
    "1395475140": "2014-03-22 07:59",
    "1395475140000": "2014-03-22 07:59",
    "41720.25": "2014-03-22 06:00",
    "1970-01-01 00:00:00": "1970-01-01",
}


@pytest.mark.parametrize("text", SPELLINGS)
def test_spelling(text):
    assert opened(text) == [at(SPELLINGS[text])]


def test_spellings_mixed_in_one_column():
    assert opened(*SPELLINGS) == [at(time) for time in SPELLINGS.values()]


@pytest.mark.parametrize(
    "text", ["2014-02-30", "2014-03-22 25:00", "22/Foo/14", "2014-03", "17", "0000-01-01", "15 Jun"]
)
def test_what_is_no_date_is_rejected(text):
    assert [reject.bug_id for reject in parse(table("2020-01-02", text)).rejects] == ["2"]


def test_one_telling_date_settles_the_order_for_the_whole_file():
    assert opened("01/02/2020", "13/02/2020")[0] == at("2020-02-01")
    assert opened("01/02/2020", "02/13/2020")[0] == at("2020-01-02")
    parsed = parse("bug_id,opened_at,closed_at\n1,01/02/2020,02/13/2020\n")
    assert parsed.records["opened_at"].to_pylist() == [at("2020-01-02")]


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        (("03/03/2020", "01/02/2020"), "line 3: in '01/02/2020' day and month could be swapped"),
        (("13/02/2020", "02/13/2020"), "day first in line 2.*month first in line 3"),
        (("14-03-22",), "line 2: in '14-03-22' the year could come first"),
    ],
)
def test_an_unsettled_order_is_an_error(dates, message):
    with pytest.raises(InputError, match=f"{message}.*--date-order"):
        opened(*dates)


def test_the_stated_order_is_obeyed():
    assert opened("01/02/2020", date_order="day-first") == [at("2020-02-01")]
    assert opened("01/02/2020", "13/02/2020", date_order="month-first") == [at("2020-01-02")]


def test_dotted_dates_are_day_first_with_a_warning():
    parsed = parse(table("01.02.2020"))
    assert parsed.records["opened_at"].to_pylist() == [at("2020-02-01")]
    assert "day.month.year" in parsed.warnings[0]


def test_the_zone_applies_only_to_times_without_one():
    dates = ("2023-01-31 23:30", "2023-01-31 23:30Z", "2023-01-31")
    expected = [at("2023-02-01 04:30"), at("2023-01-31 23:30"), at("2023-01-31")]
    assert opened(*dates, timezone="America/New_York") == expected
    assert opened("2023-02-01", timezone="Asia/Tokyo") == [at("2023-02-01")]


def test_times_in_a_daylight_saving_gap_or_overlap_are_kept():
    times = opened("2023-03-12 02:30", "2023-11-05 01:30", timezone="America/New_York")
    assert times == [at("2023-03-12 07:30"), at("2023-11-05 05:30")]


def test_an_abbreviation_of_several_zones_needs_the_zone():
    assert "set `timezone`" in parse(table("2020-01-02 10:00 CST")).rejects[0].reason
    assert opened("2020-01-02 10:00 CST", timezone="Asia/Shanghai") == [at("2020-01-02 02:00")]


@given(
    st.lists(st.datetimes(datetime(1990, 1, 1), datetime(2060, 1, 1)), min_size=1, max_size=5),
    st.sampled_from(["%Y-%m-%d %H:%M", "%d/%b/%y %I:%M %p", "%m/%d/%Y %H:%M", "%B %d, %Y %H:%M"]),
    st.sampled_from(["Europe/Berlin", "Australia/Lord_Howe", "America/Sao_Paulo"]),
)
def test_times_agree_with_the_standard_library(times, spelling, zone):
    texts = [time.strftime(spelling) for time in times]
    local = [datetime.strptime(text, spelling).replace(tzinfo=ZoneInfo(zone)) for text in texts]
    expected = [time.astimezone(UTC) for time in local]
    assert opened(*texts, timezone=zone, date_order="month-first") == expected
