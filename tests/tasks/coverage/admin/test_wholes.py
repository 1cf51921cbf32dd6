"""From files to coverage, where a count is of only part of an area, or not of a calendar year."""

import pandas as pd
import pytest

DISTRICTS = {f"D{number}": 80 for number in range(10)} | {"Large": 200}
YEARS = (2022, 2023, 2024)
# Every district gives DTP1 to 95% of its infants. What each country lacks in the last year:
SILENT = {"KEN": ["D0"], "UGA": ["Large"], "TZA": list(DISTRICTS)[1:]}
FISCAL = {"2021July": 9120, "2022July": 9120} | {f"2021-{month:02}": 760 for month in range(1, 7)}


@pytest.fixture(scope="module")
def tables(project_with, tables_of):
    counts = [
        f"{country},{area},{year}-{month:02},dtp1,{0.95 * infants:.0f}"
        for country, silent in SILENT.items()
        for area, infants in DISTRICTS.items()
        for year in YEARS
        for month in range(1, 13)
        if year < 2024 or area not in silent
    ]
    counts += [f"MWI,,{period},dtp1,{value}" for period, value in FISCAL.items()]
    births = [f"{country},{year},projection,12500" for country in SILENT for year in YEARS]
    births += [f"MWI,{year},projection,10000" for year in (2021, 2022)]
    project = project_with(
        "\n".join(["country,area,period,indicator,value", *counts]),
        "\n".join(["country,year,source,births", *births]),
        "\n".join(["country,year,rate,value", *(f"{c},2021,imr,40" for c in [*SILENT, "MWI"])]),
    )
    return tables_of(project, "admin_coverage", "service_counts", "hmis_births", "checks")


def row(table, country, year, **others):
    wanted = {"area_id": country, "year": year} | others
    (found,) = table[(table[list(wanted)] == pd.Series(wanted)).all(axis=1)].itertuples()
    return found


@pytest.mark.parametrize(("country", "share"), [("KEN", 0.92), ("UGA", 0.8)])
def test_a_silent_districts_children_are_not_taken_for_unvaccinated(tables, country, share):
    before, short = (row(tables.admin_coverage, country, year, is_preferred=True) for year in (2023, 2024))

    assert (before.share_present, before.zero_dose) == (1, pytest.approx(600))
    assert (short.share_present, short.estimate) == pytest.approx((share, 0.95), abs=1e-5)
    assert pd.isna(short.zero_dose)
    assert f"no count for {SILENT[country][0]}. The count holds about {share:.1%} of" in short.note
    assert f"coverage is {0.95 * share:.1%}" in short.note


def test_the_count_and_a_finding_say_what_is_lacking(tables):
    count = row(tables.service_counts, "KEN", 2024, period="2024")
    finding = row(tables.checks, "KEN", 2024, check_name="hmis_areas_silent")

    assert (count.is_partial, "areas_silent" in count.adjustment) == (True, True)
    assert "(D0) has no count of dtp1 in 2024. In all, this sum lacks about 8%" in finding.message


def test_births_from_a_count_that_is_mostly_there_are_the_whole_areas(tables):
    before, mostly, less = (
        row(tables.hmis_births, *place, method="dtp1")
        for place in (("KEN", 2023), ("KEN", 2024), ("UGA", 2024))
    )

    assert (mostly.value, mostly.is_suspect) == (pytest.approx(before.value, rel=1e-5), False)
    assert less.is_suspect


def test_one_district_does_not_speak_for_the_nation(tables):
    short = row(tables.admin_coverage, "TZA", 2024, method="projection")

    assert (short.share_present, short.is_preferred) == (pytest.approx(0.08, abs=1e-5), False)
    assert "too little to speak for the area" in short.note


def test_a_fiscal_year_says_so_and_never_makes_a_year_of_18_months(tables):
    mixed, fiscal = (row(tables.admin_coverage, "MWI", year, is_preferred=True) for year in (2021, 2022))

    assert (fiscal.span, mixed.span) == ("2022-07/2023-06", "2021-01/2022-06")
    assert "from 2022-07 to 2023-06" in fiscal.note
    assert (fiscal.estimate, mixed.estimate) == pytest.approx((0.95, 0.95))
    assert row(tables.checks, "MWI", 2022, check_name="hmis_fiscal_year").status == "flag"
