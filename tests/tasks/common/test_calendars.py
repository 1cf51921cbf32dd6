from datetime import date, timedelta

from hypothesis import given
from hypothesis import strategies as st

from healthcov.tasks.common.calendars import label_of, periods_between, span_of
from healthcov.tasks.readers.hmis.periods import parse_period


def label(period, calendar="gregorian"):
    span = span_of(period, calendar)
    return label_of(span.first_month, span.month_count)


def test_every_type_of_period_is_placed():
    expected = {
        "20040315": "2004-03",
        "2004W10": "2004-03",
        "2020W53": "2020-12",
        "2020W1": "2020-01",
        "2015WedW5": "2015-01",
        "2015ThuW5": "2015-02",
        "2015SatW5": "2015-02",
        "2015SunW5": "2015-02",
        "2015BiW3": "2015-02",
        "200403": "2004-03",
        "200402B": "2004-03/2004-04",
        "2004Q3": "2004-Q3",
        "2004S2": "2004-07/2004-12",
        "2004AprilS2": "2004-10/2005-03",
        "2004": "2004",
        "2004April": "2004-04/2005-03",
        "2004July": "2004-07/2005-06",
        "2004Oct": "2004-10/2005-09",
        "2015Nov": "2014-11/2015-10",
    }
    assert {period: label(period) for period in expected} == expected
    assert all(parse_period(period).id == period for period in expected)


def test_other_calendars():
    assert label("201501", "ethiopian") == "2022-09"
    assert label("201512", "ethiopian") == "2023-08"
    assert label("2015Nov", "ethiopian") == "2022-07/2023-06"
    assert label("20151303", "ethiopian") == "2023-09"
    assert label("207901", "nepali") == "2022-04"
    assert label("2079April", "nepali") == "2022-07/2023-06"
    assert label("20790332", "nepali") == "2022-06"


@given(st.dates(date(1990, 1, 1), date(2060, 1, 1)))
def test_a_week_counts_in_the_month_of_its_thursday(day):
    year, week, weekday = day.isocalendar()
    assert label(f"{year}W{week}") == f"{day + timedelta(4 - weekday):%Y-%m}"


def test_the_periods_of_a_range():
    first, last = 2022 * 12 + 7, 2022 * 12 + 9
    assert periods_between(first, last, "monthly", "gregorian") == ["202208", "202209", "202210"]
    assert periods_between(first, last, "monthly", "ethiopian") == ["201412", "201501", "201502"]
    assert periods_between(first, last, "yearly", "nepali") == ["2079"]
    assert len(periods_between(first, last, "weekly", "gregorian")) == 13
