import pytest

from healthcov.schemas.errors import InputError
from healthcov.tasks.readers.hmis.periods import parse_period


def test_spellings():
    expected = {
        "2023-04": "202304",
        "4/2023": "202304",
        "202304.0": "202304",
        "2023M04": "202304",
        "Décembre 2023": "202312",
        "Jan-15": "201501",
        "2023-Q2": "2023Q2",
        "T2 2023": "2023Q2",
        "2023-W05": "2023W5",
        "W12 2020": "2020W12",
        "Week 1 2019-12-30 - 2020-01-05": "2020W1",
        "Oct to Dec 2019": "2019Q4",
        "January - February 2023": "202301B",
        "July 2022 - June 2023": "2022July",
        "2014-11/2015-10": "2015Nov",
        "2023 April": "202304",
    }
    assert {text: parse_period(text).id for text in expected} == expected
    assert parse_period("Meskerem 2015") == ("201501", "ethiopian")
    assert parse_period("Shrawan 2079") == ("207904", "nepali")


@pytest.mark.parametrize("text", ["202313", "2023Q5", "2023W60", "2023.1", "LAST_12_MONTHS", "15-Jan", ""])
def test_what_is_no_period(text):
    assert parse_period(text) is None


def periods_read(read, *texts, **options):
    rows = "\n".join(f"Bo,{text},anc1,5" for text in texts)
    return read(f"area,period,indicator,value\n{rows}", **options)["hmis_values"]["period"].tolist()


def test_dates_are_months_if_there_is_one_in_a_month(read):
    assert periods_read(read, "2023-04-01", "2023-05-01") == ["202304", "202305"]
    assert periods_read(read, "30/04/2023", "31/05/2023") == ["202304", "202305"]
    assert periods_read(read, "2023-04-01", "2023-04-02") == ["20230401", "20230402"]


def test_the_order_of_day_and_month_is_not_guessed(read):
    with pytest.raises(InputError, match="date_order"):
        periods_read(read, "01/04/2023", "01/05/2023")
    assert periods_read(read, "01/04/2023", "01/05/2023", date_order="dmy") == ["202304", "202305"]
