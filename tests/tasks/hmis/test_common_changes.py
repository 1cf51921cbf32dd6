"""Changes that most units show at once, months of five weeks, and deaths: what adjustment must leave alone."""

from datetime import date
from functools import partial

import numpy as np
import pandas as pd
import pytest

from healthcov.schemas.settings.hmis import HmisSettings
from healthcov.schemas.tables.coverage import ADMIN_COVERAGE
from healthcov.tasks.common.text import slug
from healthcov.tasks.common.wording.sentences import in_words
from healthcov.tasks.hmis.counts.unadjusted import is_unadjusted
from healthcov.tasks.refresh.step_inputs import step_inputs

MONTHS = [f"{year}-{month:02}" for year in (2021, 2022) for month in range(1, 13)]
SPRING = ["2022-03", "2022-04", "2022-05", "2022-06"]
DISTRICTS = [f"D{number}" for number in range(10)]
NORTH = DISTRICTS[:4]
USUAL_YEAR = 12 * 1000
WEEKS = [(year, week) for year in (2021, 2022) for week in range(1, 53)]


def months(indicator, count, areas=DISTRICTS, received=lambda area, period: 20, expected=20):
    """`count` makes a district's count from its name, the month, and a usual 980, 1,000 or 1,020."""
    return [
        {"area": area, "parent": "North" if area in NORTH else "South", "period": period}
        | {"indicator": indicator, "value": count(area, period, 980 + 20 * (at % 3))}
        | ({"expected_reports": expected, "received_reports": received(area, period)} if expected else {})
        for area in areas
        for at, period in enumerate(MONTHS)
    ]


def times(factor, periods=SPRING, areas=DISTRICTS, but=None):
    def count(area, period, usual):
        changed = round(usual * factor) if period in periods and area in areas else usual
        return (but or {}).get((area, period), changed)

    return count


def weeks_in(period):
    return sum(date.fromisocalendar(*week, 4).strftime("%Y-%m") == period for week in WEEKS)


def shuffled(area, period, usual):
    at = DISTRICTS.index(area)
    return usual * (10 - at if period in SPRING else 1 + at)


def blank_in_spring(area, period, usual):
    return None if period in SPRING else usual


ODD_ONES = {("D0", "2022-03"): 9000, ("D1", "2022-03"): None, ("D2", "2022-03"): 0}
COUNTRIES = {
    "XST": [
        *months("dtp3", times(0.05)),
        *months("dtp1", times(0.05, but=ODD_ONES)),
        *months("bcg", times(0.05, areas=NORTH, but={("D9", "2022-03"): 100})),
        *months("mcv1", times(3, ["2022-10"], but={("D0", "2022-10"): 30_000})),
        *months("rota1", times(0, MONTHS[:18], but={("D0", "2022-10"): 10_000})),
        *months("pcv1", blank_in_spring),
        *months("pcv3", times(0.8, ["2022-03"], but={("D0", "2022-03"): 80})),
        *months(
            "opv1", lambda area, *rest: times(0.05, but={("D0", "2022-03"): 9000})(area, *rest) + int(area[1])
        ),
        *months("anc1", shuffled),
    ],
    "XPO": months("dtp3", times(0.4), received=lambda area, period: 8 if period in SPRING else 20),
    "XLO": months("dtp3", times(0.8), received=lambda area, period: 16 if period in SPRING else 20),
    "XNO": [
        *months("dtp3", times(0.05), expected=None),
        *months("dtp1", times(0.05, MONTHS[-1:]), expected=None),
        *months("bcg", blank_in_spring, expected=None),
    ],
    "XTW": months("dtp3", times(0.05), DISTRICTS[:2]) + months("dtp1", times(0.05, areas=["D0"]), NORTH[:2]),
    "XFA": months("dtp3", times(0), received=lambda area, period: 1, expected=1),
    "XWE": [
        {"area": "A", "period": f"{year}W{week}", "indicator": "dtp3", "value": value}
        for year, week in WEEKS
        for value in [1000 if (year, week) == (2022, 9) else 100]
    ],
    "XSE": months(
        "dtp3",
        lambda area, period, usual: 100 * weeks_in(period),
        NORTH[:1],
        received=lambda area, period: weeks_in(period),
        expected=4,
    ),
}


