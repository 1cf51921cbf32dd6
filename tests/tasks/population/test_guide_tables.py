"""Every worked table of the guide, against its recomputed values. Each table is a country of one project."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from healthcov.tasks.population import formulas
from healthcov.tasks.population.findings import coverage_impact

VACCINES = {
    "BCG": "bcg",
    "DTP1": "dtp1",
    "DTP3": "dtp3",
    "MCV": "mcv1",
    "Pol3": "pol3",
    "HepB3": "hepb3",
    "Hib3": "hib3",
}
COVERAGE_TABLES = {
    "3.1": ("XAA", "table-03-1-coverage-country-a"),
    "8.1": ("XAC", "table-08-1-coverage-country-c"),
    "10.1": ("XAD", "table-10-1-coverage-country-d"),
}


def exactly(recomputed):
    return pytest.approx(float(recomputed), rel=1e-9, abs=1e-7)


def in_persons(cell):
    return cell if cell in ("m", "u") else int(cell) * 1000


@pytest.fixture(scope="module")
def table(shared):
    def read(name):
        return pd.read_csv(shared / f"expected/who-guide/{name}.csv", dtype={"table": str, "section": str})

    return read


@pytest.fixture(scope="module")
def guide(table, files, make_project, refreshed):
    given = files()
    for country, name in COVERAGE_TABLES.values():
        for row in table(name).itertuples():
            figures = {
                "target": in_persons(row.target_thousands),
                "doses": in_persons(row.vaccinations_thousands),
            }
            given.add(
                "programme", country, year=row.year, vaccine=row.vaccine, coverage=row.printed, **figures
            )
    wpp = (
        table("table-03-2-compare-with-wpp")
        .dropna(subset="wpp_imr")
        .astype({"year": int})
        .groupby("year")
        .first()
    )
    given.wpp("XAA", lambda year: 1000 * wpp["wpp_births_thousands"][year], wpp["wpp_imr"].get, wpp.index)

    provinces = table("table-06-1-sum-of-subnational").query("quantity == 'adjusted_births'")
    for row in provinces.itertuples():
        given.add(
            "programme",
            "XAF",
            area=row.area,
            year=row.year,
            vaccine="BCG",
            target=int(row.epi_births),
            doses="m",
        )
    for year, total in provinces.groupby("year")["projection_total"].first().items():
        given.add("births", "XAF", year=year, births=total, source="projection", base_year=2010)

    for row in table("table-09-2-database-format").itertuples():
        given.add(
            "programme", "XAI", year=row.year, vaccine=row.vaccine, target=row.table_9_1, doses=row.table_9_1
        )

    survey = table("section-13-5-cbr-interpolation").iloc[0]
    given.add("census", "XAM", year=2008, population=survey["population"])
    for number in "12":
        given.add(
            "rates",
            "XAM",
            year=survey[f"time_{number}"],
            rate="cbr",
            value=survey[f"cbr_{number}"],
            source="DHS",
        )

    base = table("section-14-1-future-births").iloc[0]
    children = table("section-14-3-growth-from-under-fives").iloc[0]
    for country in ("XAN", "XAO"):
        given.add("births", country, year=base["base_year"], births=base["base_births"], source="census")
    given.add("rates", "XAN", year=2010, rate="growth", value=round(100 * base["growth_rate"], 6))
    for year, column in ((2010, "under_5_start"), (2015, "under_5_end")):
        given.add("rates", "XAO", year=year, rate="under5_population", value=children[column])

    for row in (
        table("table-15-4-changing-proportions").query("area != 'Total'").drop_duplicates("area").itertuples()
    ):
        given.add("census", "XAQ", area=row.area, year=2000, population=row.census_2000)
        given.add("census", "XAQ", area=row.area, year=2010, population=row.census_2010)
    for year in (2000, 2010, 2011):
        given.add("births", "XAQ", year=year, births=1_000_000, source="crvs")
    populations = table("table-15-1-proration-by-population").query("area != 'Total'").drop_duplicates("area")
    for row in populations.itertuples():
        given.add("census", "XAP", area=row.area, year=2010, population=row.population)
    given.add("births", "XAP", year=2010, births=populations["national_births"].iloc[0], source="census")

    for year, row in enumerate(table("section-16-1-imr-sensitivity").itertuples(), 2010):
        given.add("births", "XAR", year=year, births=row.births, source="crvs")
        given.add("rates", "XAR", year=year, rate="imr", value=row.imr)
    for row in table("table-16-2-surviving-infants").itertuples():
        area = "" if row.area == "Malawi" else row.area
        given.add("rates", "MWI", area=area, year=row.year, rate="imr", value=row.imr)
        if area:
            given.add(
                "births",
                "MWI",
                area=area,
                year=row.year,
                births=row.births,
                source="projection",
                base_year=2008,
            )

    for row in table("table-17-1-retrospective-adjustment").drop_duplicates("year").itertuples():
        for base_year, births in ((2000, row.old_projection), (2010, row.new_projection)):
            if births > 0:
                given.add(
                    "births",
                    "XAS",
                    year=row.year,
                    births=int(births),
                    source="projection",
                    base_year=base_year,
                )

    project = make_project()
    given.ingest(project)
    return refreshed(project)


def test_every_table_is_tested(shared):
    source = Path(__file__).read_text(encoding="utf-8")
    assert [
        path.name for path in (shared / "expected/who-guide").glob("*.csv") if path.stem not in source
    ] == []


def test_effect_of_error(table):
    for row in table("table-01-1-effect-of-error").itertuples():
        sign = 1 if row.quantity == "coverage_low_pct" else -1
        wrong_target = row.target * (1 + sign * row.error_pct / 100)
        coverage = formulas.coverage_pct(row.vaccinations, row.target)
        assert coverage + formulas.coverage_shift(coverage, row.target, wrong_target) == exactly(
            row.recomputed
        )
        impact = coverage_impact(coverage, pd.Series([row.target]), pd.Series([wrong_target]))
        assert impact.item() == exactly(abs(row.recomputed - coverage))


def test_relative_error(table):
    for row in table("section-02-3-relative-error").itertuples():
        assert formulas.relative_error_pct(row.absolute_error, row.estimate) == exactly(row.recomputed)


@pytest.mark.parametrize(("country", "name"), COVERAGE_TABLES.values())
def test_coverage(guide, table, country, name):
    for row in table(name).itertuples():
        vaccine = VACCINES[row.vaccine]
        if row.recomputed in ("m", "u"):
            status = guide.check(country, "missing_value", year=row.year, subject=vaccine)["status"]
            assert status == {"m": "missing", "u": "undefined"}[row.recomputed]
            continue
        check = guide.check(country, "coverage_over_100", year=row.year, subject=vaccine)
        assert check["statistic"] == exactly(row.recomputed)
        assert (check["status"] == "flag") == (float(row.recomputed) > 100)


def test_comparison_with_wpp(guide, table):
    for row in table("table-03-2-compare-with-wpp").itertuples():
        subject = "surviving_infants" if "surviving_infants" in row.quantity else "births"
        where = (
            {"name": "wpp_level"} if "-" in row.year else {"name": "wpp_comparison", "year": int(row.year)}
        )
        check = guide.check("XAA", subject=subject, **where)
        found = {
            f"epi_{subject}": check["value"] / 1000,
            f"wpp_{subject}": check["reference"] / 1000,
            f"{subject}_ratio": check["value"] / check["reference"],
            "births_difference_pct_of_epi": check["statistic"],
        }
        assert found[row.quantity] == exactly(row.recomputed)


def test_growth_rates(guide, table):
    for row in table("table-04-1-growth-rates").itertuples():
        vaccine = VACCINES[row.vaccine]
        growth = guide.rows("programme_series", "XAA", year=row.year_to, vaccine=vaccine)[
            "growth_pct"
        ].dropna()
        if row.recomputed in ("m", "u"):
            assert growth.empty
            continue
        assert growth.item() == exactly(row.recomputed)
        own = guide.rows("checks", "XAA", check_name="vaccine_growth_rate", year=row.year_to, subject=vaccine)
        subject = "births" if vaccine == "bcg" else "surviving_infants"
        check = (
            own.iloc[0] if len(own) else guide.check("XAA", "growth_rate", year=row.year_to, subject=subject)
        )
        assert (check["statistic"], check["status"] == "flag") == (exactly(row.recomputed), row.flag == 1)


def test_sum_of_subnational(guide, table):
    for row in table("table-06-1-sum-of-subnational").itertuples():
        if row.quantity == "adjusted_births":
            assert guide.value("XAF", row.year, "reconciled", row.area) == exactly(row.recomputed)
            continue
        check = guide.check("XAF", "subnational_sum", year=row.year, subject="births")
        epi, projection, average = (
            check["value"],
            check["reference"],
            guide.value("XAF", row.year, "reconciled"),
        )
        found = {
            "epi_total": epi,
            "ratio_epi_to_projection": epi / projection,
            "average": average,
            "error_epi": check["statistic"] / 2,
            "error_projection": projection - average,
            "relative_error_epi_pct": formulas.relative_error_pct(epi - average, average),
            "relative_error_projection_pct": formulas.relative_error_pct(projection - average, average),
            "ratio_average_to_epi": average / epi,
        }
        assert (found[row.quantity], check["status"]) == (exactly(row.recomputed), "flag")


def test_database_format(guide, table):
    for row in table("table-09-2-database-format").itertuples():
        targets = guide.rows("programme_series", "XAI", year=row.year, vaccine=VACCINES[row.vaccine])[
            "target"
        ]
        found = "no row" if targets.empty else "m" if np.isnan(targets.item()) else f"{targets.item():.0f}"
        assert found == row.recomputed


def test_frequency_of_missing_values(guide, table):
    places = {
        "missing_target": ("target", "value"),
        "missing_vaccinations": ("doses", "value"),
        "missing_coverage": ("coverage", "value"),
        "missing_total": ("all", "value"),
        "defined_total": ("all", "reference"),
        "missing_pct": ("all", "statistic"),
    }
    for row in table("section-09-2-missing-values").itertuples():
        subject, column = places[row.quantity]
        check = guide.check(COVERAGE_TABLES[row.table][0], "missing_frequency", subject=subject)
        assert check[column] == exactly(row.recomputed)


def test_target_consistency(guide, table):
    frequency = guide.check("XAD", "target_consistency_frequency")
    of_all_years = {
        "inconsistencies": frequency["value"],
        "maximum_defined_cells": frequency["reference"],
        "frequency_pct": frequency["statistic"],
    }
    for row in table("section-10-1-target-consistency").itertuples():
        if row.quantity == "distinct_values":
            assert (
                guide.check("XAD", "target_consistency", year=int(row.year))["statistic"]
                == row.recomputed - 1
            )
        elif row.quantity in of_all_years:
            assert of_all_years[row.quantity] == exactly(row.recomputed)
        else:
            given = (
                guide.rows("programme_series", "XAD")
                .query("vaccine != 'bcg'")
                .groupby("year")["target"]
                .count()
            )
            most = (given - 1).sum()
            assert (100 * frequency["value"] / most if "pct" in row.quantity else most) == exactly(
                row.recomputed
            )


def test_consistency_of_missing_values(guide, table):
    columns = {"inconsistencies": "value", "denominator": "reference", "frequency_pct": "statistic"}
    for row in table("section-10-2-10-3-missing-consistency").itertuples():
        country = COVERAGE_TABLES[row.table][0]
        name = "coverage_not_computed" if row.section == "10.2" else "coverage_without_inputs"
        assert guide.check(country, name, subject="all")[columns[row.quantity]] == exactly(row.recomputed)
        if isinstance(row.cells, str):
            cells = guide.rows("checks", country, check_name=name).query("subject != 'all'")
            wanted = {(VACCINES[cell.split()[0]], int(cell.split()[1])) for cell in row.cells.split("; ")}
            assert set(zip(cells["subject"], cells["year"], strict=True)) == wanted


def test_national_births_are_the_sum_of_projected_areas(guide, table):
    for row in table("table-11-1-malawi-births-sum").itertuples():
        best = guide.best("MWI", row.year)
        assert (best["method"], best["value"]) == ("projection", exactly(row.recomputed))


def test_cbr_between_two_surveys(guide, table):
    rows = table("section-13-5-cbr-interpolation")
    given, best = rows.iloc[0], guide.best("XAM", 2008)

    def cbr_at(time):
        return formulas.on_line(time, given["time_1"], given["cbr_1"], given["time_2"], given["cbr_2"])

    cbr, yearly = 1000 * best["value"] / given["population"], cbr_at(2001) - cbr_at(2000)
    change = cbr_at(given["time_2"]) - cbr_at(given["time_1"])
    found = {
        "cbr_change": change,
        "years_between_surveys": change / yearly,
        "annual_change": yearly,
        "years_from_first_survey": (cbr - given["cbr_1"]) / yearly,
        "change_to_time_wanted": cbr - given["cbr_1"],
        "cbr": cbr,
        "births": best["value"],
        "births_from_printed_cbr_24_8": formulas.births_from_cbr(given["population"], 24.8),
    }
    assert best["method"] == "survey_cbr"
    assert found == {row.quantity: exactly(row.recomputed) for row in rows.itertuples()}


def test_future_births(guide, table):
    for row in table("section-14-1-future-births").itertuples():
        assert guide.best("XAN", row.year)["value"] == exactly(row.recomputed)


def test_growth_from_under_fives(guide, table):
    rate = guide.one("future_births", "XAO", year=2013, growth_source="under5")["growth_pct"] / 100
    found = {"growth_rate": rate, "ratio": np.exp(5 * rate)}
    assert found == {
        row.quantity: exactly(row.recomputed)
        for row in table("section-14-3-growth-from-under-fives").itertuples()
    }


def test_proration_by_population(guide, table):
    for row in (
        table("table-15-1-proration-by-population").query("area.str.startswith('Province')").itertuples()
    ):
        births = guide.value("XAP", 2010, "prorated_population", row.area)
        assert (births / row.national_births if row.quantity == "proportion" else births) == exactly(
            row.recomputed
        )


def test_prorated_births_add_up_but_for_rounding(guide, table):
    totals = table("table-15-1-proration-by-population").query("area == 'Total'").set_index("quantity")
    births = guide.rows("best_targets", "XAP", None, year=2010, target="births", area_level=1)["value"]
    assert births.round().sum() == totals["recomputed"]["sum_of_rounded_births"]
    assert births.sum() == exactly(totals["national_births"].iloc[0])


def test_changing_proportions(guide, table):
    for area, rows in table("table-15-4-changing-proportions").query("area != 'Total'").groupby("area"):
        found = {
            f"proportion_{year}": guide.guides("XAQ", year, area)["value"] / 1e6
            for year in (2000, 2010, 2011)
        }
        found["annual_change"] = found["proportion_2011"] - found["proportion_2010"]
        assert found == {row.quantity: exactly(row.recomputed) for row in rows.itertuples()}


def test_sensitivity_to_the_imr(guide, table):
    for year, row in enumerate(table("section-16-1-imr-sensitivity").itertuples(), 2010):
        assert guide.best("XAR", year, target="surviving_infants")["value"] == exactly(row.recomputed)


def test_surviving_infants(guide, table):
    for row in table("table-16-2-surviving-infants").itertuples():
        best = guide.best("MWI", row.year, "" if row.area == "Malawi" else row.area, "surviving_infants")
        assert (best["method"], best["value"]) == ("projection", exactly(row.recomputed))


def test_retrospective_adjustment(guide, table):
    for row in table("table-17-1-retrospective-adjustment").itertuples():
        adjusted = guide.value("XAS", row.year, "retrospective")
        assert (adjusted / row.old_projection if row.quantity == "factor" else adjusted) == exactly(
            row.recomputed
        )
        assert guide.best("XAS", row.year)["value"] == adjusted


def test_country_a_is_read_as_the_guide_reads_it(guide):
    """Sections 3.3 and 17.2: one method made 2002 to 2008, and another the years on either side."""
    jumps = guide.rows("checks", "XAA", check_name="target_jump", subject="births", status="flag")
    assert list(jumps["year"].sort_values()) == [2002, 2009]
    adjusted = {year: guide.value("XAA", year, "retrospective") for year in range(2000, 2010)}
    assert [adjusted[year] for year in (2000, 2001, 2009)] == [883_000, 897_000, 1_068_000]
    assert all(0 < adjusted[year] / adjusted[year - 1] - 1 < 0.025 for year in range(2001, 2010))
    interpolated = guide.rows("programme_series", "XAA", vaccine="bcg").set_index("year")[
        "interpolated_target"
    ]
    assert interpolated.dropna().sort_index().to_dict() == {
        year: exactly(897_000 + (year - 2001) * 171_000 / 8) for year in range(2002, 2009)
    }