@pytest.fixture(scope="module")
def run(make_project, adjusted):
    project = make_project()
    rows = [row | {"country": country} for country, rows in COUNTRIES.items() for row in rows]
    pd.DataFrame(rows).to_csv(project.root / "hmis.csv", index=False)
    project.ingest([project.root / "hmis.csv"])
    return partial(adjusted, project)


@pytest.fixture(scope="module")
def tables(run):
    return run()


def count(tables, area_id, indicator, period="2022"):
    found = "area_id == @area_id and period == @period and indicator == @indicator"
    return tables["service_counts"].query(found).iloc[0]


def result(tables, area_id, indicator, period="2022"):
    return tuple(count(tables, area_id, indicator, period)[["adjusted", "adjustment"]])


def flags(tables, name, country, indicator):
    found = "check_name == @name and country == @country and subject == @indicator and status == 'flag'"
    return tables["checks"].query(found)


def test_a_fall_in_every_unit_is_kept_and_said_once(tables):
    assert result(tables, "XST", "dtp3") == (81_810, "common_fall")
    assert count(tables, "XST", "dtp3")["common_change"] == pytest.approx(-38_000, abs=500)
    assert not count(tables, "XST.d0", "dtp3")["is_suspect"]
    found = flags(tables, "hmis_common_fall", "XST", "dtp3")
    assert found[["area_id", "period"]].values.tolist() == [["XST", "2022-03/2022-06"]]
    said = in_words(found["message"].item())
    assert "up to 10 of 10" in said and "reported 2,010 where 40,000 are usual" in said
    for name in ("hmis_outlier", "hmis_outlier_share", "hmis_extreme_values", "hmis_area_pattern"):
        assert flags(tables, name, "XST", "dtp3").empty


def test_countdowns_rule_replaces_it(run):
    tables = run(keep_common_changes=False)
    assert result(tables, "XST", "dtp3") == (pytest.approx(10 * USUAL_YEAR, rel=0.01), "outlier")
    assert len(flags(tables, "hmis_outlier", "XST", "dtp3")) == 40
    assert not tables["checks"]["check_name"].str.startswith("hmis_common").any()


def test_a_slip_or_a_blank_in_a_stock_out_takes_the_level_of_the_others(tables):
    assert result(tables, "XST.d0", "dtp1", "2022-03") == (51, "outlier, common_fall")
    assert result(tables, "XST.d1", "dtp1", "2022-03") == (51, "gap, common_fall")
    assert result(tables, "XST.d2", "dtp1", "2022-03") == (0, "common_fall")
    assert flags(tables, "hmis_outlier", "XST", "dtp1")["area_id"].tolist() == ["XST.d0"]
    assert result(tables, "XST.d5", "opv1", "2022-03") == (56, "common_fall")
    assert result(tables, "XST.d0", "pcv3", "2022-03") == (816, "outlier, common_fall")


def test_a_change_may_be_one_regions(tables):
    assert flags(tables, "hmis_common_fall", "XST", "bcg")["area_id"].tolist() == ["XST.north"]
    assert result(tables, "XST.d0", "bcg", "2022-03") == (51, "common_fall")
    assert result(tables, "XST.d9", "bcg", "2022-03") == (1000, "outlier")


def test_a_campaign_and_a_new_vaccine_are_kept_but_not_their_slips(tables):
    assert result(tables, "XST.d1", "mcv1", "2022-10") == (2940, "common_rise")
    assert result(tables, "XST.d0", "mcv1", "2022-10") == (2940, "outlier, common_rise")
    assert result(tables, "XST.d1", "rota1") == (6000, "not_begun")
    assert result(tables, "XST.d0", "rota1", "2022-10") == (1000, "outlier")
    assert flags(tables, "hmis_common_rise", "XST", "rota1").empty


def test_blanks_in_most_reports_are_neither_filled_nor_taken_for_zero(tables):
    for country, indicator in (("XST", "pcv1"), ("XNO", "bcg")):
        year = count(tables, country, indicator)
        assert (year["adjusted"], year["months"], year["is_partial"]) == (year["reported"], 8, True)
        said = in_words(flags(tables, "hmis_common_fall", country, indicator)["message"].item())
        assert "40 counts were blank" in said
        assert ("in reports that came" in said) != ("No reporting rates" in said)


@pytest.mark.parametrize(
    ("country", "indicator"), [("XPO", "dtp3"), ("XLO", "dtp3"), ("XNO", "dtp1"), ("XTW", "dtp1")]
)
def test_missing_reports_late_entry_and_one_unit_of_two_are_no_common_fall(tables, country, indicator):
    year = count(tables, f"{country}.d0", indicator)
    assert "common" not in year["adjustment"] and year["adjusted"] > year["reported"]


def test_shuffled_rows_are_no_common_change(tables):
    assert "common" not in count(tables, "XST", "anc1")["adjustment"]


def test_facilities_two_units_and_counts_without_rates(tables):
    for country in ("XFA", "XTW", "XNO"):
        year = count(tables, country, "dtp3")
        assert (year["adjusted"], year["adjustment"]) == (year["reported"], "common_fall")
    assert "No reporting rates" in in_words(
        flags(tables, "hmis_common_fall", "XNO", "dtp3")["message"].item()
    )


def test_months_of_five_weeks_are_no_outliers_but_a_slip_in_one_is(tables):
    assert result(tables, "XWE.a", "dtp3", "2022-06") == (500, "none")
    assert result(tables, "XWE.a", "dtp3", "2022-03") == (500, "outlier")
    assert result(tables, "XWE.a", "dtp3", "2021") == (5200, "none")
    outlier = flags(tables, "hmis_outlier", "XWE", "dtp3")
    assert outlier["period"].tolist() == ["2022-03"]
    assert outlier["reference"].item() == pytest.approx(500, abs=0.1)


def test_weeks_that_a_server_gathered_are_noticed(tables):
    assert result(tables, "XSE.d0", "dtp3") == (5200, "none")
    for name in ("hmis_outlier", "hmis_extreme_values"):
        assert flags(tables, name, "XSE", "dtp3").empty


def test_a_stock_out_lowers_coverage_and_not_the_births(make_project):
    project = make_project()
    rows = months("dtp1", times(0.05)) + months("dtp3", times(0.05))
    pd.DataFrame(rows).assign(country="XST").to_csv(project.root / "hmis.csv", index=False)
    project.ingest([project.root / "hmis.csv"])
    with step_inputs(project.folder, [ADMIN_COVERAGE]) as inputs:
        rows = inputs.frame(ADMIN_COVERAGE).query("area_id == 'XST' and indicator == 'dtp3'")
    before, during = rows.query("method == 'dtp1'").sort_values("year").itertuples()
    assert np.isclose(during.denominator, before.denominator, rtol=0.01)
    assert during.estimate == pytest.approx(0.97 * 81_810 / 120_000, rel=0.01)
    assert "stock-out" in during.note and "stock-out" not in (before.note or "")


@pytest.mark.parametrize(
    "name",
    [
        *("Still birth", "STILL-BORN babies", "Décès maternels", "DecesNeonatals", "Morts-nés frais"),
        *("Mortinatalité", "Muertes maternas", "Defunciones <5", "Nacidos muertos", "Mortinatos"),
        *("Óbitos neonatais", "Nados-mortos", "Natimortos", "Mortes maternas", "FSB", "MSB", "NND 0-7d"),
        *("Mat. dths", "Children who died", "U5deaths", "Femmes décédées", "Neonatal mortality"),
    ],
)
def test_deaths_stay_as_reported_however_spelt(name):
    assert is_unadjusted(slug(name), HmisSettings().unadjusted)
    assert not is_unadjusted(slug(name), ["anc1"])


def test_other_indicators_are_adjusted_unless_the_settings_name_them():
    for name in (
        "sba",
        "nombre_de_cesariennes",
        "nbdecesariennes",
        "cases_studied",
        "nascidos_vivos",
        "mmr1",
    ):
        assert not is_unadjusted(name, HmisSettings().unadjusted)
    assert is_unadjusted("dtp3", ["Penta 3"]) and is_unadjusted("opd_total", ["OPD"])
    assert not is_unadjusted("anc_1trimester", ["anc1"])
